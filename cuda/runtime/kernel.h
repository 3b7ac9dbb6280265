// Declares the functions that a kernel file defines once and that are compiled for both devices.
//
//   // scale.h
//   namespace dexel::fem {
//   DEXEL_KERNEL(scale, void(Device& device, Span<float> values, float factor));
//   }
//
//   // scale.cu
//   namespace dexel::fem::DEXEL_BACKEND {
//   void scale(Device& device, Span<float> values, float factor) {
//     for_each(device, "scale", values.size(), [=] DEXEL_DEVICE(Index i) { values[i] *= factor; });
//   }
//   }
//
// fem::scale(device, ...) then calls the copy that belongs to the device.
#pragma once

#include <type_traits>
#include <utility>

#include "cuda/runtime/buffer.h"

#ifdef __CUDACC__
#define DEXEL_BACKEND gpu
#else
#define DEXEL_BACKEND cpu
#endif

#if DEXEL_WITH_CUDA
#define DEXEL_CUDA_BACKEND gpu
#else
#define DEXEL_CUDA_BACKEND cpu
#endif

#define DEXEL_KERNEL(name, ...)                        \
  namespace cpu {                                      \
  std::type_identity_t<__VA_ARGS__> name;              \
  }                                                    \
  namespace gpu {                                      \
  std::type_identity_t<__VA_ARGS__> name;              \
  }                                                    \
  inline constexpr ::dexel::Kernel<__VA_ARGS__> name { \
    cpu::name, DEXEL_CUDA_BACKEND::name                \
  }

namespace dexel {

template <class Signature>
struct Kernel;

template <class Result, class... Args>
struct Kernel<Result(Device&, Args...)> {
  Result (*on_cpu)(Device&, Args...);
  Result (*on_cuda)(Device&, Args...);

  Result operator()(Device& device, Args... args) const {
    return (device.is_cuda() ? on_cuda : on_cpu)(device, std::forward<Args>(args)...);
  }
};

}  // namespace dexel
