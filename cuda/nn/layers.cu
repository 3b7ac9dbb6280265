#include "cuda/nn/layers.h"
#include "cuda/runtime/launch.h"

namespace dexel::nn::DEXEL_BACKEND {
namespace {

constexpr float kLeak = 0.2F;
constexpr float kLowest = -1e30F;
/// Items a CPU thread takes at once, where each is one number, and where each is a row.
constexpr Index kNumbersGrain = 1 << 16;
constexpr Index kRowsGrain = 1024;

DEXEL_DEVICE float raw_score(Span<const float> scores, Index row, Index column, int head) {
  return scores[row * 2 * kHeads + head] + scores[column * 2 * kHeads + kHeads + head];
}

DEXEL_DEVICE float leaky(float value) {
  return value > 0 ? value : kLeak * value;
}

/// Zero for what is negligible: subnormal numbers would slow every product after them.
DEXEL_DEVICE float small_exp(float value) {
  return value < -30 ? 0 : expf(value);
}

/// So many columns are summed in registers at once: one a GPU thread, or a few vectors on the CPU.
constexpr int kStrip = 32;

template <int kColumns>
DEXEL_DEVICE void gather_strip(SparseRows matrix, Index row, int width, const float* in,
                               float* out) {
  float sums[kColumns];
  for (int j = 0; j < kColumns; ++j) {
    sums[j] = out[row * width + j];
  }
  for (int k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
    const float weight = matrix.weights[k];
    const float* from = in + Index{matrix.columns[k]} * width;
    for (int j = 0; j < kColumns; ++j) {
      sums[j] += weight * from[j];
    }
  }
  for (int j = 0; j < kColumns; ++j) {
    out[row * width + j] = sums[j];
  }
}

/// So many lanes share a group of logits. Most groups have one for each face, too few for a warp.
constexpr int kTeam = kWarp < 8 ? kWarp : 8;

/// One number for a group's allowed logits, and one for the right ones among them.
struct ByMark {
  float allowed;
  float right;
};

template <class Combine>
DEXEL_DEVICE ByMark across_team(ByMark own, Combine combine) {
  for (int distance = kTeam / 2; distance > 0; distance /= 2) {
    own = {combine(own.allowed, warp_broadcast(own.allowed, lane() ^ distance)),
           combine(own.right, warp_broadcast(own.right, lane() ^ distance))};
  }
  return own;
}

/// exp(logit - offset) where the mark counts, and otherwise 0.
DEXEL_DEVICE ByMark masses_of(float logit, Mark mark, ByMark offset) {
  return {small_exp(mark >= Mark::kAllowed ? logit - offset.allowed : kLowest),
          small_exp(mark == Mark::kRight ? logit - offset.right : kLowest)};
}

/// log(sum(exp)) of a group, of which this lane has every kTeam-th logit. A whole warp calls it.
DEXEL_DEVICE ByMark log_masses(Choices choices, Span<const float> logits, int first, int end) {
  ByMark top{kLowest, kLowest};
  for (int i = first; i < end; i += kTeam) {
    const float logit = logits[i];
    const Mark mark = choices.marks[i];
    top = {dexel::max(top.allowed, mark >= Mark::kAllowed ? logit : kLowest),
           dexel::max(top.right, mark == Mark::kRight ? logit : kLowest)};
  }
  top = across_team(top, [](float a, float b) { return dexel::max(a, b); });
  ByMark mass{};
  for (int i = first; i < end; i += kTeam) {
    const ByMark own = masses_of(logits[i], choices.marks[i], top);
    mass = {mass.allowed + own.allowed, mass.right + own.right};
  }
  mass = across_team(mass, [](float a, float b) { return a + b; });
  return {top.allowed + logf(mass.allowed), top.right + logf(mass.right)};
}

}  // namespace

void repeat_row(Device& device, Span<const float> row, Span<float> matrix) {
  const auto fill = [=] DEXEL_DEVICE(Index i) {
    for (Index j = lane(); j < row.size(); j += kWarp) {
      matrix[i * row.size() + j] = row[j];
    }
  };
  for_each_warp(device, "bias", matrix.size() / row.size(), fill, kRowsGrain);
}

void add(Device& device, Span<const float> first, Span<const float> second, Span<float> result) {
  const auto apply = [=] DEXEL_DEVICE(Index i) { result[i] = first[i] + second[i]; };
  for_each(device, "add", result.size(), apply, kNumbersGrain);
}

void relu(Device& device, Span<float> values) {
  const auto apply = [=] DEXEL_DEVICE(Index i) { values[i] = dexel::max(values[i], 0.0F); };
  for_each(device, "relu", values.size(), apply, kNumbersGrain);
}

void relu_backward(Device& device, Span<const float> out, Span<float> gradient) {
  const auto apply = [=] DEXEL_DEVICE(Index i) {
    const float passed = gradient[i];
    gradient[i] = out[i] > 0 ? passed : 0;
  };
  for_each(device, "relu backward", out.size(), apply, kNumbersGrain);
}

// A warp takes a row, so it reads each neighbour's row in one piece.
void propagate(Device& device, SparseRows matrix, int width, Span<const float> in,
               Span<float> out) {
  const auto gather = [=] DEXEL_DEVICE(Index row) {
    for (int first = lane(); first < width; first += kStrip) {
      if (first + kStrip - kWarp < width) {
        gather_strip<kStrip / kWarp>(matrix, row, width, in.data() + first, out.data() + first);
      } else {
        for (int j = first; j < width; j += kWarp) {
          gather_strip<1>(matrix, row, width, in.data() + j, out.data() + j);
        }
      }
    }
  };
  for_each_warp(device, "propagate", matrix.starts.size() - 1, gather, kRowsGrain);
}

void attention_shares(Device& device, SparseRows graph, Span<const float> scores,
                      Span<float> shares) {
  const auto softmax = [=] DEXEL_DEVICE(Index item) {
    const Index row = item / kHeads;
    const int head = static_cast<int>(item % kHeads);
    const Index first = graph.starts[row];
    const Index last = graph.starts[row + 1];
    float top = kLowest;
    for (Index k = first; k < last; ++k) {
      top = dexel::max(top, leaky(raw_score(scores, row, graph.columns[k], head)));
    }
    float mass = 0;
    for (Index k = first; k < last; ++k) {
      const float share = small_exp(leaky(raw_score(scores, row, graph.columns[k], head)) - top);
      shares[k * kHeads + head] = share;
      mass += share;
    }
    for (Index k = first; k < last; ++k) {
      shares[k * kHeads + head] /= mass;
    }
  };
  for_each(device, "attention shares", (graph.starts.size() - 1) * kHeads, softmax);
}

void propagate_heads(Device& device, SparseRows graph, Span<const int> origins,
                     Span<const float> shares, int width, Span<const float> in, Span<float> out) {
  // Column j belongs to head j % kHeads.
  const auto gather = [=] DEXEL_DEVICE(Index row) {
    for (int k = graph.starts[row]; k < graph.starts[row + 1]; ++k) {
      const Index entry = origins.empty() ? k : origins[k];
      const Index from = Index{graph.columns[k]} * width;
      for (int j = lane(); j < width; j += kWarp) {
        out[row * width + j] += shares[entry * kHeads + j % kHeads] * in[from + j];
      }
    }
  };
  for_each_warp(device, "propagate heads", graph.starts.size() - 1, gather, kRowsGrain);
}

// With a the shares and g_ij = d_out_i . in_j, the gradient of the raw score of (i, j) is
// leaky' a_ij (g_ij - sum_k a_ik g_ik). A node's scores collect it over its row and its column.
void attention_backward(Device& device, SparsePair graph, Span<const float> scores,
                        Span<const float> shares, int width, Span<const float> in,
                        Span<const float> d_out, Span<float> d_scores) {
  Buffer<float> scratch(device, shares.size());
  const Span<float> d_raw = scratch;
  const SparseRows rows = graph.forward;
  const auto along_rows = [=] DEXEL_DEVICE(Index item) {
    const Index row = item / kHeads;
    const int head = static_cast<int>(item % kHeads);
    float mean = 0;
    for (Index k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
      const Index from = Index{rows.columns[k]} * width;
      float product = 0;
      for (int j = head; j < width; j += kHeads) {
        product += d_out[row * width + j] * in[from + j];
      }
      d_raw[k * kHeads + head] = product;
      mean += shares[k * kHeads + head] * product;
    }
    float total = 0;
    for (Index k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
      const float slope = raw_score(scores, row, rows.columns[k], head) > 0 ? 1 : kLeak;
      const float value = slope * shares[k * kHeads + head] * (d_raw[k * kHeads + head] - mean);
      d_raw[k * kHeads + head] = value;
      total += value;
    }
    d_scores[row * 2 * kHeads + head] += total;
  };
  const auto along_columns = [=] DEXEL_DEVICE(Index item) {
    const Index column = item / kHeads;
    const int head = static_cast<int>(item % kHeads);
    float total = 0;
    for (int k = graph.transposed.starts[column]; k < graph.transposed.starts[column + 1]; ++k) {
      total += d_raw[Index{graph.origins[k]} * kHeads + head];
    }
    d_scores[column * 2 * kHeads + kHeads + head] += total;
  };
  const Index items = (rows.starts.size() - 1) * kHeads;
  for_each(device, "attention backward rows", items, along_rows);
  for_each(device, "attention backward columns", items, along_columns);
}

void cross_entropy(Device& device, Choices choices, Span<const float> logits, float scale,
                   Span<float> d_logits, Span<double> total) {
  const Index groups = choices.starts.size() - 1;
  Buffer<float> scratch(device, groups);
  const Span<float> losses = scratch;
  const auto judge = [=] DEXEL_DEVICE(Index item) {
    const Index group = item * (kWarp / kTeam) + lane() / kTeam;
    const int first = choices.starts[dexel::min(group, groups)] + lane() % kTeam;
    const int end = choices.starts[dexel::min(group + 1, groups)];
    const ByMark logs = log_masses(choices, logits, first, end);
    for (int i = first; i < end; i += kTeam) {
      const ByMark shares = masses_of(logits[i], choices.marks[i], logs);
      d_logits[i] = scale * (shares.allowed - shares.right);
    }
    if (lane() % kTeam == 0 && group < groups) {
      losses[group] = scale * (logs.allowed - logs.right);
    }
  };
  for_each_warp(device, "cross entropy", divide_up(groups, kWarp / kTeam), judge, kRowsGrain);
  const auto add_up = [=] DEXEL_DEVICE(Index) {
    double part = 0;
    for (Index group = lane(); group < groups; group += kWarp) {
      part += losses[group];
    }
    part = warp_sum(part);
    if (lane() == 0) {
      total[0] += part;
    }
  };
  for_each_warp(device, "total loss", 1, add_up);
}

void adam(Device& device, AdamStep step, Span<float> gradient, Span<float> first,
          Span<float> second, Span<float> parameters) {
  const auto update = [=] DEXEL_DEVICE(Index i) {
    const float slope = gradient[i];
    const float mean = slope + AdamStep::kFirstDecay * (first[i] - slope);
    const float square = slope * slope + AdamStep::kSecondDecay * (second[i] - slope * slope);
    parameters[i] -= step.rate * (mean / step.first_correction) /
                     (sqrtf(square / step.second_correction) + AdamStep::kEpsilon);
    // A unit that never fires would let its moments decay into slow subnormal numbers.
    first[i] = fabsf(mean) < 1e-30F ? 0 : mean;
    second[i] = square < 1e-30F ? 0 : square;
    gradient[i] = 0;
  };
  for_each(device, "adam", parameters.size(), update, kNumbersGrain);
}

}  // namespace dexel::nn::DEXEL_BACKEND
