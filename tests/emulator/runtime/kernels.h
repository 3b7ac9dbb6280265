// The kernels that a program has registered, each decoded at its first use.
#pragma once

#include <optional>
#include <string>
#include <unordered_map>

#include "tests/emulator/machine/grid.h"
#include "tests/emulator/runtime/gpu.h"

namespace dexel::emulator {

/// What nvcc embedded for one source file.
class FatBinary {
 public:
  explicit FatBinary(const void* wrapper) : wrapper_(wrapper) {}

  const Module& module();
  Program decode(std::string_view kernel, GlobalMemory& memory);

 private:
  std::uint64_t place(const Variable& variable, GlobalMemory& memory);

  const void* wrapper_;
  std::optional<Module> module_;
  std::unordered_map<std::string_view, std::uint64_t> addresses_;
};

class Kernel {
 public:
  Kernel(FatBinary& binary, const char* symbol);

  /// Without its template arguments and parameters.
  std::string name() const;
  const char* symbol() const { return symbol_; }
  int target() const { return binary_.module().target; }
  Executable& executable(GlobalMemory& memory);

  std::optional<int> max_dynamic_shared_bytes;  ///< Set by cudaFuncSetAttribute

 private:
  FatBinary& binary_;
  const char* symbol_;
  std::optional<Executable> executable_;
};

}  // namespace dexel::emulator
