#include "cuda/nn/blas.h"

#include <algorithm>

#include "cuda/runtime/shared_library.h"

#if DEXEL_WITH_CUDA
#include <cublas_v2.h>
#endif

namespace dexel::nn {
namespace {

struct OpenBlas {
  // CBLAS's enumerators, which its standard fixes.
  static constexpr int kRowMajor = 101;
  static constexpr int kPlain = 111;
  static constexpr int kTransposed = 112;
  using Sgemm = void(int, int, int, int, int, int, float, const float*, int, const float*, int,
                     float, float*, int);

  // The device's threads share out the rows, so OpenBLAS must not add threads of its own.
  OpenBlas() { library.function<void(int)>("openblas_set_num_threads")(1); }

  SharedLibrary library{"libopenblas.so.0"};
  Sgemm* sgemm = library.function<Sgemm>("cblas_sgemm");
};

int left_stride(ProductSize size, Factor left) {
  return left.transposed ? size.rows : size.depth;
}

int right_stride(ProductSize size, Factor right) {
  return right.transposed ? size.depth : size.columns;
}

void multiply_on_cpu(Device& device, ProductSize size, Factor left, Factor right, float keep,
                     float* result) {
  static const OpenBlas blas;
  // Fixed pieces, so that the rounding does not depend on the thread count. A weight's gradient has
  // few rows and sums over the whole batch, so that is cut along its depth.
  constexpr Index kBand = 256;
  constexpr Index kLayer = 1024;
  const Index bands = divide_up<Index>(size.rows, kBand);
  const Index layers = bands == 1 && size.depth > kLayer ? divide_up<Index>(size.depth, kLayer) : 1;
  const Index entries = Index{size.rows} * size.columns;
  std::vector<float> later_layers((layers - 1) * entries);
  const auto layout = [](Factor factor) {
    return factor.transposed ? OpenBlas::kTransposed : OpenBlas::kPlain;
  };
  constexpr Index kProductsPerTask = 1 << 21;
  const Index grain = kProductsPerTask * bands * layers / (entries * size.depth + 1);
  device.parallel_for(bands * layers, std::max<Index>(grain, 1), [&](Index begin, Index end) {
    for (Index piece = begin; piece < end; ++piece) {
      const Index row = piece % bands * kBand;
      const Index layer = piece / bands;
      const Index k = layer * kLayer;
      blas.sgemm(OpenBlas::kRowMajor, layout(left), layout(right),
                 static_cast<int>(std::min(kBand, size.rows - row)), size.columns,
                 static_cast<int>(layer + 1 == layers ? size.depth - k : kLayer), 1,
                 left.data + (left.transposed ? k * size.rows + row : row * size.depth + k),
                 left_stride(size, left), right.data + k * (right.transposed ? 1 : size.columns),
                 right_stride(size, right), layer == 0 ? keep : 0,
                 layer == 0 ? result + row * size.columns : &later_layers[(layer - 1) * entries],
                 size.columns);
    }
  });
  for (Index first = 0; first < std::ssize(later_layers); first += entries) {
    std::transform(result, result + entries, &later_layers[first], result, std::plus());
  }
}

#if DEXEL_WITH_CUDA

struct Cublas {
  template <class Function>
  using Pointer = Function*;

  void check(cublasStatus_t status) const {
    if (status == CUBLAS_STATUS_ALLOC_FAILED) {
      throw OutOfMemory("cuBLAS has run out of GPU memory");
    }
    if (status != CUBLAS_STATUS_SUCCESS) {
      throw Error(std::string("cuBLAS failed: ") + status_name(status));
    }
  }

  SharedLibrary library{"libcublas.so." + std::to_string(CUBLAS_VER_MAJOR)};
#define DEXEL_CUBLAS_FUNCTION(member, name) \
  Pointer<decltype(name)> member = library.function<decltype(name)>(#name)
  DEXEL_CUBLAS_FUNCTION(create, cublasCreate_v2);
  DEXEL_CUBLAS_FUNCTION(destroy, cublasDestroy_v2);
  DEXEL_CUBLAS_FUNCTION(set_stream, cublasSetStream_v2);
  DEXEL_CUBLAS_FUNCTION(sgemm, cublasSgemm_v2);
  DEXEL_CUBLAS_FUNCTION(status_name, cublasGetStatusName);
#undef DEXEL_CUBLAS_FUNCTION
};

const Cublas& cublas() {
  static const Cublas loaded;
  return loaded;
}

void multiply_on_gpu(Device& device, void*& slot, ProductSize size, Factor left, Factor right,
                     float keep, float* result) {
  auto* handle = static_cast<cublasHandle_t>(slot);
  if (handle == nullptr) {
    cublas().check(cublas().create(&handle));
    slot = handle;
    cublas().check(cublas().set_stream(handle, static_cast<cudaStream_t>(device.stream())));
  }
  const auto layout = [](Factor factor) { return factor.transposed ? CUBLAS_OP_T : CUBLAS_OP_N; };
  const float one = 1;
  // cuBLAS reads columns, and so sees every matrix transposed: (left right)' = right' left'.
  cublas().check(cublas().sgemm(handle, layout(right), layout(left), size.columns, size.rows,
                                size.depth, &one, right.data, right_stride(size, right), left.data,
                                left_stride(size, left), &keep, result, size.columns));
}

#endif

}  // namespace

Blas::Blas(Device& device) : device_(device) {}

Blas::~Blas() {
#if DEXEL_WITH_CUDA
  if (cublas_handle_ != nullptr) {
    cublas().destroy(static_cast<cublasHandle_t>(cublas_handle_));
  }
#endif
}

void Blas::multiply(ProductSize size, Factor left, Factor right, float keep, float* result) {
  device_.launch("matrix product", Index{size.rows} * size.columns, [&] {
#if DEXEL_WITH_CUDA
    if (device_.is_cuda()) {
      multiply_on_gpu(device_, cublas_handle_, size, left, right, keep, result);
      return;
    }
#endif
    multiply_on_cpu(device_, size, left, right, keep, result);
  });
}

}  // namespace dexel::nn
