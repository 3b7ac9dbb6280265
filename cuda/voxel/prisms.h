// Voxelises extrudes straight from their profiles, any number in one launch. Seen along the
// extrusion, all rays of a grid are parallel lines, and each chord that one crosses flips the cells
// behind it.
#pragma once

#include "cuda/voxel/occupancy.h"

namespace dexel::voxel {

/// A linear function of a ray's place in the grid.
struct RayFunction {
  float per_x;
  float per_y;
  float at_origin;

  DEXEL_HOST_DEVICE float at(int x, int y) const {
    return per_x * static_cast<float>(x) + per_y * static_cast<float>(y) + at_origin;
  }
};

/// A piece of an outline. Rays from `low` up to, but not including, `high` cross it.
struct alignas(16) Chord {
  float low;
  float high;
  float along;  ///< At `low`.
  float slope;
};

/// In the profile's plane, `across` tells rays apart and `along` runs with them.
struct Prism {
  RayFunction across;
  RayFunction along;   ///< At a ray's cell 0.
  float cells_along;   ///< For each unit of `along`.
  RayFunction enters;  ///< The cell at which a ray passes the first cap.
  float thickness;     ///< The cells from there to the second.
  float low;           ///< Of all its chords.
  float high;
  int first_chord;
  int last_chord;
};

/// Writes every word and summary of one set for each prism.
DEXEL_KERNEL(fill_prisms, void(Device& device, Span<const Prism> prisms, Span<const Chord> chords,
                               Layout layout, Span<Word> sets, Span<Word> summaries));

}  // namespace dexel::voxel
