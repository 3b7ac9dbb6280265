#include "host/layers/printer.h"

#include "host/support/input.h"
#include "host/support/text.h"

namespace dexel {
namespace {

struct Display {
  int pixels_x;
  int pixels_y;
  double width_mm;
  double depth_mm;
};

Printer make_printer(const char* name, const char* model, const Display& display,
                     double height_mm) {
  Printer printer;
  printer.name = name;
  printer.model = model;
  printer.pixels_x = display.pixels_x;
  printer.pixels_y = display.pixels_y;
  printer.width_mm = display.width_mm;
  printer.depth_mm = display.depth_mm;
  printer.mirror_x = true;
  printer.build_volume = {{}, {display.width_mm, display.depth_mm, height_mm}};
  return printer;
}

/// The exposures and tilt times are those of PrusaSlicer's profiles for Prusa Orange Tough.
Printer prusa(const char* name, const char* model, const Display& display, double seconds,
              double bottom_seconds, const Tilt& tilt) {
  Printer printer = make_printer(name, model, display, 150);
  printer.extension = ".sl1";
  printer.portrait = true;
  printer.exposure = {seconds, bottom_seconds, 3, 10, 0};
  printer.tilt = tilt;
  return printer;
}

Printer elegoo(const char* name, const char* model, const Display& display, double height_mm,
               bool tilts) {
  Printer printer = make_printer(name, model, display, height_mm);
  printer.extension = ".goo";
  if (tilts) {
    // The firmware ignores the lift, and the vendor's slicer writes these token values. The tilt
    // time is a guess, and only enters the estimate of the print time.
    printer.exposure.lift_mm = 0.05;
    printer.exposure.lift_mm_per_min = 0.05;
    printer.exposure.retract_mm_per_min = 0.05;
    printer.tilt = {4, 4};
  }
  return printer;
}

}  // namespace

double Exposure::of_layer(int layer) const {
  const double faded =
      std::clamp((layer - bottom_layers + 1.0) / (transition_layers + 1), 0.0, 1.0);
  return bottom_layers == 0 ? seconds : bottom_seconds + (seconds - bottom_seconds) * faded;
}

double Printer::seconds_between_layers(double lit_share) const {
  if (tilt.fast_seconds > 0) {
    return exposure.rest_seconds +
           (tilt.is_slow(lit_share) ? tilt.slow_seconds : tilt.fast_seconds);
  }
  return exposure.rest_seconds +
         60 * exposure.lift_mm * (1 / exposure.lift_mm_per_min + 1 / exposure.retract_mm_per_min);
}

std::vector<Printer> built_in_printers() {
  const Display k12K{11520, 5120, 218.88, 122.88};
  return {
      prusa("sl1", "SL1", {2560, 1440, 120.96, 68.04}, 7.5, 35, {5, 8, 0.5}),
      prusa("sl1s", "SL1S", {2560, 1620, 128, 81}, 2, 25, {2.5, 5, 0.45}),
      elegoo("saturn3", "ELEGOO Saturn 3", k12K, 250, false),
      elegoo("saturn4ultra12k", "ELEGOO Saturn 4 Ultra", k12K, 220, true),
      elegoo("saturn4ultra16k", "ELEGOO Saturn 4 Ultra 16K", {15120, 6230, 211.68, 118.37}, 220,
             true),
      elegoo("mars5ultra", "ELEGOO Mars 5 Ultra", {8520, 4320, 153.36, 77.76}, 165, true),
  };
}

Printer find_printer(Context& context, const std::string& name_or_path) {
  std::string wanted = to_lower(name_or_path);
  std::erase_if(wanted,
                [](char letter) { return letter == ' ' || letter == '-' || letter == '_'; });
  const std::vector<Printer> printers = built_in_printers();
  std::vector<std::string_view> names;
  std::string list;
  for (const Printer& printer : printers) {
    if (printer.name == wanted) {
      return printer;
    }
    names.emplace_back(printer.name);
    list += printer.name + ", ";
  }
  std::error_code ignored;
  if (extension_of(name_or_path) == ".ini" || std::filesystem::exists(name_or_path, ignored)) {
    return read_prusa_profile(context, name_or_path);
  }
  throw InputError("there is no printer \"" + name_or_path + "\"." + suggest(wanted, names) +
                   " Choose " + list + "or a PrusaSlicer .ini file");
}

}  // namespace dexel
