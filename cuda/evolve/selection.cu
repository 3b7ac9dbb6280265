#include <array>

#include "cuda/evolve/hash.h"
#include "cuda/evolve/layers.h"
#include "cuda/runtime/algorithms.h"
#include "cuda/runtime/launch.h"

namespace dexel::evolve::DEXEL_BACKEND {
namespace {

constexpr float kHuge = 3e38F;

/// What the stages hand to each other. All of it stays on the device.
struct Stages {
  Span<int> last_layer;
  Span<float> frame;  ///< The ideal point, then one over each intercept.
  Span<int> niche_heads, niche_links, niches;
  Span<float> distances;
};

DEXEL_DEVICE float objective(const Selection& in, int k, int member) {
  return in.objectives[k * in.members + member];
}

/// Solves rows * x = 1 for the plane through the extreme points. False if there is none.
DEXEL_DEVICE bool solve_plane(float (&rows)[kMaxObjectives][kMaxObjectives], int size,
                              float (&x)[kMaxObjectives]) {
  for (int k = 0; k < size; ++k) {
    x[k] = 1;
  }
  for (int pivot = 0; pivot < size; ++pivot) {
    if (rows[pivot][pivot] < 1e-6F) {
      return false;
    }
    for (int row = 0; row < size; ++row) {
      const float factor = row == pivot ? 0 : rows[row][pivot] / rows[pivot][pivot];
      for (int k = 0; k < size; ++k) {
        rows[row][k] -= factor * rows[pivot][k];
      }
      x[row] -= factor * x[pivot];
    }
  }
  bool sound = true;
  for (int k = 0; k < size; ++k) {
    x[k] /= rows[k][k];
    sound = sound && x[k] > 1e-6F;
  }
  return sound;
}

/// A member's objectives, or from `members` on those of an earlier selection's extreme points.
DEXEL_DEVICE float candidate_value(const Selection& in, int k, int i) {
  return i < in.members ? objective(in, k, i) : in.memory[0].extremes[i - in.members][k];
}

/// Of the first layer and the earlier extreme points, the one that lies closest along `axis`.
DEXEL_DEVICE int extreme_member(const Selection& in, const float* ideal, const float* scale,
                                int axis) {
  const int candidates = in.members + (in.memory[0].filled != 0 ? in.objective_count : 0);
  float least = kHuge;
  int best = candidates;
  for (int i = lane(); i < candidates; i += kWarp) {
    if (i >= in.members || in.layers[i] == 0) {
      float achievement = 0;
      for (int k = 0; k < in.objective_count; ++k) {
        const float scaled = (candidate_value(in, k, i) - ideal[k]) * scale[k];
        const float weighted = k == axis ? scaled : (scaled < 1e-3F ? 0 : scaled * 1e6F);
        achievement = dexel::max(achievement, weighted);
      }
      best = achievement < least ? i : best;
      least = dexel::min(least, achievement);
    }
  }
  const float overall = warp_min(least);
  return warp_min(least == overall ? best : candidates);
}

/// Finds the ideal point and the intercepts. Where the extreme points span no plane, the first
/// layer's worst values stand in.
DEXEL_DEVICE void find_frame(const Selection& in, const Stages& s) {
  SelectionMemory next{};
  next.filled = 1;
  float scale[kMaxObjectives] = {};
  float widest[kMaxObjectives] = {};
  for (int k = 0; k < in.objective_count; ++k) {
    float low = in.memory[0].filled != 0 ? in.memory[0].ideal[k] : kHuge;
    float high = -kHuge;
    float worst = -kHuge;
    for (int i = lane(); i < in.members; i += kWarp) {
      low = dexel::min(low, objective(in, k, i));
      high = in.layers[i] == 0 ? dexel::max(high, objective(in, k, i)) : high;
      worst = dexel::max(worst, objective(in, k, i));
    }
    low = warp_min(low);
    next.ideal[k] = low;
    const float range = warp_max(high) - low;
    scale[k] = 1 / (range > 1e-12F ? range : dexel::max(1e-6F, dexel::max(low, -low)));
    widest[k] = dexel::max(1.0F, (warp_max(worst) - low) * scale[k]);
  }
  float extremes[kMaxObjectives][kMaxObjectives] = {};
  for (int axis = 0; axis < in.objective_count; ++axis) {
    const int member = extreme_member(in, next.ideal, scale, axis);
    for (int k = 0; k < in.objective_count; ++k) {
      next.extremes[axis][k] = candidate_value(in, k, member);
      extremes[axis][k] = (next.extremes[axis][k] - next.ideal[k]) * scale[k];
    }
  }
  float plane[kMaxObjectives] = {};
  const bool has_plane = solve_plane(extremes, in.objective_count, plane);
  warp_sync();
  if (lane() == 0) {
    in.memory[0] = next;
    for (int k = 0; k < kMaxObjectives; ++k) {
      const bool used = has_plane && k < in.objective_count;
      s.frame[k] = next.ideal[k];
      s.frame[kMaxObjectives + k] = scale[k] * (used ? dexel::max(plane[k], 1 / widest[k]) : 1);
    }
  }
}

/// The directions are the whole-numbered points whose coordinates add up to `divisions`. The
/// nearest in angle is one of the few around a member's own place among them. Takes kLanes members.
template <int kCount>
DEXEL_DEVICE void associate(const Selection& in, const Stages& s, int first) {
  constexpr int kFree = kCount - 1;  // The last coordinate takes what these leave.
  constexpr int kWindowBits = 2;
  const int count = dexel::min(kLanes, in.members - first);
  float point[kCount][kLanes] = {};
  for (int k = 0; k < kCount; ++k) {
    for (int l = 0; l < count; ++l) {
      const float shifted = objective(in, k, first + l) - s.frame[k];
      point[k][l] = dexel::min(shifted * s.frame[kMaxObjectives + k], 1e12F);
    }
  }
  int low[kCount][kLanes];
  float least[kLanes];
  int niche[kLanes];
  for (int l = 0; l < kLanes; ++l) {
    float sum = 1e-20F;
    for (int k = 0; k < kCount; ++k) {
      sum += point[k][l];
    }
    for (int k = 0; k < kFree; ++k) {
      low[k][l] = static_cast<int>(point[k][l] / sum * static_cast<float>(in.divisions)) - 1;
    }
    least[l] = kHuge;
    niche[l] = 0;
  }
  for (int shift = 0; shift < 1 << kWindowBits * kFree; ++shift) {
    for (int l = 0; l < kLanes; ++l) {
      float direction[kCount];
      int number = 0;
      int rest = in.divisions;
      int signs = 0;
      for (int k = kFree - 1; k >= 0; --k) {
        const int coordinate = low[k][l] + (shift >> kWindowBits * k) % (1 << kWindowBits);
        direction[k] = static_cast<float>(coordinate);
        number = number * (in.divisions + 1) + coordinate;
        rest -= coordinate;
        signs |= coordinate;
      }
      direction[kFree] = static_cast<float>(rest);
      float product = 0;
      float norm = 0;
      for (int k = 0; k < kCount; ++k) {
        product += point[k][l] * direction[k];
        norm += direction[k] * direction[k];
      }
      float distance = 0;
      for (int k = 0; k < kCount; ++k) {
        const float off = point[k][l] - product / norm * direction[k];
        distance += off * off;
      }
      distance = (signs | rest) < 0 ? kHuge : distance;
      niche[l] = distance < least[l] ? number : niche[l];
      least[l] = dexel::min(least[l], distance);
    }
  }
  for (int l = 0; l < count; ++l) {
    const int i = first + l;
    const int layer = in.layers[i];
    s.niches[i] = niche[l];
    s.distances[i] = layer < s.last_layer[0] ? -1 : least[l];
    if (layer != kUnranked) {
      s.niche_links[i] = atomic_exchange(&s.niche_heads[niche[l]], i);
    }
  }
}

template <int kCount>
void associate_all(Device& device, const Selection in, const Stages s) {
  const auto body = [=]
      DEXEL_DEVICE(Index block) { associate<kCount>(in, s, static_cast<int>(block) * kLanes); };
  for_each(device, "select: associate", divide_up(in.members, kLanes), body, 64);
}

/// Niching takes a member from the emptiest niche, again and again. A member's turn is therefore
/// the number of members ahead of it in its own niche, with ties between niches broken at random.
DEXEL_DEVICE std::uint32_t turn_of(const Selection& in, const Stages& s, int i) {
  if (in.layers[i] == kUnranked) {
    return INT32_MAX;
  }
  std::uint32_t turn = 0;
  if (in.layers[i] == s.last_layer[0]) {
    turn = 1;
    const float mine = s.distances[i];
    for (int j = s.niche_heads[s.niches[i]]; j >= 0; j = s.niche_links[j]) {
      turn += static_cast<int>(s.distances[j] < mine) |
              (static_cast<int>(s.distances[j] == mine) & static_cast<int>(j < i));
    }
  }
  // An odd multiplier permutes the members, so no two keys are equal.
  const std::uint64_t bits = mix(in.seed, 0);
  const auto shuffled = static_cast<std::uint32_t>(((bits | 1U) * i + (bits >> 32U)) % kMaxMembers);
  return turn * kMaxMembers + shuffled;
}

/// The survivors are the members with the lowest turns, in that order.
void place_by_sorting(Device& device, const Selection in, const Stages s) {
  Buffer<std::uint64_t> key_buffer(device, in.members);
  Buffer<std::uint32_t> order_buffer(device, in.members);
  const Span<std::uint64_t> keys = key_buffer;
  const Span<std::uint32_t> order = order_buffer;
  for_each(device, "select: niche", in.members, [=] DEXEL_DEVICE(Index i) {
    keys[i] = turn_of(in, s, static_cast<int>(i));
    order[i] = static_cast<std::uint32_t>(i);
  });
  algorithms::sort_by_key(device, keys, order);
  device.copy_on_device(in.survivors.data(), order.data(), in.survivors.size() * sizeof(int));
}

/// The same in two launches whatever the size: a warp counts the members ahead of each.
void place_by_counting(Device& device, const Selection in, const Stages s) {
  Buffer<std::uint32_t> key_buffer(device, in.members);
  const Span<std::uint32_t> keys = key_buffer;
  for_each(device, "select: niche", in.members,
           [=] DEXEL_DEVICE(Index i) { keys[i] = turn_of(in, s, static_cast<int>(i)); });
  for_each_warp(device, "select: place", in.members, [=] DEXEL_DEVICE(Index i) {
    const std::uint32_t key = keys[i];
    if (key == INT32_MAX) {
      return;
    }
    int ahead = 0;
    for (int j = lane(); j < in.members; j += kWarp) {
      ahead += keys[j] < key ? 1 : 0;
    }
    ahead = warp_sum(ahead);
    if (lane() == 0 && ahead < in.survivors.size()) {
      in.survivors[ahead] = static_cast<int>(i);
    }
  });
}

}  // namespace

void select_survivors(Device& device, const Selection& selection) {
  const Selection in = selection;
  Buffer<int> last_layer(device, 1);
  Buffer<float> frame(device, Index{2} * kMaxObjectives);
  Index niche_count = 1;
  for (int k = 1; k < in.objective_count; ++k) {
    niche_count *= in.divisions + 1;
  }
  Buffer<int> niche_heads(device, niche_count);
  Buffer<int> niche_links(device, in.members);
  Buffer<int> niches(device, in.members);
  Buffer<float> distances(device, in.members);
  device.set_bytes(niche_heads.data(), 0xff, niche_heads.bytes());
  const Stages s{last_layer, frame, niche_heads, niche_links, niches, distances};

  find_layers(device, in, last_layer);
  for_each_warp(device, "select: frame", 1, [=] DEXEL_DEVICE(Index) { find_frame(in, s); });
  const std::array by_count = {associate_all<1>, associate_all<2>, associate_all<3>,
                               associate_all<4>};
  by_count.at(in.objective_count - 1)(device, in, s);
  (device.is_cuda() ? place_by_counting : place_by_sorting)(device, in, s);
}

}  // namespace dexel::evolve::DEXEL_BACKEND
