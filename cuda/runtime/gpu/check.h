#pragma once

#include <cuda_runtime_api.h>

#include <string>

#include "cuda/runtime/device.h"

namespace dexel {

/// Throws an Error that carries the CUDA error's name and what was being done.
inline void check_cuda(cudaError_t status, const char* doing) {
  if (status != cudaSuccess) {
    throw Error(std::string("CUDA failed in ") + doing + ": " + cudaGetErrorName(status) + " (" +
                cudaGetErrorString(status) + ")");
  }
}

inline cudaStream_t stream_of(const Device& device) {
  return static_cast<cudaStream_t>(device.stream());
}

}  // namespace dexel
