#include "cuda/fem/linear_algebra.h"

#if DEXEL_WITH_CUDA

#include <cusparse.h>

#include <algorithm>
#include <string>

#include "cuda/runtime/shared_library.h"

namespace dexel::fem {
namespace {

#define DEXEL_CUSPARSE(name) library.function<decltype(name)>(#name)

struct Cusparse {
  SharedLibrary library{"libcusparse.so." + std::to_string(CUSPARSE_VER_MAJOR)};
  decltype(&cusparseGetErrorName) error_name = DEXEL_CUSPARSE(cusparseGetErrorName);
  decltype(&cusparseCreate) create = DEXEL_CUSPARSE(cusparseCreate);
  decltype(&cusparseDestroy) destroy = DEXEL_CUSPARSE(cusparseDestroy);
  decltype(&cusparseSetStream) set_stream = DEXEL_CUSPARSE(cusparseSetStream);
  decltype(&cusparseCreateConstCsr) create_matrix = DEXEL_CUSPARSE(cusparseCreateConstCsr);
  decltype(&cusparseDestroySpMat) destroy_matrix = DEXEL_CUSPARSE(cusparseDestroySpMat);
  decltype(&cusparseCreateConstDnVec) create_input = DEXEL_CUSPARSE(cusparseCreateConstDnVec);
  decltype(&cusparseCreateDnVec) create_output = DEXEL_CUSPARSE(cusparseCreateDnVec);
  decltype(&cusparseDestroyDnVec) destroy_vector = DEXEL_CUSPARSE(cusparseDestroyDnVec);
  decltype(&cusparseSpMV_bufferSize) work_size = DEXEL_CUSPARSE(cusparseSpMV_bufferSize);
  decltype(&cusparseSpMV) multiply = DEXEL_CUSPARSE(cusparseSpMV);

  void check(cusparseStatus_t status) const {
    if (status != CUSPARSE_STATUS_SUCCESS) {
      throw Error(std::string("cuSPARSE failed: ") + error_name(status));
    }
  }
};

template <class Handle>
using CusparseOwner = std::unique_ptr<std::remove_pointer_t<Handle>, cusparseStatus_t (*)(Handle)>;

class CusparseProduct final : public StiffnessProduct {
 public:
  CusparseProduct(Device& device, ElementOperator matrix)
      : device_(device), matrix_(matrix), storage_(device, matrix.grid) {
    cusparseHandle_t handle = nullptr;
    api_.check(api_.create(&handle));
    handle_.reset(handle);
    api_.check(api_.set_stream(handle, static_cast<cudaStream_t>(device.stream())));
    const SparseMatrix arrays = storage_.view();
    cusparseConstSpMatDescr_t description = nullptr;
    api_.check(api_.create_matrix(&description, matrix.grid.unknowns(), matrix.grid.unknowns(),
                                  arrays.values.size(), arrays.row_starts.data(),
                                  arrays.columns.data(), arrays.values.data(), CUSPARSE_INDEX_32I,
                                  CUSPARSE_INDEX_32I, CUSPARSE_INDEX_BASE_ZERO, CUDA_R_64F));
    description_.reset(description);
  }

  void update() override { assemble_elements(device_, matrix_, storage_.view()); }

  void multiply(Span<const double> x, Span<double> out) override {
    cusparseConstDnVecDescr_t input = nullptr;
    api_.check(api_.create_input(&input, x.size(), x.data(), CUDA_R_64F));
    const CusparseOwner<cusparseConstDnVecDescr_t> input_owner(input, api_.destroy_vector);
    cusparseDnVecDescr_t output = nullptr;
    api_.check(api_.create_output(&output, out.size(), out.data(), CUDA_R_64F));
    const CusparseOwner<cusparseConstDnVecDescr_t> output_owner(output, api_.destroy_vector);

    const double one = 1;
    const double zero = 0;
    // The second algorithm is the one that gives the same bits on every run.
    const auto call = [&](auto* function, auto* work) {
      api_.check(function(handle_.get(), CUSPARSE_OPERATION_NON_TRANSPOSE, &one, description_.get(),
                          input, &zero, output, CUDA_R_64F, CUSPARSE_SPMV_CSR_ALG2, work));
    };
    if (work_.empty()) {
      std::size_t bytes = 0;
      call(api_.work_size, &bytes);
      work_ = Buffer<std::byte>(device_, std::max<Index>(1, static_cast<Index>(bytes)));
    }
    device_.launch("cusparseSpMV", out.size(), [&] { call(api_.multiply, work_.data()); });
  }

 private:
  Cusparse api_;
  Device& device_;
  ElementOperator matrix_;
  SparseStorage storage_;
  Buffer<std::byte> work_;
  CusparseOwner<cusparseHandle_t> handle_{nullptr, api_.destroy};
  CusparseOwner<cusparseConstSpMatDescr_t> description_{nullptr, api_.destroy_matrix};
};

}  // namespace

std::unique_ptr<StiffnessProduct> cusparse_product(Device& device, ElementOperator matrix) {
  return std::make_unique<CusparseProduct>(device, matrix);
}

}  // namespace dexel::fem

#else

namespace dexel::fem {

std::unique_ptr<StiffnessProduct> cusparse_product(Device& /*device*/, ElementOperator /*matrix*/) {
  throw Error("this build has no CUDA, so it cannot use cuSPARSE");
}

}  // namespace dexel::fem

#endif
