// Resin printers: the display, and how layers are exposed and peeled.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "host/solid/vec.h"
#include "host/support/context.h"

namespace dexel {

inline constexpr int kMaxImageSide = 65535;

struct Exposure {
  double seconds = 2.5;
  double bottom_seconds = 30;
  int bottom_layers = 5;
  int transition_layers = 5;  ///< After the bottom layers, fading to the normal exposure.
  double rest_seconds = 0.5;  ///< Before each exposure.
  double lift_mm = 7;
  double lift_mm_per_min = 75;
  double retract_mm_per_min = 180;

  double of_layer(int layer) const;
};

/// A vat that tilts peels a layer in a time that its firmware decides.
struct Tilt {
  double fast_seconds = 0;  ///< 0 if the plate lifts instead.
  double slow_seconds = 0;
  double slow_from_share = 1;  ///< Of the display's area.

  bool is_slow(double lit_share) const { return lit_share > slow_from_share; }
};

struct Printer {
  std::string name;
  std::string model;      ///< What the firmware expects to find in a file.
  std::string extension;  ///< Of the files that it prints, if known.
  int pixels_x = 0;
  int pixels_y = 0;
  double width_mm = 0;
  double depth_mm = 0;
  bool portrait = false;
  bool mirror_x = false;
  bool mirror_y = false;
  Box build_volume;  ///< Where a model may be, from the display's corner.
  double layer_mm = 0.05;
  bool grey = true;          ///< Whether the profile asks for anti-aliasing.
  bool has_exposure = true;  ///< False if a profile gave none, and `exposure` is a default.
  Exposure exposure;
  Tilt tilt;

  /// From the end of one exposure to the start of the next.
  double seconds_between_layers(double lit_share) const;
};

std::vector<Printer> built_in_printers();

/// A built-in printer by its name, or a PrusaSlicer .ini file.
Printer find_printer(Context& context, const std::string& name_or_path);

Printer read_prusa_profile(Context& context, const std::filesystem::path& path);

}  // namespace dexel
