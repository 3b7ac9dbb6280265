#include "cuda/fem/linear_algebra.h"

#if DEXEL_WITH_CUDA

#include <cusolverDn.h>

#include <algorithm>
#include <string>

#include "cuda/runtime/shared_library.h"

namespace dexel::fem {
namespace {

#define DEXEL_CUSOLVER(name) library.function<decltype(name)>(#name)

struct Cusolver {
  SharedLibrary library{"libcusolver.so." + std::to_string(CUSOLVER_VER_MAJOR)};
  decltype(&cusolverDnCreate) create = DEXEL_CUSOLVER(cusolverDnCreate);
  decltype(&cusolverDnDestroy) destroy = DEXEL_CUSOLVER(cusolverDnDestroy);
  decltype(&cusolverDnSetStream) set_stream = DEXEL_CUSOLVER(cusolverDnSetStream);
  decltype(&cusolverDnDpotrf_bufferSize) work_size = DEXEL_CUSOLVER(cusolverDnDpotrf_bufferSize);
  decltype(&cusolverDnDpotrf) factor = DEXEL_CUSOLVER(cusolverDnDpotrf);
  decltype(&cusolverDnDpotrs) solve = DEXEL_CUSOLVER(cusolverDnDpotrs);

  static void check(cusolverStatus_t status) {
    if (status != CUSOLVER_STATUS_SUCCESS) {
      throw Error("cuSOLVER failed with status " + std::to_string(status));
    }
  }
};

class CusolverCholesky final : public Cholesky {
 public:
  CusolverCholesky(Device& device, Index unknowns)
      : device_(device),
        size_(static_cast<int>(unknowns)),
        dense_(device, unknowns * unknowns),
        info_(device, 1) {
    cusolverDnHandle_t handle = nullptr;
    Cusolver::check(api_.create(&handle));
    handle_.reset(handle);
    Cusolver::check(api_.set_stream(handle, static_cast<cudaStream_t>(device.stream())));
    int words = 0;
    Cusolver::check(api_.work_size(handle, kTriangle, size_, dense_.data(), size_, &words));
    work_ = Buffer<double>(device, std::max(words, 1));
  }

  Index pitch() const override { return size_; }
  Span<double> lower() override { return dense_; }

  bool factor() override {
    device_.launch("cusolverDnDpotrf", size_, [&] {
      Cusolver::check(api_.factor(handle_.get(), kTriangle, size_, dense_.data(), size_,
                                  work_.data(), static_cast<int>(work_.size()), info_.data()));
    });
    return download_one(device_, info_.span()) == 0;
  }

  void solve(Span<double> values) override {
    device_.launch("cusolverDnDpotrs", size_, [&] {
      Cusolver::check(api_.solve(handle_.get(), kTriangle, size_, 1, dense_.data(), size_,
                                 values.data(), size_, info_.data()));
    });
  }

 private:
  static constexpr cublasFillMode_t kTriangle = CUBLAS_FILL_MODE_LOWER;

  Cusolver api_;
  Device& device_;
  int size_;
  Buffer<double> dense_;
  Buffer<double> work_;
  Buffer<int> info_;
  std::unique_ptr<cusolverDnContext, decltype(&cusolverDnDestroy)> handle_{nullptr, api_.destroy};
};

}  // namespace

std::unique_ptr<Cholesky> cusolver_cholesky(Device& device, Index unknowns) {
  return std::make_unique<CusolverCholesky>(device, unknowns);
}

}  // namespace dexel::fem

#else

namespace dexel::fem {

std::unique_ptr<Cholesky> cusolver_cholesky(Device& /*device*/, Index /*unknowns*/) {
  throw Error("this build has no CUDA, so it cannot use cuSOLVER");
}

}  // namespace dexel::fem

#endif
