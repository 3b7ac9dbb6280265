#pragma once

#include <string>
#include <vector>

#include "tests/emulator/emulator.h"
#include "tests/emulator/planted/kernels.h"
#include "tests/harness/harness.h"

namespace dexel::testing {

/// Drives the stand-in runtime directly, without the device layer in between.
class PlantedTest : public ::testing::Test {
 protected:
  void SetUp() override { emulator::reset_counts(); }

  void TearDown() override {
    EXPECT_EQ(emulator::take_fault(), "");
    for (int* data : allocations_) {
      cudaFree(data);
    }
    for (cudaStream_t stream : streams_) {
      cudaStreamDestroy(stream);
    }
  }

  int* allocate(std::size_t words) {
    void* data = nullptr;
    EXPECT_EQ(cudaMalloc(&data, words * sizeof(int)), cudaSuccess);
    return allocations_.emplace_back(static_cast<int*>(data));
  }

  int* filled(std::size_t words, int byte = 0) {
    int* data = allocate(words);
    cudaMemset(data, byte, words * sizeof(int));
    return data;
  }

  cudaStream_t new_stream(unsigned flags = cudaStreamNonBlocking) {
    cudaStreamCreateWithFlags(&streams_.emplace_back(), flags);
    return streams_.back();
  }

  static cudaError_t launch(planted::Kernel kernel, dim3 grid, dim3 block, int* data, int n,
                            cudaStream_t stream = nullptr, std::size_t shared_bytes = 0) {
    void* arguments[] = {static_cast<void*>(&data), &n};
    return cudaLaunchKernel(reinterpret_cast<const void*>(kernel), grid, block, arguments,
                            shared_bytes, stream);
  }

  static std::vector<int> fetch(const int* data, std::size_t words) {
    std::vector<int> values(words);
    EXPECT_EQ(cudaMemcpy(values.data(), data, words * sizeof(int), cudaMemcpyDeviceToHost),
              cudaSuccess);
    return values;
  }

  /// Passes if there is a fault whose report names the kernel and the cause.
  static ::testing::AssertionResult reports(const std::string& kernel, const std::string& cause) {
    const std::string fault = emulator::take_fault();
    const ::testing::AssertionResult is_named = contains(fault, kernel + "'");
    return is_named ? contains(fault, cause) : is_named;
  }

 private:
  std::vector<int*> allocations_;
  std::vector<cudaStream_t> streams_;
};

}  // namespace dexel::testing
