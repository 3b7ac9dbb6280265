// The walk along one ray, with the thin-interval filter. For .cu files.
//
// Fragments that are closer than the filter form a group, and only the combination after a group
// is judged. Coplanar faces therefore leave no skin and no crack, whichever of them comes first.
#pragma once

#include "cuda/raster/classify.h"
#include "cuda/runtime/launch.h"

namespace dexel::raster::DEXEL_BACKEND {

enum class WalkMode {
  kGeneral,
  kPlain,      ///< For a job with no slabs, early exit or owners, as in slicing. It is much faster.
  kExploring,  ///< Goes on past unknown combinations, and writes nothing.
};

/// Whether a fragment lies beyond a group, if it is `from_first` and `from_last` depths behind the
/// group's ends. `stretch` is the lesser of its own and the last one's.
DEXEL_DEVICE inline bool is_past_group(int thinnest, int from_first, int from_last, int stretch) {
  // A group has a greatest length too, or a dense stack of faces would merge without end.
  constexpr int kLongestGroup = 8 << kMaxStretch;
  return dexel::max(from_last - (thinnest << stretch), from_first - thinnest * kLongestGroup) >= 0;
}

/// A `Judge` has
///   void pass(const Membership&, bool back)            for each fragment, and
///   Verdict operator()(key, int end, int omitted)      for the combination, as in Unknown.
template <class Judge, WalkMode kMode = WalkMode::kGeneral>
class Walk {
 public:
  DEXEL_DEVICE Walk(const ClassifyJob& job, Index ray, Judge& judge)
      : job_(job),
        ray_(ray),
        judge_(judge),
        list_(job.lists.on_ray(ray)),
        out_(job.surfaces.boundaries + job.surfaces.offset(ray), 0),
        state_{} {
    if (in_slabs()) {
      state_ = job.states[ray];
    }
  }

  DEXEL_DEVICE int length() const { return list_.size(); }

  /// False if it met an unknown combination.
  DEXEL_DEVICE bool run() {
    stopped_ = stops_early() && job_.finished[ray_] != 0;
    for (int i = 0; i < length() && !stopped_; ++i) {
      const Fragment next = list_[i];
      if (state_.in_group != 0 && is_past(next.depth(), next.stretch()) && !close_group(i)) {
        return false;
      }
      if (state_.in_group == 0) {
        state_.in_group = 1;
        state_.first = next;
        group_start_ = i;
      }
      state_.last = next;
      state_.key += step_of(next);
      judge_.pass(job_.program.members[next.instance()], next.back());
    }
    const bool complete = is_last_slab() || is_past(job_.surfaces.window.depth1, kMaxStretch);
    return stopped_ || state_.in_group == 0 || !complete || close_group(length());
  }

  /// Stores the result. Returns whether the ray ended inside a primitive.
  DEXEL_DEVICE bool commit() {
    const bool ended = is_last_slab() && !stopped_;
    // Solid that never ends would light the rest of the row.
    const bool endless = ended && state_.solid != 0 && count_ > 0;
    job_.surfaces.counts[ray_] = count_ - (endless ? 1 : 0);
    if (in_slabs()) {
      job_.states[ray_] = state_;
    }
    if (stops_early()) {
      job_.finished[ray_] = stopped_ ? 1 : 0;
    }
    return ended && state_.key != 0;
  }

 private:
  DEXEL_DEVICE bool in_slabs() const { return kMode != WalkMode::kPlain && !job_.states.empty(); }
  DEXEL_DEVICE bool stops_early() const {
    return kMode != WalkMode::kPlain && !job_.finished.empty();
  }
  DEXEL_DEVICE bool is_last_slab() const {
    return !in_slabs() || job_.surfaces.window.depth1 == kDepthLevels;
  }

  DEXEL_DEVICE bool is_past(int depth, int stretch) const {
    return is_past_group(job_.thinnest, depth - state_.first.depth(), depth - state_.last.depth(),
                         dexel::min(stretch, state_.last.stretch()));
  }

  DEXEL_DEVICE std::uint64_t step_of(Fragment fragment) const {
    const std::uint64_t value = job_.program.members[fragment.instance()].value;
    return fragment.back() ? -value : value;
  }

  /// Whether passing it could have brought the ray to its present side of the surface.
  DEXEL_DEVICE bool leads_here(Fragment fragment) const {
    const bool adds = fragment.back() == job_.program.members[fragment.instance()].subtracted;
    return adds == (state_.solid != 0);
  }

