// Reads the .ini that PrusaSlicer exports.

#include <fmt/core.h>

#include <map>

#include "host/layers/printer.h"
#include "host/support/input.h"
#include "host/support/text.h"

namespace dexel {
namespace {

constexpr std::size_t kMaxProfileBytes = 64 << 20;

class Ini {
 public:
  Ini(std::string_view text, std::string name) : name_(std::move(name)) {
    int line_number = 0;
    for (const std::string_view raw : split(text, '\n')) {
      const std::string_view line = trim(raw);
      const std::size_t equals = line.find('=');
      ++line_number;
      if (equals != line.npos && line[0] != '#' && line[0] != ';') {
        entries_.emplace(to_lower(trim(line.substr(0, equals))),
                         Entry{plain_value(line.substr(equals + 1)), line_number});
      }
    }
  }

  bool has(const std::string& key) const { return entries_.contains(key); }

  std::string text(const std::string& key) const {
    const auto [first, last] = entries_.equal_range(key);
    if (first == last) {
      throw InputError(
          fmt::format("{}: there is no {}. Export a resin printer's whole "
                      "configuration from PrusaSlicer: File > Export > Export Config",
                      name_, key));
    }
    for (auto other = first; other != last; ++other) {
      if (other->second.value != first->second.value) {
        throw InputError(
            fmt::format("{}: lines {} and {} give different values for {}. If this is "
                        "a bundle, export one configuration: File > Export > Export Config",
                        name_, first->second.line, other->second.line, key));
      }
    }
    return first->second.value;
  }

  double number(const std::string& key, double low, double high) const {
    const std::optional<double> value = parse_number(text(key));
    if (!value || *value < low || *value > high) {
      refuse(key, fmt::format("a number from {} to {}, with a decimal point", low, high));
    }
    return *value;
  }

  double number_or(const std::string& key, double fallback, double low, double high) const {
    return has(key) ? number(key, low, high) : fallback;
  }

  int whole_number(const std::string& key, int low, int high) const {
    const double value = number(key, low, high);
    if (value != std::floor(value) || text(key).find('.') != std::string::npos) {
      refuse(key, "a whole number");
    }
    return static_cast<int>(value);
  }

  /// The place of the value among the choices.
  std::size_t choice(const std::string& key, const std::vector<std::string>& choices) const {
    const auto found = std::find(choices.begin(), choices.end(), to_lower(text(key)));
    if (found == choices.end()) {
      refuse(key, choices[0] + " or " + choices[1]);
    }
    return found - choices.begin();
  }

  bool flag(const std::string& key, bool fallback) const {
    return has(key) ? choice(key, {"0", "1", "false", "true", "no", "yes"}) % 2 == 1 : fallback;
  }

  [[noreturn]] void refuse(const std::string& key, const std::string& expected) const {
    throw InputError(fmt::format("{}:{}: {} is \"{}\", and must be {}", name_,
                                 entries_.find(key)->second.line, key, text(key).substr(0, 80),
                                 expected));
  }

 private:
  struct Entry {
    std::string value;
    int line;
  };

  static std::string plain_value(std::string_view value) {
    value = trim(value.substr(0, std::min(value.find(" #"), value.find(" ;"))));
    const bool quoted = value.size() >= 2 && value.front() == '"' && value.back() == '"';
    return std::string(quoted ? value.substr(1, value.size() - 2) : value);
  }

