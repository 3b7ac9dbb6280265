// A stand-in for the cuSOLVER calls that Dexel makes: dense Cholesky on the lower triangle.
#include <cusolverDn.h>

#include <algorithm>
#include <cmath>

#include "tests/emulator/stand_in.h"

namespace emulator = dexel::emulator;

struct cusolverDnContext {  // NOLINT(readability-identifier-naming): the header declares it.
  cudaStream_t stream = nullptr;
};

namespace {

cusolverStatus_t refuse(const std::string& why) {
  emulator::report_fault("cuSOLVER: " + why);
  return CUSOLVER_STATUS_INVALID_VALUE;
}

int work_words(int size) {
  return 32 + size;
}

/// Why a column-major matrix is wrong, or null.
const char* matrix_fault(const double* matrix, int rows, int columns, int leading) {
  if (rows < 0 || columns < 0 || leading < std::max(1, rows)) {
    return "a size is negative, or a leading dimension is below the rows";
  }
  if (emulator::device_bytes_at(matrix) < sizeof(double) * leading * columns) {
    return "a matrix is short or not on the device";
  }
  return nullptr;
}

const char* factor_fault(cublasFillMode_t triangle, int size, const double* matrix, int leading) {
  return triangle != CUBLAS_FILL_MODE_LOWER ? "the stand-in takes only the lower triangle"
                                            : matrix_fault(matrix, size, size, leading);
}

/// Zero, or the order of the first leading minor that is not positive definite.
int factor(std::span<double> matrix, size_t size, size_t leading) {
  for (size_t j = 0; j < size; ++j) {
    double* column = &matrix[j * leading];
    for (size_t k = 0; k < j; ++k) {
      const double* earlier = &matrix[k * leading];
      for (size_t i = j; earlier[j] != 0 && i < size; ++i) {
        column[i] -= earlier[i] * earlier[j];
      }
    }
    if (!(column[j] > 0)) {
      return static_cast<int>(j + 1);
    }
    const double root = std::sqrt(column[j]);
    for (size_t i = j; i < size; ++i) {
      column[i] /= root;
    }
  }
  return 0;
}

void substitute(std::span<const double> factors, size_t size, size_t leading, double* x) {
  for (size_t j = 0; j < size; ++j) {
    x[j] /= factors[j * leading + j];
    for (size_t i = j + 1; i < size; ++i) {
      x[i] -= factors[j * leading + i] * x[j];
    }
  }
  for (size_t j = size; j-- > 0;) {
    for (size_t i = j + 1; i < size; ++i) {
      x[j] -= factors[j * leading + i] * x[i];
    }
    x[j] /= factors[j * leading + j];
  }
}

}  // namespace

cusolverStatus_t cusolverDnCreate(cusolverDnHandle_t* handle) {
  *handle = new cusolverDnContext;
  return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnDestroy(cusolverDnHandle_t handle) {
  delete handle;
  return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnSetStream(cusolverDnHandle_t handle, cudaStream_t stream) {
  handle->stream = stream;
  return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnDpotrf_bufferSize(cusolverDnHandle_t /*handle*/,
                                             cublasFillMode_t triangle, int size, double* matrix,
                                             int leading, int* words) {
  if (const char* why = factor_fault(triangle, size, matrix, leading)) {
    return refuse(why);
  }
  *words = work_words(size);
  return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnDpotrf(cusolverDnHandle_t handle, cublasFillMode_t triangle, int size,
                                  double* matrix, int leading, double* work, int words, int* info) {
  if (const char* why = factor_fault(triangle, size, matrix, leading)) {
    return refuse(why);
  }
  if (words < work_words(size) || emulator::device_bytes_at(work) < sizeof(double) * words) {
    return refuse("the work buffer is short or not on the device");
  }
  if (!emulator::is_device_memory(info)) {
    return refuse("devInfo is not on the device");
  }
  emulator::enqueue(handle->stream, "cusolverDnDpotrf", [=] {
    emulator::write(work, words);
    emulator::write(info, 1)[0] =
        factor(emulator::update(matrix, static_cast<size_t>(leading) * size), size, leading);
  });
  return CUSOLVER_STATUS_SUCCESS;
}

cusolverStatus_t cusolverDnDpotrs(cusolverDnHandle_t handle, cublasFillMode_t triangle, int size,
                                  int count, const double* factors, int leading, double* sides,
                                  int sides_leading, int* info) {
  for (const char* why : {factor_fault(triangle, size, factors, leading),
                          matrix_fault(sides, size, count, sides_leading)}) {
    if (why != nullptr) {
      return refuse(why);
    }
  }
  if (!emulator::is_device_memory(info)) {
    return refuse("devInfo is not on the device");
  }
  emulator::enqueue(handle->stream, "cusolverDnDpotrs", [=] {
    const auto lower = emulator::read(factors, static_cast<size_t>(leading) * size);
    const auto values = emulator::update(sides, static_cast<size_t>(sides_leading) * count);
    for (size_t first = 0; first < values.size(); first += sides_leading) {
      substitute(lower, size, leading, &values[first]);
    }
    emulator::write(info, 1)[0] = 0;
  });
  return CUSOLVER_STATUS_SUCCESS;
}
