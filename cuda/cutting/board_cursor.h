#pragma once

#include "cuda/cutting/catalogue.h"

namespace dexel::cutting {

/// Follows the parts along a board. Like ends share one cut, so mitres nest.
class BoardCursor {
 public:
  /// Where the next part would start, if it begins with this face.
  DEXEL_HOST_DEVICE Length start_for(const End& start) const {
    return middle_ + reach_of(start.across - across_, start.through - through_) - start.reach();
  }

  /// Whether the last cut, or the board's own end, already has this slant.
  DEXEL_HOST_DEVICE bool continues(const End& start) const {
    return start.across == across_ && start.through == through_;
  }

  DEXEL_HOST_DEVICE void add(const Pose& pose, Length length) {
    used_ = start_for(pose.start) + length;
    across_ = pose.end.across;
    through_ = pose.end.through;
    middle_ = used_ - pose.end.reach() + pose.end.kerf;
  }

  /// The pose that wastes least, and of those the one that saves a cut.
  DEXEL_HOST_DEVICE int best_pose(const Pose* poses, int count) const {
    const auto waste = [&](int pose) {
      return 2 * start_for(poses[pose].start) + (continues(poses[pose].start) ? 0 : 1);
    };
    int best = 0;
    for (int pose = 1; pose < count; ++pose) {
      best = waste(pose) < waste(best) ? pose : best;
    }
    return best;
  }

  DEXEL_HOST_DEVICE Length used() const { return used_; }
  /// The lowest point of what is left of the board.
  DEXEL_HOST_DEVICE Length rest() const { return middle_ - reach_of(across_, through_); }

 private:
  /// The face that the last cut left on the rest of the board.
  Length across_ = 0;
  Length through_ = 0;
  Length middle_ = 0;
  Length used_ = 0;
};

}  // namespace dexel::cutting