  std::string name_;
  std::multimap<std::string, Entry> entries_;
};

Box read_build_volume(const Ini& ini, const Printer& printer) {
  const Box display{
      {}, {printer.width_mm, printer.depth_mm, ini.number_or("max_print_height", 200, 1, 1e4)}};
  if (!ini.has("bed_shape")) {
    return display;
  }
  Box bed;
  const std::string shape = to_lower(ini.text("bed_shape"));
  for (const std::string_view corner : split(shape, ',')) {
    const std::vector<std::string_view> parts = split(corner, 'x');
    const std::optional<double> x = parse_number(parts.front());
    const std::optional<double> y = parse_number(parts.back());
    if (parts.size() != 2 || !x || !y) {
      ini.refuse("bed_shape", "corners like 0x0,128x0,128x81,0x81");
    }
    bed.add(Box{{*x, *y, 0}, {*x, *y, display.max.z}});
  }
  bed = overlap(bed, display);
  if (!(bed.size().x > 0 && bed.size().y > 0)) {
    ini.refuse("bed_shape", "an area on the display");
  }
  return bed;
}

void warn_of_unused_settings(Context& context, const Ini& ini, const Printer& printer,
                             const std::string& name) {
  std::string unused;
  const auto note = [&](const std::string& key, bool is_active) {
    unused += is_active ? (unused.empty() ? "" : ", ") + key : "";
  };
  for (const char* key : {"supports_enable", "pad_enable", "hollowing_enable"}) {
    note(key, ini.flag(key, false));
  }
  const std::pair<const char*, double> neutral[] = {{"elefant_foot_compensation", 0},
                                                    {"absolute_correction", 0},
                                                    {"relative_correction_x", 1},
                                                    {"relative_correction_y", 1},
                                                    {"relative_correction_z", 1},
                                                    {"material_correction_x", 1},
                                                    {"material_correction_y", 1},
                                                    {"material_correction_z", 1},
                                                    {"gamma_correction", printer.grey ? 1 : 0},
                                                    {"initial_layer_height", printer.layer_mm}};
  for (const auto& [key, value] : neutral) {
    note(key, ini.number_or(key, value, -100, 100) != value);
  }
  if (!unused.empty()) {
    context.warn(fmt::format("{}: Dexel does not apply {}", name, unused));
  }
}

}  // namespace

Printer read_prusa_profile(Context& context, const std::filesystem::path& path) {
  const Ini ini(read_text(context, path, kMaxProfileBytes), path.string());
  if (ini.has("printer_technology") && to_lower(ini.text("printer_technology")) != "sla") {
    ini.refuse("printer_technology", "SLA: Dexel slices for resin printers");
  }
  // What a profile leaves out takes PrusaSlicer's default.
  Printer printer;
  printer.name = path.stem().string();
  printer.model = ini.has("printer_model") ? ini.text("printer_model") : "";
  printer.pixels_x = ini.whole_number("display_pixels_x", 1, kMaxImageSide);
  printer.pixels_y = ini.whole_number("display_pixels_y", 1, kMaxImageSide);
  printer.width_mm = ini.number("display_width", 1, 1e4);
  printer.depth_mm = ini.number("display_height", 1, 1e4);
  printer.portrait = !ini.has("display_orientation") ||
                     ini.choice("display_orientation", {"landscape", "portrait"}) == 1;
  printer.mirror_x = ini.flag("display_mirror_x", true);
  printer.mirror_y = ini.flag("display_mirror_y", false);
  printer.build_volume = read_build_volume(ini, printer);
  printer.layer_mm = ini.number_or("layer_height", printer.layer_mm, 1e-4, 10);
  printer.grey = ini.number_or("gamma_correction", 1, 0, 10) != 0;
  printer.exposure = {ini.number_or("exposure_time", 10, 0.01, 1000),
                      ini.number_or("initial_exposure_time", 15, 0.01, 1000), 3,
                      ini.has("faded_layers") ? ini.whole_number("faded_layers", 0, 1000) : 10, 0};
  printer.tilt = {ini.number_or("fast_tilt_time", 5, 0, 1000),
                  ini.number_or("slow_tilt_time", 8, 0, 1000),
                  ini.number_or("area_fill", 50, 0, 100) / 100};
  printer.has_exposure = ini.has("exposure_time");
  warn_of_unused_settings(context, ini, printer, path.string());
  return printer;
}

}  // namespace dexel
