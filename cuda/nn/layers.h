// The kernels of graph networks, forward and backward. A matrix has one row for each node, and a
// batch of graphs is one graph of several components. No kernel uses atomics: backward passes read
// the transposed graph, so every sum has a fixed order.
#pragma once

#include "cuda/runtime/kernel.h"

namespace dexel::nn {

/// Compressed sparse rows.
struct SparseRows {
  Span<const int> starts;  ///< One more than there are rows.
  Span<const int> columns;
  Span<const float> weights;
};

struct SparsePair {
  SparseRows forward;
  SparseRows transposed;
  Span<const int> origins;  ///< For each entry of `transposed`, its place in `forward`.
};

/// What a logit stands for.
enum class Mark : std::uint8_t { kMasked, kAllowed, kRight };

/// Logits in groups, of each of which one is chosen.
struct Choices {
  Span<const int> starts;  ///< One more than there are groups.
  Span<const Mark> marks;
};

inline constexpr int kHeads = 4;

struct AdamStep {
  float rate = 0;
  float first_correction = 1;   ///< 1 - kFirstDecay^t
  float second_correction = 1;  ///< 1 - kSecondDecay^t

  static constexpr float kFirstDecay = 0.9F;
  static constexpr float kSecondDecay = 0.999F;
  static constexpr float kEpsilon = 1e-6F;
};

/// Makes every row of `matrix` a copy of `row`.
DEXEL_KERNEL(repeat_row, void(Device& device, Span<const float> row, Span<float> matrix));

/// `result` may be either operand.
DEXEL_KERNEL(add, void(Device& device, Span<const float> first, Span<const float> second,
                       Span<float> result));

/// Both work in place.
DEXEL_KERNEL(relu, void(Device& device, Span<float> values));
DEXEL_KERNEL(relu_backward, void(Device& device, Span<const float> out, Span<float> gradient));

/// out += matrix in. With the right matrix it passes messages, pools or gathers.
DEXEL_KERNEL(propagate, void(Device& device, SparseRows matrix, int width, Span<const float> in,
                             Span<float> out));

/// For each entry (i, j) and head h, the softmax over row i of
/// LeakyReLU(scores[i][h] + scores[j][kHeads + h]).
DEXEL_KERNEL(attention_shares,
             void(Device& device, SparseRows graph, Span<const float> scores, Span<float> shares));

/// Like `propagate`, with the shares as weights: each head has its own part of the columns. Entry
/// k has the shares at origins[k], or at k if `origins` is empty.
DEXEL_KERNEL(propagate_heads,
             void(Device& device, SparseRows graph, Span<const int> origins,
                  Span<const float> shares, int width, Span<const float> in, Span<float> out));

/// Adds the gradient of the scores, given that of what `propagate_heads` made of `in`.
DEXEL_KERNEL(attention_backward, void(Device& device, SparsePair graph, Span<const float> scores,
                                      Span<const float> shares, int width, Span<const float> in,
                                      Span<const float> d_out, Span<float> d_scores));

/// For each group, `scale` times -log of the softmax's mass on the right logits. Adds the losses to
/// total[0], and stores their gradient.
DEXEL_KERNEL(cross_entropy, void(Device& device, Choices choices, Span<const float> logits,
                                 float scale, Span<float> d_logits, Span<double> total));

/// Also clears the gradient.
DEXEL_KERNEL(adam, void(Device& device, AdamStep step, Span<float> gradient, Span<float> first,
                        Span<float> second, Span<float> parameters));

}  // namespace dexel::nn
