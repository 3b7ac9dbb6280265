// Finds the joints between placed boards. Where two boards meet at a right angle and either could
// fill the block they share, the variants say which one does. So every variant is the same solid.
#pragma once

#include "host/plan/job/design.h"

namespace dexel::plan {

inline constexpr int kMaxBoards = 1'000;

/// What a found variant adds to the design's score.
struct JointScores {
  double mitre = 0;
  double butt = 0;
  double split = 0;  ///< A butt joint that divides a board.
};

/// The nearest multiple of 0.01 mm or of 1/64 in: models round their coordinates.
Length snap(double mm, Unit unit);

/// Swaps the length and width of each board that has more joints along its width.
void turn_boards_to_their_joints(std::vector<Part>& parts);

/// Adds the joints. Lengthens each part through its joints, and makes one part of two that
/// continue each other across a third. With `snapped`, positions go through snap().
void find_joints(Design& design, const JointScores& scores, bool snapped);

/// The ids of two pieces that overlap in the design as drawn, if any do.
std::optional<std::pair<std::string, std::string>> find_overlap(const Design& design);

}  // namespace dexel::plan
