#include "tools/library/arguments.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "host/support/text.h"

namespace dexel::cli {
namespace {

bool is_positional(const Option& option) {
  return !option.names.starts_with('-');
}

/// "output" for "-o,--output".
std::string_view long_name(const Option& option) {
  const std::string_view last = split(option.names, ',').back();
  return last.substr(last.find_first_not_of('-'));
}

/// The system would cut a path short at a zero byte, and so open another file.
const std::string& without_zero_byte(const std::string& text, const Option& option) {
  if (text.find('\0') != std::string::npos) {
    throw InputError(fmt::format("{} holds a zero byte", long_name(option)));
  }
  return text;
}

class Binder {
 public:
  explicit Binder(Command& command) : name_(command.about().name) { command.declare(options_); }

  void give(Input input) {
    const auto is_open = [&](const Option& option) {
      return is_positional(option) && (option.is_repeated || !given_.contains(&option));
    };
    const auto option = std::ranges::find_if(options_.list(), is_open);
    if (option == options_.list().end()) {
      throw InputError(fmt::format("{} was given too many inputs", name_));
    }
    given_.insert(&*option);
    if (const auto* path = std::get_if<std::filesystem::path>(&input)) {
      apply(*option, without_zero_byte(path->native(), *option));
    } else if (auto* mesh = std::get_if<TriangleMesh>(&input); mesh && option->take_mesh) {
      option->take_mesh(std::move(*mesh));
    } else if (auto* field = std::get_if<Array<float>>(&input); field && option->take_field) {
      option->take_field(std::move(*field));
    } else {
      throw InputError(fmt::format("the {} of {} cannot be {}", option->names, name_,
                                   mesh != nullptr ? "a mesh" : "an array"));
    }
  }

  void give(const Flag& flag) {
    const Option& option = find(flag.name);
    if (!given_.insert(&option).second && !option.is_repeated) {
      throw InputError(fmt::format("--{} was given twice", flag.name));
    }
    if (option.is_flag != std::holds_alternative<bool>(flag.value)) {
      throw InputError(fmt::format("--{} takes {}", flag.name,
                                   option.is_flag ? "true or false" : "a number or a text"));
    }
    if (!option.is_flag) {
      const std::string text =
          std::visit([](const auto& value) { return fmt::format("{}", value); }, flag.value);
      apply(option, without_zero_byte(text, option));
    } else if (std::get<bool>(flag.value)) {
      option.set("");
    }
  }

  void check_required() const {
    for (const Option& option : options_.list()) {
      if (option.is_required && !option.has_array_instead && !given_.contains(&option)) {
        throw InputError(fmt::format("{} needs {}", name_, split(option.names, ',').back()));
      }
    }
  }

 private:
  const Option& find(const std::string& name) const {
    std::vector<std::string_view> names;
    for (const Option& option : options_.list()) {
      if (!is_positional(option) && names.emplace_back(long_name(option)) == name) {
        return option;
      }
    }
    throw InputError(fmt::format("{} has no option \"{}\".{}", name_, name, suggest(name, names)));
  }

  std::string name_;
  Options options_;
  std::set<const Option*> given_;
};

}  // namespace

void give_arguments(Command& command, std::vector<Input> inputs, const std::vector<Flag>& flags) {
  Binder binder(command);
  for (Input& input : inputs) {
    binder.give(std::move(input));
  }
  for (const Flag& flag : flags) {
    binder.give(flag);
  }
  binder.check_required();
}

}  // namespace dexel::cli
