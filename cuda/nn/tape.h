// Runs layers on the device, and remembers how to run them backwards. Nothing here waits for it.
#pragma once

#include <deque>
#include <functional>

#include "cuda/nn/blas.h"
#include "cuda/nn/layers.h"

namespace dexel::nn {

/// A sparse matrix on the host, built row after row.
struct SparseMatrix {
  std::vector<int> starts{0};
  std::vector<int> columns{};
  std::vector<float> weights{};

  void add(int column, float weight) {
    columns.push_back(column);
    weights.push_back(weight);
  }
  void end_row() { starts.push_back(static_cast<int>(columns.size())); }
  int rows() const { return static_cast<int>(starts.size()) - 1; }
};

/// A place in the parameters: `inputs` by `outputs` weights, and then `outputs` biases.
struct Dense {
  Index offset = 0;
  int inputs = 0;
  int outputs = 0;

  Index weights() const { return Index{inputs} * outputs; }
  Index end() const { return offset + weights() + outputs; }
};

/// Lives as long as its tape.
struct Tensor {
  int rows = 0;
  int width = 0;
  Buffer<float> values;
  Buffer<float> gradient;  ///< Empty for an input, and when nothing is being learnt.
};

class Tape {
 public:
  /// `gradient` is as long as `parameters`, or empty for a forward pass alone.
  Tape(Blas& blas, Span<const float> parameters, Span<float> gradient = {});
  Tape(const Tape&) = delete;
  Tape& operator=(const Tape&) = delete;

  Tensor& input(const std::vector<float>& values, int width);
  /// Copies the matrix, which has `columns` columns, to the device.
  SparsePair sparse(const SparseMatrix& matrix, int columns);

  Tensor& linear(const Dense& layer, Tensor& in);
  /// In place, so `in` must feed nothing else.
  Tensor& relu(Tensor& in);
  Tensor& add(Tensor& first, Tensor& second);
  Tensor& propagate(const SparsePair& matrix, Tensor& in);
  /// Adds the product to `onto`, which must feed nothing else and not come from `relu`.
  Tensor& propagate(const SparsePair& matrix, Tensor& in, Tensor& onto);
  /// Graph attention. `scores` has 2 kHeads columns: see `attention_shares`.
  Tensor& attend(const SparsePair& graph, Tensor& scores, Tensor& in);

  /// Adds to total[0] what `nn::cross_entropy` says. `logits` must feed nothing else.
  void cross_entropy(Tensor& logits, const std::vector<int>& group_starts,
                     const std::vector<Mark>& marks, float scale, Span<double> total);

  /// Adds the gradient of all losses to the parameters' gradient.
  void backward();

 private:
  bool learns() const { return !gradient_.empty(); }
  Tensor& output(int rows, int width);
  template <class T>
  Span<const T> keep(const std::vector<T>& values);
  const float* ones(int count);

  Blas& blas_;
  Device& device_;
  Span<const float> parameters_;
  Span<float> gradient_;
  std::deque<Tensor> tensors_;
  std::vector<Buffer<std::byte>> constants_;
  Span<const float> ones_;
  std::vector<std::function<void()>> backward_steps_;
};

}  // namespace dexel::nn
