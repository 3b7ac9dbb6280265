// A stand-in for the cuSPARSE calls that Dexel makes: a CSR matrix times a vector, in double
// precision, with 32-bit indices and scalars on the host.
#include <cusparse.h>

#include <stdexcept>

#include "tests/emulator/stand_in.h"

namespace emulator = dexel::emulator;

// NOLINTBEGIN(readability-identifier-naming): the header declares these names.
struct cusparseContext {
  cudaStream_t stream = nullptr;
};

struct cusparseSpMatDescr {
  size_t rows;
  size_t columns;
  size_t entries;
  const int* row_starts;
  const int* column_numbers;
  const double* values;
};

struct cusparseDnVecDescr {
  size_t size;
  const double* values;
};
// NOLINTEND(readability-identifier-naming)

namespace {

cusparseStatus_t refuse(const std::string& why) {
  emulator::report_fault("cuSPARSE: " + why);
  return CUSPARSE_STATUS_INVALID_VALUE;
}

template <class T>
bool is_array(const T* pointer, size_t count) {
  return emulator::device_bytes_at(pointer) >= count * sizeof(T) &&
         reinterpret_cast<std::uintptr_t>(pointer) % sizeof(T) == 0;
}

size_t work_bytes(const cusparseSpMatDescr& matrix) {
  return 256 + matrix.entries / 16;
}

/// Why the arguments of a product are wrong, or null.
const char* product_fault(cusparseHandle_t handle, cusparseOperation_t operation, const void* alpha,
                          cusparseConstSpMatDescr_t matrix, cusparseConstDnVecDescr_t x,
                          const void* beta, cusparseDnVecDescr_t y, cudaDataType type,
                          cusparseSpMVAlg_t algorithm) {
  if (!handle || !alpha || !matrix || !x || !beta || !y) {
    return "a null argument";
  }
  if (emulator::is_device_memory(alpha) || emulator::is_device_memory(beta)) {
    return "a scalar is on the device in host pointer mode";
  }
  if (operation != CUSPARSE_OPERATION_NON_TRANSPOSE || type != CUDA_R_64F) {
    return "the stand-in takes only a plain product in double precision";
  }
  if (algorithm != CUSPARSE_SPMV_ALG_DEFAULT && algorithm != CUSPARSE_SPMV_CSR_ALG1 &&
      algorithm != CUSPARSE_SPMV_CSR_ALG2) {
    return "the algorithm is not one for CSR";
  }
  if (x->size != matrix->columns || y->size != matrix->rows) {
    return "the vectors do not fit the matrix";
  }
  if (x->values < y->values + y->size && y->values < x->values + x->size) {
    return "the vectors overlap";
  }
  return nullptr;
}

void multiply(double alpha, const cusparseSpMatDescr& matrix, const double* input, double beta,
              double* output) {
  const auto starts = emulator::read(matrix.row_starts, matrix.rows + 1);
  const auto columns = emulator::read(matrix.column_numbers, matrix.entries);
  const auto values = emulator::read(matrix.values, matrix.entries);
  const auto x = emulator::read(input, matrix.columns);
  const auto y =
      beta == 0 ? emulator::write(output, matrix.rows) : emulator::update(output, matrix.rows);
  if (starts.front() != 0 || starts.back() != std::ssize(values)) {
    throw std::runtime_error("the row offsets do not span the entries");
  }
  for (size_t row = 0; row < matrix.rows; ++row) {
    if (starts[row + 1] < starts[row] || starts[row + 1] > starts.back()) {
      throw std::runtime_error("the row offsets are not in order");
    }
    double total = 0;
    for (int at = starts[row]; at < starts[row + 1]; ++at) {
      if (columns[at] <= (at > starts[row] ? columns[at - 1] : -1) ||
          columns[at] >= std::ssize(x)) {
        throw std::runtime_error("a row's columns are unsorted, repeated or out of range");
      }
      total += values[at] * x[columns[at]];
    }
    y[row] = alpha * total + (beta == 0 ? 0 : beta * y[row]);
  }
}

}  // namespace

const char* cusparseGetErrorName(cusparseStatus_t status) {
  return status == CUSPARSE_STATUS_SUCCESS ? "CUSPARSE_STATUS_SUCCESS"
                                           : "CUSPARSE_STATUS_INVALID_VALUE";
}

