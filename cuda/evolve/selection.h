// NSGA-III survivor selection (Deb and Jain, 2014): non-dominated sorting, then niching around
// reference directions. The number of launches does not depend on the number of members.
#pragma once

#include <cstdint>
#include <vector>

#include "cuda/runtime/kernel.h"

namespace dexel::evolve {

inline constexpr int kMaxObjectives = 4;
inline constexpr int kMaxMembers = 32768;
/// The layer of a member that is worse than every survivor's.
inline constexpr int kUnranked = INT32_MAX;

struct Selection {
  int members = 0;
  int objective_count = 0;
  /// Objective k of member i is at k * members + i. Lower is better.
  Span<const float> objectives;
  /// Unit vectors, kMaxObjectives floats each.
  Span<const float> directions;
  std::uint64_t seed = 0;

  /// Receives the members that survive, as many as it holds.
  Span<int> survivors;
  /// Receives each member's Pareto layer. Of equal members, the first dominates the others, so
  /// that copies do not crowd out the rest.
  Span<int> layers;
};

DEXEL_KERNEL(select_survivors, void(Device& device, const Selection& selection));

/// Das and Dennis' evenly spaced directions: the finest set with at most `most` of them.
std::vector<float> reference_directions(int objective_count, int most);

}  // namespace dexel::evolve
