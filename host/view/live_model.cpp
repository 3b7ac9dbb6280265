#include "host/view/live_model.h"

#include <algorithm>

#include "host/support/input.h"
#include "host/support/text.h"

namespace dexel::view {
namespace {

/// A missing file has a stamp too, so its return is a change.
auto stamp_of(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::pair(std::filesystem::last_write_time(path, ignored),
                   std::filesystem::file_size(path, ignored));
}

}  // namespace

LiveModel::LiveModel(std::filesystem::path path, ModelOptions options)
    : path_(std::move(path)),
      options_(std::move(options)),
      stamps_{{path_, {}}},
      device_(open_device({.kind = DeviceKind::kCpu, .interrupt = &is_cancelled_})) {
  start_loading();
}

LiveModel::~LiveModel() {
  is_cancelled_ = true;
}

std::optional<LiveModel::Outcome> LiveModel::poll() {
  if (is_loading()) {
    if (loading_.wait_for(std::chrono::seconds(0)) == std::future_status::ready) {
      return finish_loading();
    }
  } else if (current_stamps() != stamps_ || definitions() != loaded_definitions_) {
    start_loading();
  }
  return {};
}

LiveModel::Stamps LiveModel::current_stamps() const {
  Stamps now = stamps_;
  for (auto& [file, stamp] : now) {
    stamp = stamp_of(file);
  }
  return now;
}

std::vector<std::string> LiveModel::definitions() const {
  std::vector<std::string> all = options_.definitions;
  for (const Parameter& parameter : parameters_) {
    if (parameter.literal() != parameter.literal_in_file) {
      all.push_back(parameter.name + "=" + parameter.literal());
    }
  }
  return all;
}

void LiveModel::read_parameters() {
  std::vector<Parameter> found;
  try {
    Context context(*device_);
    found = find_parameters(read_text(context, path_));
  } catch (const InputError&) {
    return;  // The load reports it.
  }
  for (Parameter& parameter : found) {
    const auto earlier = std::ranges::find(parameters_, parameter.name, &Parameter::name);
    if (earlier != parameters_.end() && earlier->literal_in_file == parameter.literal_in_file) {
      parameter.assign(earlier->literal());
    }
    // A -D with a plain value becomes the position of its slider.
    std::erase_if(options_.definitions, [&](std::string_view definition) {
      const std::size_t equals = definition.find('=');
      return trim(definition.substr(0, equals)) == parameter.name &&
             parameter.assign(definition.substr(equals + 1));
    });
  }
  parameters_ = std::move(found);
}

void LiveModel::start_loading() {
  const Stamps before = std::exchange(stamps_, current_stamps());
  if (extension_of(path_) == ".scad" && before.at(path_) != stamps_.at(path_)) {
    read_parameters();
  }
  ModelOptions options = options_;
  options.definitions = loaded_definitions_ = definitions();
  loading_ = std::async(std::launch::async, [this, options] {
    Context context(*device_);
    Load load;
    try {
      load.outcome.solid = load_model(context, path_, options, &load.files);
    } catch (const std::exception& error) {
      load.outcome.error = error.what();
    }
    load.outcome.warnings = context.warnings();
    return load;
  });
}

LiveModel::Outcome LiveModel::finish_loading() {
  Load load = loading_.get();
  // A failed load may not have got as far as naming every file.
  if (load.outcome.solid) {
    std::erase_if(stamps_, [&](const auto& entry) {
      return entry.first != path_ && std::ranges::find(load.files, entry.first) == load.files.end();
    });
  }
  for (const std::filesystem::path& file : load.files) {
    stamps_.try_emplace(file, stamp_of(file));
  }
  return std::move(load.outcome);
}

}  // namespace dexel::view
