// Walks each ray's fragments and finds where the solid begins and ends.
#pragma once

#include "cuda/raster/a_buffer.h"
#include "cuda/raster/combination_table.h"
#include "cuda/raster/rules.h"

namespace dexel::raster {

/// The fragments at which rays enter and leave the solid, by turns and in order of depth.
struct SurfaceView {
  Window window;
  const std::uint32_t* starts;  ///< Those of the fragments' bundles.
  std::uint32_t* counts;
  Fragment* boundaries;

  /// A bundle has one row more than its fragments, for what an earlier slab may have left open.
  DEXEL_HOST_DEVICE Index offset(Index ray) const {
    return Index{starts[static_cast<std::uint64_t>(ray) / kBundle]} * kBundle + ray;
  }
  DEXEL_HOST_DEVICE RayList<const Fragment> on_ray(Index ray) const {
    return {boundaries + offset(ray), counts[ray]};
  }
};

/// What a ray carries from one depth slab to the next. All zeros is a ray that has not started.
struct RayState {
  std::uint64_t key;
  /// The two ends of a group of fragments that are too close to tell apart, and not yet judged.
  Fragment first;
  Fragment last;
  std::uint32_t in_group;
  std::uint32_t solid;
};

struct ClassifyJob {
  Program program;
  FragmentLists lists;
  SurfaceView surfaces;
  Span<RayState> states;        ///< Empty if the window is the whole depth.
  Span<std::uint8_t> finished;  ///< If not empty, a ray stops at its first boundary, marked here.
  /// Intervals shorter than this, times the stretch of their ends, are rounding and not geometry.
  int thinnest = 0;
  /// Among coplanar fragments, report the one whose primitive the surface belongs to.
  bool attribute = false;
  bool alone = false;

  Index grain(Index usual) const { return alone ? INT64_MAX : usual; }
};

struct ClassifyTotals {
  std::uint32_t stalled_rays;  ///< Rays that met an unknown combination.
  std::uint32_t stalled_fragments;
  std::uint32_t open_rays;  ///< Rays whose key did not return to zero, as with an open mesh.
};

/// A combination to evaluate: that of a ray before its fragment `end`, less fragment `omitted`.
struct Unknown {
  std::uint64_t key;
  std::uint32_t ray;
  int end;
  int omitted;  ///< Or -1.
};

/// Classifies `rays`, or all if that is empty. A ray that meets an unknown combination changes
/// nothing, and is listed in `stalled`.
DEXEL_KERNEL(classify_by_hash, void(Device& device, const ClassifyJob& job, TableView table,
                                    Span<const std::uint32_t> rays, Span<std::uint32_t> stalled,
                                    Span<ClassifyTotals> totals));

/// Lists the unknown combinations on `rays`, each once, as far as there is room. Returns how many.
/// Of every `stride` times 32 rays it explores the first 32.
DEXEL_KERNEL(find_unknowns,
             Index(Device& device, const ClassifyJob& job, TableView table,
                   Span<const std::uint32_t> rays, int stride, Span<Unknown> unknowns));

/// Makes a table record of each. `history` has their rays' fragments in earlier slabs, if any.
DEXEL_KERNEL(evaluate_unknowns,
             void(Device& device, const ClassifyJob& job, Span<const Unknown> unknowns,
                  FragmentLists history, Span<std::uint64_t> records));

/// Zeroes the marks of the unknowns' rays.
DEXEL_KERNEL(unmark_rays,
             void(Device& device, Span<const Unknown> unknowns, Span<std::uint8_t> marks));

/// The method before hashing: a counter for each slot, and the whole expression at each interval.
/// It has no state to carry, so the window must be the whole depth.
DEXEL_KERNEL(classify_by_array,
             void(Device& device, const ClassifyJob& job, Span<ClassifyTotals> totals));

}  // namespace dexel::raster
