#include "host/brep/exact_iou.h"

#include "host/brep/load.h"
#include "host/brep/voxels.h"

namespace dexel::cad {
namespace {

/// Nothing if OpenCASCADE cannot tessellate one of the two.
std::optional<CellOverlap> rough_overlap(Device& device, Modeler& modeler, const Shape& first,
                                         const Shape& second) {
  constexpr int kCheckCells = 64;
  std::vector<Solid> solids;
  try {
    solids = {to_solid(modeler, first), to_solid(modeler, second)};
  } catch (const Interrupted&) {
    throw;
  } catch (const Error&) {
    return std::nullopt;
  }
  return voxel_overlap(device, solids[0], solids[1], kCheckCells);
}

}  // namespace

bool are_same_solid(Modeler& modeler, const Shape& first, const Shape& second) {
  try {
    return modeler.have_same_faces(first, second);
  } catch (const Interrupted&) {
    throw;
  } catch (const Error&) {
    return false;
  }
}

std::optional<double> exact_iou(Device& device, Modeler& modeler, const Shape& first,
                                const Shape& second) {
  if (first.empty() || second.empty()) {
    return 0.0;
  }
  if (are_same_solid(modeler, first, second)) {
    return 1.0;
  }
  const std::optional<CellOverlap> cells = rough_overlap(device, modeler, first, second);
  if (!cells) {
    return std::nullopt;
  }
  // Six standard deviations of a share among so many independent samples, and the meshes' error.
  const double allowed = 0.02 + 3 / std::sqrt(static_cast<double>(cells->either + 1));
  for (const double fuzz_mm : {kFuzzMm, 0.0, 1e-3}) {
    try {
      const double iou = modeler.overlap(first, second, fuzz_mm).iou();
      if (std::abs(iou - cells->iou()) <= allowed) {
        return iou;
      }
    } catch (const Interrupted&) {
      throw;
    } catch (const ModelerTimeout&) {
      break;
    } catch (const Error&) {
      continue;
    }
  }
  return std::nullopt;
}

}  // namespace dexel::cad
