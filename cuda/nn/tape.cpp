#include "cuda/nn/tape.h"

#include <numeric>

namespace dexel::nn {

Tape::Tape(Blas& blas, Span<const float> parameters, Span<float> gradient)
    : blas_(blas), device_(blas.device()), parameters_(parameters), gradient_(gradient) {}

template <class T>
Span<const T> Tape::keep(const std::vector<T>& values) {
  Buffer<std::byte>& bytes = constants_.emplace_back(device_, values.size() * sizeof(T));
  device_.copy_to_device(bytes.data(), values.data(), bytes.bytes());
  return {reinterpret_cast<const T*>(bytes.data()), std::ssize(values)};
}

const float* Tape::ones(int count) {
  if (ones_.size() < count) {
    ones_ = keep(std::vector<float>(count, 1));
  }
  return ones_.data();
}

Tensor& Tape::output(int rows, int width) {
  const Index size = Index{rows} * width;
  return tensors_.emplace_back(Tensor{rows, width, Buffer<float>(device_, size),
                                      learns() ? zeros<float>(device_, size) : Buffer<float>()});
}

Tensor& Tape::input(const std::vector<float>& values, int width) {
  return tensors_.emplace_back(
      Tensor{static_cast<int>(values.size() / width), width, upload(device_, values), {}});
}

SparsePair Tape::sparse(const SparseMatrix& matrix, int columns) {
  SparsePair pair;
  pair.forward = {keep(matrix.starts), keep(matrix.columns), keep(matrix.weights)};
  if (!learns()) {
    return pair;
  }
  SparseMatrix turned{std::vector<int>(columns + 1), matrix.columns, matrix.weights};
  for (const int column : matrix.columns) {
    ++turned.starts[column + 1];
  }
  std::partial_sum(turned.starts.begin(), turned.starts.end(), turned.starts.begin());
  std::vector<int> next = turned.starts;
  std::vector<int> origins(matrix.columns.size());
  for (int row = 0; row < matrix.rows(); ++row) {
    for (int k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
      const int place = next[matrix.columns[k]]++;
      turned.columns[place] = row;
      turned.weights[place] = matrix.weights[k];
      origins[place] = k;
    }
  }
  pair.transposed = {keep(turned.starts), keep(turned.columns), keep(turned.weights)};
  pair.origins = keep(origins);
  return pair;
}

// out = in W + 1 b
Tensor& Tape::linear(const Dense& layer, Tensor& in) {
  assert(in.width == layer.inputs);
  Tensor& out = output(in.rows, layer.outputs);
  const float* weights = parameters_.data() + layer.offset;
  repeat_row(device_, parameters_.subspan(layer.offset + layer.weights(), out.width), out.values);
  blas_.multiply({in.rows, out.width, in.width}, {in.values.data()}, {weights}, 1,
                 out.values.data());
  // dW = in' d_out, db = 1' d_out, d_in = d_out W'
  backward_steps_.emplace_back([this, layer, weights, &in, &out] {
    const Factor d_out{out.gradient.data()};
    float* d_weights = gradient_.data() + layer.offset;
    blas_.multiply({in.width, out.width, in.rows}, {in.values.data(), true}, d_out, 1, d_weights);
    blas_.multiply({1, out.width, in.rows}, {ones(in.rows)}, d_out, 1, d_weights + layer.weights());
    if (!in.gradient.empty()) {
      blas_.multiply({in.rows, in.width, out.width}, d_out, {weights, true}, 1, in.gradient.data());
    }
  });
  return out;
}

Tensor& Tape::relu(Tensor& in) {
  nn::relu(device_, in.values);
  backward_steps_.emplace_back([this, &in] {
    if (!in.gradient.empty()) {
      relu_backward(device_, in.values, in.gradient);
    }
  });
  return in;
}

Tensor& Tape::add(Tensor& first, Tensor& second) {
  Tensor& out = output(first.rows, first.width);
  nn::add(device_, first.values, second.values, out.values);
  backward_steps_.emplace_back([this, &first, &second, &out] {
    for (Tensor* in : {&first, &second}) {
      if (!in->gradient.empty()) {
        nn::add(device_, in->gradient, out.gradient, in->gradient);
      }
    }
  });
  return out;
}

Tensor& Tape::propagate(const SparsePair& matrix, Tensor& in) {
  Tensor& out = output(static_cast<int>(matrix.forward.starts.size()) - 1, in.width);
  clear(device_, out.values.span());
  return propagate(matrix, in, out);
}

Tensor& Tape::propagate(const SparsePair& matrix, Tensor& in, Tensor& onto) {
  nn::propagate(device_, matrix.forward, in.width, in.values, onto.values);
  backward_steps_.emplace_back([this, matrix, &in, &onto] {
    if (!in.gradient.empty()) {
      nn::propagate(device_, matrix.transposed, in.width, onto.gradient, in.gradient);
    }
  });
  return onto;
}

Tensor& Tape::attend(const SparsePair& graph, Tensor& scores, Tensor& in) {
  Buffer<float>& shares = tensors_.emplace_back().values;
  shares = Buffer<float>(device_, graph.forward.columns.size() * kHeads);
  Tensor& out = output(in.rows, in.width);
  clear(device_, out.values.span());
  attention_shares(device_, graph.forward, scores.values, shares);
  propagate_heads(device_, graph.forward, {}, shares, in.width, in.values, out.values);
  backward_steps_.emplace_back([this, graph, &shares, &scores, &in, &out] {
    if (!in.gradient.empty()) {
      propagate_heads(device_, graph.transposed, graph.origins, shares, in.width, out.gradient,
                      in.gradient);
    }
    if (!scores.gradient.empty()) {
      attention_backward(device_, graph, scores.values, shares, in.width, in.values, out.gradient,
                         scores.gradient);
    }
  });
  return out;
}

void Tape::cross_entropy(Tensor& logits, const std::vector<int>& group_starts,
                         const std::vector<Mark>& marks, float scale, Span<double> total) {
  assert(learns() && std::ssize(marks) == logits.values.size());
  nn::cross_entropy(device_, {keep(group_starts), keep(marks)}, logits.values, scale,
                    logits.gradient, total);
}

void Tape::backward() {
  for (; !backward_steps_.empty(); backward_steps_.pop_back()) {
    backward_steps_.back()();
  }
}

}  // namespace dexel::nn
