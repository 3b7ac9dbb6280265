// NSGA-III survivor selection (Deb and Jain, 2014): non-dominated sorting, then niching around
// reference directions. The number of launches does not depend on the number of members.
#pragma once

#include <cstdint>

#include "cuda/runtime/kernel.h"

namespace dexel::evolve {

inline constexpr int kMaxObjectives = 4;
inline constexpr int kMaxMembers = 32768;
/// The layer of a member that is worse than every survivor's.
inline constexpr int kUnranked = INT32_MAX;

/// What one selection hands to the next, so that the niches hold still. It starts as zeros.
struct SelectionMemory {
  int filled;
  float ideal[kMaxObjectives];
  float extremes[kMaxObjectives][kMaxObjectives];
};

struct Selection {
  int members = 0;
  int objective_count = 0;
  /// Objective k of member i is at k * members + i. Lower is better.
  Span<const float> objectives;
  /// Of each axis, for Das and Dennis' evenly spaced reference directions.
  int divisions = 1;
  std::uint64_t seed = 0;

  /// Receives the members that survive, as many as it holds.
  Span<int> survivors;
  /// Receives each member's Pareto layer. Of equal members, the first dominates the others, so
  /// that copies do not crowd out the rest.
  Span<int> layers;
  Span<SelectionMemory> memory;  ///< One element.
};

DEXEL_KERNEL(select_survivors, void(Device& device, const Selection& selection));

/// The most divisions that give no more than `directions` directions, and at least one.
inline int divisions_for(int objective_count, int directions) {
  for (int divisions = 1;; ++divisions) {
    Index finer = 1;
    for (int k = 1; k < objective_count; ++k) {
      finer = finer * (divisions + 1 + k) / k;
    }
    if (objective_count == 1 || finer > directions) {
      return divisions;
    }
  }
}

}  // namespace dexel::evolve