cusparseStatus_t cusparseCreate(cusparseHandle_t* handle) {
  *handle = new cusparseContext;
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseDestroy(cusparseHandle_t handle) {
  delete handle;
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseSetStream(cusparseHandle_t handle, cudaStream_t stream) {
  handle->stream = stream;
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseCreateConstCsr(cusparseConstSpMatDescr_t* description, int64_t rows,
                                        int64_t columns, int64_t entries, const void* row_starts,
                                        const void* column_numbers, const void* values,
                                        cusparseIndexType_t start_type,
                                        cusparseIndexType_t column_type, cusparseIndexBase_t base,
                                        cudaDataType type) {
  if (start_type != CUSPARSE_INDEX_32I || column_type != CUSPARSE_INDEX_32I ||
      base != CUSPARSE_INDEX_BASE_ZERO || type != CUDA_R_64F) {
    return refuse("the stand-in takes only doubles with 32-bit indices from zero");
  }
  if (rows < 0 || columns < 0 || entries < 0 || entries > rows * columns || entries > INT32_MAX) {
    return refuse("the matrix's sizes are impossible");
  }
  const cusparseSpMatDescr matrix = {static_cast<size_t>(rows),
                                     static_cast<size_t>(columns),
                                     static_cast<size_t>(entries),
                                     static_cast<const int*>(row_starts),
                                     static_cast<const int*>(column_numbers),
                                     static_cast<const double*>(values)};
  if (!is_array(matrix.row_starts, rows + 1) || !is_array(matrix.column_numbers, entries) ||
      !is_array(matrix.values, entries)) {
    return refuse("an array of the matrix is short, misaligned or not on the device");
  }
  *description = new cusparseSpMatDescr(matrix);
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseDestroySpMat(cusparseConstSpMatDescr_t description) {
  delete description;
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseCreateConstDnVec(cusparseConstDnVecDescr_t* description, int64_t size,
                                          const void* values, cudaDataType type) {
  if (type != CUDA_R_64F || size < 0 || !is_array(static_cast<const double*>(values), size)) {
    return refuse("a vector is short, misaligned, not of doubles or not on the device");
  }
  *description =
      new cusparseDnVecDescr{static_cast<size_t>(size), static_cast<const double*>(values)};
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseCreateDnVec(cusparseDnVecDescr_t* description, int64_t size, void* values,
                                     cudaDataType type) {
  cusparseConstDnVecDescr_t made = nullptr;
  const cusparseStatus_t status = cusparseCreateConstDnVec(&made, size, values, type);
  *description = const_cast<cusparseDnVecDescr_t>(made);
  return status;
}

cusparseStatus_t cusparseDestroyDnVec(cusparseConstDnVecDescr_t description) {
  delete description;
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseSpMV_bufferSize(cusparseHandle_t handle, cusparseOperation_t operation,
                                         const void* alpha, cusparseConstSpMatDescr_t matrix,
                                         cusparseConstDnVecDescr_t x, const void* beta,
                                         cusparseDnVecDescr_t y, cudaDataType type,
                                         cusparseSpMVAlg_t algorithm, size_t* bytes) {
  if (const char* why =
          product_fault(handle, operation, alpha, matrix, x, beta, y, type, algorithm)) {
    return refuse(why);
  }
  *bytes = work_bytes(*matrix);
  return CUSPARSE_STATUS_SUCCESS;
}

cusparseStatus_t cusparseSpMV(cusparseHandle_t handle, cusparseOperation_t operation,
                              const void* alpha, cusparseConstSpMatDescr_t matrix,
                              cusparseConstDnVecDescr_t x, const void* beta, cusparseDnVecDescr_t y,
                              cudaDataType type, cusparseSpMVAlg_t algorithm, void* work) {
  if (const char* why =
          product_fault(handle, operation, alpha, matrix, x, beta, y, type, algorithm)) {
    return refuse(why);
  }
  if (emulator::device_bytes_at(work) < work_bytes(*matrix)) {
    return refuse("the work buffer is short or not on the device");
  }
  emulator::enqueue(
      handle->stream, "cusparseSpMV",
      [a = *static_cast<const double*>(alpha), b = *static_cast<const double*>(beta),
       copy = *matrix, input = x->values, output = const_cast<double*>(y->values), work] {
        emulator::write(static_cast<char*>(work), work_bytes(copy));
        multiply(a, copy, input, b, output);
      });
  return CUSPARSE_STATUS_SUCCESS;
}
