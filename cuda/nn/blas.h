// Dense matrix products: cuBLAS on a GPU, OpenBLAS on the CPU. Each is loaded on first use.
#pragma once

#include "cuda/runtime/device.h"

namespace dexel::nn {

/// Row after row, without padding.
struct Factor {
  const float* data = nullptr;
  bool transposed = false;  ///< Whether the memory holds the factor's transpose.
};

/// The result has `rows` by `columns` elements, each a sum of `depth` terms.
struct ProductSize {
  int rows = 0;
  int columns = 0;
  int depth = 0;
};

class Blas {
 public:
  explicit Blas(Device& device);
  Blas(const Blas&) = delete;
  Blas& operator=(const Blas&) = delete;
  ~Blas();

  Device& device() const { return device_; }

  /// result = left right + keep result. If `keep` is 0, `result` may be uninitialised.
  void multiply(ProductSize size, Factor left, Factor right, float keep, float* result);

 private:
  Device& device_;
  [[maybe_unused]] void* cublas_handle_ = nullptr;
};

}  // namespace dexel::nn
