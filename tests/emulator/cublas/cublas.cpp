// A stand-in for the cuBLAS calls that Dexel makes: the single-precision matrix product, with its
// scalars on the host.
#include <cublas_v2.h>

#include <algorithm>
#include <vector>

#include "tests/emulator/stand_in.h"

namespace emulator = dexel::emulator;

struct cublasContext {  // NOLINT(readability-identifier-naming): the header declares it.
  cudaStream_t stream = nullptr;
};

namespace {

/// A column-major matrix as it is stored.
struct Stored {
  const float* data;
  int rows;
  int columns;
  int leading;
  bool transposed;

  size_t extent() const {
    return rows > 0 && columns > 0 ? static_cast<size_t>(leading) * (columns - 1) + rows : 0;
  }
  bool overlaps(const Stored& other) const {
    return data < other.data + other.extent() && other.data < data + extent();
  }
  /// The columns, each checked as a read of device memory.
  std::vector<std::span<const float>> read() const {
    std::vector<std::span<const float>> all;
    for (size_t j = 0; rows > 0 && j < static_cast<size_t>(columns); ++j) {
      all.push_back(emulator::read(data + j * leading, rows));
    }
    return all;
  }
};

Stored operand(cublasOperation_t operation, const float* data, int rows, int columns, int leading) {
  return operation == CUBLAS_OP_N ? Stored{data, rows, columns, leading, false}
                                  : Stored{data, columns, rows, leading, true};
}

/// Why the product is not allowed, or null.
const char* fault_of(const Stored& a, const Stored& b, const Stored& c) {
  for (const Stored& matrix : {a, b, c}) {
    if (matrix.rows < 0 || matrix.columns < 0) {
      return "a size is negative";
    }
    if (matrix.leading < std::max(1, matrix.rows)) {
      return "a leading dimension is below the rows";
    }
    if (emulator::device_bytes_at(matrix.data) < sizeof(float) * matrix.extent()) {
      return "a matrix is short or not on the device";
    }
  }
  return c.overlaps(a) || c.overlaps(b) ? "the result overlaps a factor" : nullptr;
}

void multiply(float alpha, const Stored& a, const Stored& b, float beta, const Stored& c,
              float* result) {
  const std::vector<std::span<const float>> left = a.read();
  const std::vector<std::span<const float>> right = b.read();
  const int depth = a.transposed ? a.rows : a.columns;
  for (int j = 0; j < c.columns; ++j) {
    float* start = result + static_cast<size_t>(j) * c.leading;
    const std::span<float> column =
        beta == 0 ? emulator::write(start, c.rows) : emulator::update(start, c.rows);
    for (int i = 0; i < c.rows; ++i) {
      float total = 0;
      for (int k = 0; k < depth; ++k) {
        total +=
            (a.transposed ? left[i][k] : left[k][i]) * (b.transposed ? right[k][j] : right[j][k]);
      }
      column[i] = alpha * total + (beta == 0 ? 0 : beta * column[i]);
    }
  }
}

cublasStatus_t refuse(const std::string& why) {
  emulator::report_fault("cuBLAS: " + why);
  return CUBLAS_STATUS_INVALID_VALUE;
}

}  // namespace

cublasStatus_t cublasCreate_v2(cublasHandle_t* handle) {
  *handle = new cublasContext;
  return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasDestroy_v2(cublasHandle_t handle) {
  if (handle == nullptr) {
    return CUBLAS_STATUS_NOT_INITIALIZED;
  }
  cudaDeviceSynchronize();
  delete handle;
  return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSetStream_v2(cublasHandle_t handle, cudaStream_t stream) {
  if (handle == nullptr) {
    return CUBLAS_STATUS_NOT_INITIALIZED;
  }
  handle->stream = stream;
  return CUBLAS_STATUS_SUCCESS;
}

const char* cublasGetStatusName(cublasStatus_t status) {
  return status == CUBLAS_STATUS_SUCCESS           ? "CUBLAS_STATUS_SUCCESS"
         : status == CUBLAS_STATUS_NOT_INITIALIZED ? "CUBLAS_STATUS_NOT_INITIALIZED"
                                                   : "CUBLAS_STATUS_INVALID_VALUE";
}

cublasStatus_t cublasSgemm_v2(cublasHandle_t handle, cublasOperation_t transa,
                              cublasOperation_t transb, int m, int n, int k, const float* alpha,
                              const float* a, int lda, const float* b, int ldb, const float* beta,
                              float* c, int ldc) {
  if (handle == nullptr) {
    return CUBLAS_STATUS_NOT_INITIALIZED;
  }
  for (const float* scalar : {alpha, beta}) {
    if (scalar == nullptr || emulator::is_device_memory(scalar)) {
      return refuse("in host pointer mode, alpha and beta must be on the host");
    }
  }
  const Stored left = operand(transa, a, m, k, lda);
  const Stored right = operand(transb, b, k, n, ldb);
  const Stored result = operand(CUBLAS_OP_N, c, m, n, ldc);
  if (const char* fault = fault_of(left, right, result)) {
    return refuse(fault);
  }
  if (result.extent() > 0) {
    emulator::enqueue(handle->stream, "cublasSgemm", [=, scale = *alpha, keep = *beta] {
      multiply(scale, left, right, keep, result, c);
    });
  }
  return CUBLAS_STATUS_SUCCESS;
}
