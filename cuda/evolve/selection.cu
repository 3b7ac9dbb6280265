#include "cuda/evolve/hash.h"
#include "cuda/evolve/selection.h"
#include "cuda/runtime/launch.h"

namespace dexel::evolve::DEXEL_BACKEND {
namespace {

/// Members are padded to a multiple of this, so that a block of kLanes needs no bounds check.
constexpr int kTile = 64;
constexpr float kHuge = 3e38F;

/// What the stages hand to each other. All of it stays on the device.
struct Stages {
  int members = 0;
  int padded = 0;
  int words = 0;
  Span<float> values;  ///< kMaxObjectives rows of `padded`.
  Span<std::uint32_t> dominators;
  Span<std::uint32_t> unranked;
  Span<int> cursors;
  Span<int> last_layer;
  Span<float> frame;  ///< The ideal point, then one over each intercept.
  Span<int> niche_heads, niche_links, niches;
  Span<float> distances;
  Span<std::uint32_t> keys;

  DEXEL_DEVICE float& value(int objective, int member) const {
    return values[objective * padded + member];
  }
  /// Bit b says that member 32 * word + b is no worse than `member` in any objective.
  DEXEL_DEVICE std::uint32_t& dominator_word(int member, int word) const {
    return dominators[(Index{member / kTile} * words + word) * kTile + member % kTile];
  }
};

void pad_objectives(Device& device, const Selection in, const Stages s) {
  const Index count = dexel::max(Index{s.padded}, s.niche_heads.size());
  for_each(device, "select: pad", count, [=] DEXEL_DEVICE(Index index) {
    const int i = static_cast<int>(index);
    if (i < s.niche_heads.size()) {
      s.niche_heads[i] = -1;
    }
    // Adding zero turns -0 into 0, whose differences have the right sign.
    for (int k = 0; k < kMaxObjectives && i < s.padded; ++k) {
      const bool used = k < in.objective_count;
      s.value(k, i) = i >= s.members ? kHuge : (used ? in.objectives[k * s.members + i] + 0.0F : 0);
    }
  });
}

template <int kRows>
DEXEL_DEVICE void compare_with_word(const Stages& s, int first, int word) {
  // Several members at a time, so that a lane's own values stay in registers.
  constexpr int kAtOnce = 4;
  float mine[kRows][kLanes];
  std::uint32_t bits[kLanes];
  for (int l = 0; l < kLanes; ++l) {
    bits[l] = 0;
    for (int k = 0; k < kRows; ++k) {
      mine[k][l] = s.value(k, first + l);
    }
  }
  for (int bit = 0; bit < 32; bit += kAtOnce) {
    float theirs[kAtOnce][kRows];
    for (int j = 0; j < kAtOnce; ++j) {
      for (int k = 0; k < kRows; ++k) {
        theirs[j][k] = s.value(k, 32 * word + bit + j);
      }
    }
    for (int l = 0; l < kLanes; ++l) {
      std::uint32_t worse = bits[l] >> kAtOnce;
      for (int j = 0; j < kAtOnce; ++j) {
        // The sign of a difference says that the other member is worse.
        std::uint32_t signs = 0;
        for (int k = 0; k < kRows; ++k) {
          signs |= bit_cast<std::uint32_t>(mine[k][l] - theirs[j][k]);
        }
        worse |= (signs & 0x80000000U) >> (kAtOnce - 1 - j);
      }
      bits[l] = worse;
    }
  }
  std::uint32_t* out = &s.dominator_word(first, word);
  for (int l = 0; l < kLanes; ++l) {
    out[l] = ~bits[l];
  }
}

void find_dominators(Device& device, int objective_count, const Stages s) {
  const int blocks = s.padded / kLanes;
  for_each(
      device, "select: dominance", Index{blocks} * s.words,
      [=] DEXEL_DEVICE(Index item) {
        const int first = static_cast<int>(item % blocks) * kLanes;
        const int word = static_cast<int>(item / blocks);
        if (objective_count <= 3) {
          compare_with_word<3>(s, first, word);
        } else {
          compare_with_word<kMaxObjectives>(s, first, word);
        }
      },
      128);
}

/// Among the unranked members of one word. An equal member counts only if it comes earlier.
DEXEL_DEVICE bool has_dominator(const Stages& s, int i, int word) {
  std::uint32_t bits = s.dominator_word(i, word) & s.unranked[word];
  for (; bits != 0; bits &= bits - 1) {
    const int j = 32 * word + lowest_bit(bits);
    if (j < i || (s.dominator_word(j, i / 32) >> (i % 32) & 1U) == 0) {
      return true;
    }
  }
  return false;
}

/// Peels layers off until there are enough survivors. The unranked set only shrinks, so each
/// member resumes at the word where it last met a dominator.
DEXEL_DEVICE void peel_layers(const Selection& in, const Stages& s) {
  for (int i = lane(); i < s.members; i += kWarp) {
    in.layers[i] = kUnranked;
    s.cursors[i] = 0;
  }
  int layer = -1;
  for (int ranked = 0; ranked < in.survivors.size();) {
    ++layer;
    warp_sync();
    for (int word = lane(); word < s.words; word += kWarp) {
      std::uint32_t bits = 0;
      const int count = dexel::min(32, s.members - 32 * word);
      for (int bit = 0; bit < count; ++bit) {
        bits |= (in.layers[32 * word + bit] == kUnranked ? 1U : 0U) << bit;
      }
      s.unranked[word] = bits;
    }
    warp_sync();
    int found = 0;
    for (int i = lane(); i < s.members; i += kWarp) {
      int word = s.cursors[i];
      if (word == s.words) {
        continue;
      }
      while (word < s.words && !has_dominator(s, i, word)) {
        ++word;
      }
      s.cursors[i] = word;
      if (word == s.words) {
        in.layers[i] = layer;
        ++found;
      }
    }
    ranked += warp_sum(found);
  }
  if (lane() == 0) {
    s.last_layer[0] = layer;
  }
  warp_sync();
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
DEXEL_DEVICE float candidate_value(const Selection& in, const Stages& s, int k, int i) {
  return i < s.members ? s.value(k, i) : in.memory[0].extremes[i - s.members][k];
}

/// Of the first layer and the earlier extreme points, the one that lies closest along `axis`.
DEXEL_DEVICE int extreme_member(const Selection& in, const Stages& s, const float* ideal,
                                const float* scale, int axis) {
  const int candidates = s.members + (in.memory[0].filled != 0 ? in.objective_count : 0);
  float least = kHuge;
  int best = candidates;
  for (int i = lane(); i < candidates; i += kWarp) {
    if (i >= s.members || in.layers[i] == 0) {
      float achievement = 0;
      for (int k = 0; k < in.objective_count; ++k) {
        const float scaled = (candidate_value(in, s, k, i) - ideal[k]) * scale[k];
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
    for (int i = lane(); i < s.members; i += kWarp) {
      low = dexel::min(low, s.value(k, i));
      high = in.layers[i] == 0 ? dexel::max(high, s.value(k, i)) : high;
      worst = dexel::max(worst, s.value(k, i));
    }
    low = warp_min(low);
    next.ideal[k] = low;
    const float range = warp_max(high) - low;
    scale[k] = 1 / (range > 1e-12F ? range : dexel::max(1e-6F, dexel::max(low, -low)));
    widest[k] = dexel::max(1.0F, (warp_max(worst) - low) * scale[k]);
  }
  float extremes[kMaxObjectives][kMaxObjectives] = {};
  for (int axis = 0; axis < in.objective_count; ++axis) {
    const int member = extreme_member(in, s, next.ideal, scale, axis);
    for (int k = 0; k < in.objective_count; ++k) {
      next.extremes[axis][k] = candidate_value(in, s, k, member);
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
/// nearest in angle is one of the few around the member's own place among them.
DEXEL_DEVICE void associate(const Selection& in, const Stages& s, int i) {
  constexpr int kWindow = 4;
  float point[kMaxObjectives];
  float sum = 1e-20F;
  for (int k = 0; k < kMaxObjectives; ++k) {
    point[k] = dexel::min((s.value(k, i) - s.frame[k]) * s.frame[kMaxObjectives + k], 1e12F);
    sum += point[k];
  }
  // The last objective takes what the others leave, and those beyond it are zero.
  float last = 0;
  int low[kMaxObjectives - 1];
  int high[kMaxObjectives - 1];
  for (int k = 0; k < kMaxObjectives; ++k) {
    last = k == in.objective_count - 1 ? point[k] : last;
    if (k < kMaxObjectives - 1) {
      const int place = static_cast<int>(point[k] / sum * static_cast<float>(in.divisions));
      low[k] = k < in.objective_count - 1 ? dexel::max(place - 1, 0) : 0;
      high[k] = k < in.objective_count - 1 ? place - 1 + kWindow : 1;
      point[k] = k < in.objective_count - 1 ? point[k] : 0;
    }
  }
  float least = kHuge;
  int niche = 0;
  for (int c = low[2]; c < high[2]; ++c) {
    for (int b = low[1]; b < high[1]; ++b) {
      for (int a = low[0]; a < high[0] && a + b + c <= in.divisions; ++a) {
        const float w[] = {static_cast<float>(a), static_cast<float>(b), static_cast<float>(c),
                           static_cast<float>(in.divisions - a - b - c)};
        const float along = (point[0] * w[0] + point[1] * w[1] + point[2] * w[2] + last * w[3]) /
                            (w[0] * w[0] + w[1] * w[1] + w[2] * w[2] + w[3] * w[3]);
        const float off[] = {point[0] - along * w[0], point[1] - along * w[1],
                             point[2] - along * w[2], last - along * w[3]};
        const float distance =
            off[0] * off[0] + off[1] * off[1] + off[2] * off[2] + off[3] * off[3];
        niche = distance < least ? a + (in.divisions + 1) * (b + (in.divisions + 1) * c) : niche;
        least = dexel::min(least, distance);
      }
    }
  }
  s.niches[i] = niche;
  s.distances[i] = in.layers[i] < s.last_layer[0] ? -1 : least;
  s.niche_links[i] = atomic_exchange(&s.niche_heads[niche], i);
}

/// Niching takes a member from the emptiest niche, again and again. A member's turn is therefore
/// the number of members ahead of it in its own niche, with ties between niches broken at random.
DEXEL_DEVICE std::uint32_t turn_of(const Selection& in, const Stages& s, int i) {
  if (i >= s.members || in.layers[i] == kUnranked) {
    return INT32_MAX;
  }
  std::uint32_t turn = 0;
  if (in.layers[i] == s.last_layer[0]) {
    turn = 1;
    for (int j = s.niche_heads[s.niches[i]]; j >= 0; j = s.niche_links[j]) {
      const bool ahead = s.distances[j] == s.distances[i] ? j < i : s.distances[j] < s.distances[i];
      turn += ahead ? 1 : 0;
    }
  }
  // An odd multiplier permutes the members, so no two keys are equal.
  const std::uint64_t bits = mix(in.seed, 0);
  const auto shuffled = static_cast<std::uint32_t>(((bits | 1U) * i + (bits >> 32U)) % kMaxMembers);
  return turn * kMaxMembers + shuffled;
}

DEXEL_DEVICE void place_survivors(const Selection& in, const Stages& s, int first) {
  int keys[kLanes];
  int ahead[kLanes];
  for (int l = 0; l < kLanes; ++l) {
    keys[l] = static_cast<int>(s.keys[first + l]);
    ahead[l] = 0;
  }
  for (int j = 0; j < s.members; ++j) {
    const auto other = static_cast<int>(s.keys[j]);
    for (int l = 0; l < kLanes; ++l) {
      ahead[l] += other < keys[l] ? 1 : 0;
    }
  }
  for (int l = 0; l < kLanes; ++l) {
    if (ahead[l] < in.survivors.size()) {
      in.survivors[ahead[l]] = first + l;
    }
  }
}

}  // namespace

void select_survivors(Device& device, const Selection& selection) {
  const Selection in = selection;
  const int padded = divide_up(in.members, kTile) * kTile;
  const int words = divide_up(in.members, 32);
  Buffer<float> values(device, Index{kMaxObjectives} * padded);
  Buffer<std::uint32_t> dominators(device, Index{padded} * words);
  Buffer<std::uint32_t> unranked(device, words);
  Buffer<int> cursors(device, padded);
  Buffer<int> last_layer(device, 1);
  Buffer<float> frame(device, Index{2} * kMaxObjectives);
  Index niche_count = 1;
  for (int k = 1; k < in.objective_count; ++k) {
    niche_count *= in.divisions + 1;
  }
  Buffer<int> niche_heads(device, niche_count);
  Buffer<int> niche_links(device, padded);
  Buffer<int> niches(device, padded);
  Buffer<float> distances(device, padded);
  Buffer<std::uint32_t> keys(device, padded);
  const Stages s{in.members, padded, words,       values,      dominators, unranked,  cursors,
                 last_layer, frame,  niche_heads, niche_links, niches,     distances, keys};

  pad_objectives(device, in, s);
  find_dominators(device, in.objective_count, s);
  for_each_warp(device, "select: layers", 1, [=] DEXEL_DEVICE(Index) {
    peel_layers(in, s);
    find_frame(in, s);
  });
  for_each(device, "select: associate", in.members, [=] DEXEL_DEVICE(Index i) {
    if (in.layers[i] != kUnranked) {
      associate(in, s, static_cast<int>(i));
    }
  });
  for_each(device, "select: niche", padded,
           [=] DEXEL_DEVICE(Index i) { s.keys[i] = turn_of(in, s, static_cast<int>(i)); });
  for_each(
      device, "select: place", padded / kLanes,
      [=] DEXEL_DEVICE(Index block) { place_survivors(in, s, static_cast<int>(block) * kLanes); },
      8);
}

}  // namespace dexel::evolve::DEXEL_BACKEND
