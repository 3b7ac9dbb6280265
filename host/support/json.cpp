#include "host/support/json.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <clocale>
#include <unordered_set>

#include "host/support/input.h"
#include "host/support/text.h"

namespace dexel {
namespace {

/// The library reads numbers with strtod(), and cuts them short at a decimal mark of two bytes.
class PlainLocale {
 public:
  PlainLocale() {
    static const locale_t plain = newlocale(LC_ALL_MASK, "C", nullptr);
    previous_ = uselocale(plain);
  }
  PlainLocale(const PlainLocale&) = delete;
  PlainLocale& operator=(const PlainLocale&) = delete;
  ~PlainLocale() { uselocale(previous_); }

 private:
  locale_t previous_;
};

/// Builds the document, and refuses what the library would overflow its stack on or let pass.
class StrictBuilder : public nlohmann::detail::json_sax_dom_parser<Json> {
  using Base = nlohmann::detail::json_sax_dom_parser<Json>;

 public:
  StrictBuilder(Json& document, const std::string& name) : Base(document), name_(name) {}

  bool start_object(std::size_t size) { return descend() && Base::start_object(size); }
  bool start_array(std::size_t size) { return descend() && Base::start_array(size); }
  bool end_object() { return ascend() && Base::end_object(); }
  bool end_array() { return ascend() && Base::end_array(); }

  bool key(std::string& text) {
    if (!keys_.back().insert(text).second) {
      throw InputError(fmt::format("{}: the key \"{}\" stands twice in one object", name_, text));
    }
    // An ordered object finds a key by looking at each, so its cost grows with the square.
    if (keys_.back().size() > kMaxKeys) {
      throw InputError(fmt::format("{}: an object has more than {} keys", name_, kMaxKeys));
    }
    return Base::key(text);
  }

 private:
  static constexpr std::size_t kMaxKeys = 20000;

  bool descend() {
    keys_.emplace_back();
    if (std::ssize(keys_) > kMaxJsonDepth) {
      throw InputError(fmt::format("{}: nested deeper than {} levels", name_, kMaxJsonDepth));
    }
    return true;
  }

  bool ascend() {
    keys_.pop_back();
    return true;
  }

  const std::string& name_;
  std::vector<std::unordered_set<std::string>> keys_;
};

}  // namespace

Json parse_json(std::string_view text, const std::string& name) {
  const PlainLocale for_this_thread;
  Json document;
  StrictBuilder builder(document, name);
  try {
    Json::sax_parse(text, &builder, Json::input_format_t::json, true, true);
  } catch (const Json::exception& error) {
    const std::string_view what = error.what();  // "[json.exception.<kind>] <message>"
    throw InputError(
        fmt::format("{}: not valid JSON: {}", name, what.substr(what.find("] ") + 2, 300)));
  }
  return document;
}

Json read_json(Context& context, const std::filesystem::path& path) {
  return parse_json(read_text(context, path, kMaxJsonBytes), path.string());
}

void check_keys(const Json& value, const std::vector<std::string_view>& known,
                const std::string& where) {
  if (!value.is_object()) {
    throw InputError(fmt::format("{}: expected an object, found {}", where, value.type_name()));
  }
  for (const auto& item : value.items()) {
    if (std::find(known.begin(), known.end(), item.key()) == known.end()) {
      throw InputError(fmt::format("{}: unknown key \"{}\".{} The keys here are {}", where,
                                   item.key(), suggest(item.key(), known), fmt::join(known, ", ")));
    }
  }
}

}  // namespace dexel
