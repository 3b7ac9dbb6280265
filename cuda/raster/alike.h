// The walk along all rays of a bundle at once, for the CPU. For .cu files.
//
// Neighbouring rays mostly pass the same primitives in the same order and the same groups. They
// then have the same keys, so one ray's are looked up, and the others are only compared with it.
#pragma once

#include "cuda/raster/in_step.h"
#include "cuda/raster/walk.h"

namespace dexel::raster::cpu {

class AlikeWalk {
 public:
  /// The bundle must be full, and the job must have no slabs.
  AlikeWalk(const ClassifyJob& job, TableView table, Index first_ray)
      : job_(job),
        table_(table),
        first_ray_(first_ray),
        rows_(&job.lists.on_ray(first_ray)[0]),
        out_(job.surfaces.boundaries + job.surfaces.offset(first_ray)) {
    // Every first fragment lies past this group, and so starts its own.
    std::fill_n(first_depths_, kBundle, -kDepthLevels);
    std::fill_n(last_depths_, kBundle, -kDepthLevels);
  }

  /// Gives the same result as a Walk of each ray, or returns false: if the rays differ, meet an
  /// unknown combination, end inside a primitive, or need a search for an owner.
  bool run() {
    const std::uint32_t* lengths = job_.lists.lengths + first_ray_;
    std::uint32_t shortest = lengths[0];
    std::uint32_t longest = 0;
    for_each_in_bundle([&](int j) {
      shortest = dexel::min(shortest, lengths[j]);
      longest = dexel::max(longest, lengths[j]);
    });
    if (shortest != longest && !stops_early()) {
      return false;
    }
    const auto length = static_cast<int>(shortest);
    for (int i = 0; i < length; ++i) {
      if (!pass_row(i)) {
        return stopped() && commit();
      }
    }
    if (shortest != longest || (length > 0 && !close_group(length) && !stopped())) {
      return false;
    }
    return (stopped() || key_ == 0) && commit();
  }

 private:
  bool stops_early() const { return !job_.finished.empty(); }
  bool stopped() const { return stops_early() && count_ > 0; }
  const Fragment* row(int i) const { return rows_ + Index{i} * kBundle; }

  /// False if the walk ends before it.
  bool pass_row(int i) {
    const Fragment* next = row(i);
    const auto is_past = [&](int j) -> int {
      return is_past_group(job_.thinnest, next[j].depth() - first_depths_[j],
                           next[j].depth() - last_depths_[j],
                           dexel::min(next[j].stretch(), last_stretches_[j]));
    };
    const int closes = is_past(0);
    const std::uint32_t crossing = next[0].crossing();
    for_each_in_bundle([&](int j) {
      differences_[j] |= (next[j].crossing() ^ crossing) | (is_past(j) ^ closes);
      last_depths_[j] = next[j].depth();
      last_stretches_[j] = next[j].stretch();
      first_depths_[j] ^= (first_depths_[j] ^ next[j].depth()) & -closes;
    });
    if (closes != 0 && i > 0 && !close_group(i)) {
      return false;
    }
    const std::uint64_t value = job_.program.members[next[0].instance()].value;
    key_ += next[0].back() ? -value : value;
    return true;
  }

  /// False if the walk ends here.
  bool close_group(int end) {
    const int start = std::exchange(group_start_, end);
    const Verdict verdict = table_.find(key_);
    const bool enters = count_ % 2 == 0;
    if (verdict == (enters ? Verdict::kEmpty : Verdict::kSolid)) {
      return true;
    }
    if (verdict == Verdict::kUnknown || (job_.attribute && end - start > 1)) {
      return false;
    }
    const Fragment* from = row(enters ? start : end - 1);
    Fragment* to = out_ + Index{count_++} * kBundle;
    for_each_in_bundle([&](int j) { to[j].bits = from[j].bits; });
    return !stops_early();
  }

  bool commit() {
    std::uint32_t any = 0;
    for_each_in_bundle([&](int j) { any |= differences_[j]; });
    if (any != 0) {
      return false;
    }
    std::fill_n(job_.surfaces.counts + first_ray_, kBundle, count_);
    if (stopped()) {
      std::fill_n(job_.finished.data() + first_ray_, kBundle, 1);
    }
    return true;
  }

  const ClassifyJob& job_;
  TableView table_;
  Index first_ray_;
  const Fragment* rows_;
  Fragment* out_;
  std::uint64_t key_ = 0;
  int group_start_ = 0;
  std::uint32_t count_ = 0;
  int first_depths_[kBundle];
  int last_depths_[kBundle];
  int last_stretches_[kBundle] = {};
  std::uint32_t differences_[kBundle] = {};
};

}  // namespace dexel::raster::cpu
