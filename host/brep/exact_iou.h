// The IoU of the exact solids, which alone may call a reconstruction exact.
#pragma once

#include "host/brep/modeler.h"

namespace dexel::cad {

/// Only a check of the exact solids may report 1.
inline constexpr double kBestInexactIou = 0.9999;

/// The paper's threshold.
inline bool is_exact(double iou) {
  return std::abs(iou - 1) <= 1e-5;
}

/// `Modeler::have_same_faces`, and false if OpenCASCADE fails.
bool are_same_solid(Modeler& modeler, const Shape& first, const Shape& second);

/// 1 for the same solid, and otherwise by Boolean operations.
/// OpenCASCADE sometimes returns a wrong intersection without complaint, so each result is checked
/// against the device's voxels, and tried again with another fuzzy value if they disagree. Nothing
/// if no result holds up, or if time runs out.
std::optional<double> exact_iou(Device& device, Modeler& modeler, const Shape& first,
                                const Shape& second);

}  // namespace dexel::cad