  DEXEL_DEVICE bool close_group(int end) {
    const Verdict verdict = judge_(state_.key, end, -1);
    state_.in_group = 0;
    if constexpr (kMode == WalkMode::kExploring) {
      // Which groups are boundaries is not known yet, so all are tried for their owners.
      for (int i = group_start_; job_.attribute && end - group_start_ > 1 && i < end; ++i) {
        judge_(state_.key - step_of(list_[i]), end, i);
      }
      return true;
    }
    if (verdict == Verdict::kUnknown) {
      return false;
    }
    if ((verdict == Verdict::kSolid) == (state_.solid != 0)) {
      return true;
    }
    state_.solid ^= 1;
    // The outermost end of the group, so that a union keeps its exact extent.
    const Fragment place = state_.solid != 0 ? state_.first : state_.last;
    Fragment owner = place;
    if (kMode != WalkMode::kPlain && job_.attribute && !find_owner(end, verdict, owner)) {
      return false;
    }
    out_[count_++] = Fragment{owner.bits << 24 >> 24}.at_depth(place.depth());
    stopped_ = stops_early();
    return true;
  }

  /// Whether the ray also passes its primitive the other way in the group, as it does where both
  /// ends are clamped to a region of interest.
  DEXEL_DEVICE bool is_undone(Fragment fragment, int end) const {
    constexpr int kLongestSearch = 64;
    if (end - group_start_ > kLongestSearch) {
      return false;
    }
    int balance = 0;
    for (int i = group_start_; i < end; ++i) {
      if (list_[i].instance() == fragment.instance()) {
        balance += list_[i].back() == fragment.back() ? 1 : -1;
      }
    }
    return balance <= 0;
  }

  DEXEL_DEVICE static bool are_parallel(Fragment first, Fragment second) {
    const Float3 a = first.normal();
    const Float3 b = second.normal();
    return a.x * b.x + a.y * b.y + a.z * b.z > 0.999F;
  }

  /// The owner is a fragment without which the ray would not have crossed. Among equals it is the
  /// outermost, since a wall inside a union may end just under the surface; and among coplanar
  /// ones, that of the last primitive.
  DEXEL_DEVICE bool find_owner(int end, Verdict verdict, Fragment& owner) {
    owner = leads_here(state_.first) ? state_.first : state_.last;
    int best = 0;
    for (int i = group_start_; end - group_start_ > 1 && i < end; ++i) {
      const Fragment next = list_[i];
      if (!leads_here(next) || is_undone(next, end)) {
        continue;
      }
      const Verdict without = judge_(state_.key - step_of(next), end, i);
      if (without == Verdict::kUnknown) {
        return false;
      }
      const int rank = without != verdict ? 2 : 1;
      const bool wins_tie =
          are_parallel(next, owner) ? next.instance() > owner.instance() : state_.solid == 0;
      owner = rank > best || (rank == best && wins_tie) ? next : owner;
      best = dexel::max(best, rank);
    }
    return true;
  }

  const ClassifyJob& job_;
  Index ray_;
  Judge& judge_;
  RayList<Fragment> list_;
  RayList<Fragment> out_;
  RayState state_;
  int group_start_ = 0;
  std::uint32_t count_ = 0;
  bool stopped_ = false;
};

/// A tile is 8 x 4 rays for one warp. In a picture they are more alike than 32 in a row.
inline constexpr int kTileRays = 32;

inline Index places_in_tiles(const Window& window) {
  return Index{divide_up(window.width(), kBundle)} *
         divide_up(window.height(), kTileRays / kBundle) * kTileRays;
}

/// -1 for a place outside the window.
DEXEL_DEVICE inline Index ray_in_tiles(const Window& window, Index place) {
  const auto tile = static_cast<std::uint32_t>(place / kTileRays);
  const auto within = static_cast<std::uint32_t>(place) % kTileRays;
  const std::uint32_t across = divide_up(window.width(), kBundle);
  const auto x = static_cast<int>(tile % across * kBundle + within % kBundle);
  const auto y = static_cast<int>(tile / across * (kTileRays / kBundle) + within / kBundle);
  return x < window.width() && y < window.height() ? Index{y} * window.width() + x : -1;
}

/// How many of `items` can be worked on at once, if each needs `bytes` of its own.
inline Index count_workers(Device& device, const ClassifyJob& job, Index items, Index bytes) {
  constexpr Index kScratchBytes = 64 << 20;
  Index workers = job.alone ? 1 : 4 * device.threads();
  if (device.is_cuda()) {
    workers = dexel::min(kScratchBytes, static_cast<Index>(device.free_bytes() / 4)) / bytes;
  }
  return dexel::clamp(workers, 1, dexel::max(items, 1));
}

}  // namespace dexel::raster::DEXEL_BACKEND
