// Receives the NVTX ranges with which the product names its launches, as a profiler would.
#define NVTX_NO_IMPL
#include <nvtx3/nvToolsExt.h>

#include <string>
#include <vector>

#include "tests/emulator/runtime/gpu.h"

namespace dexel::emulator {
namespace {

std::vector<std::string>& ranges() {
  thread_local std::vector<std::string> stack;
  return stack;
}

int push_range(const char* name) {
  ranges().emplace_back(name);
  return static_cast<int>(ranges().size()) - 1;
}

int pop_range() {
  if (ranges().empty()) {
    return -1;
  }
  ranges().pop_back();
  return static_cast<int>(ranges().size());
}

}  // namespace

std::vector<std::string> open_ranges() {
  return ranges();
}

std::string current_range() {
  return ranges().empty() ? "" : ranges().back();
}

}  // namespace dexel::emulator

extern "C" [[gnu::visibility("default")]] int dexel_emulator_attach_nvtx(
    NvtxGetExportTableFunc_t get_table) {
  const auto* callbacks =
      static_cast<const NvtxExportTableCallbacks*>(get_table(NVTX_ETID_CALLBACKS));
  NvtxFunctionTable table = nullptr;
  unsigned size = 0;
  if (callbacks->GetModuleFunctionTable(NVTX_CB_MODULE_CORE, &table, &size) == 0) {
    return 0;
  }
  *table[NVTX_CBID_CORE_RangePushA] =
      reinterpret_cast<NvtxFunctionPointer>(dexel::emulator::push_range);
  *table[NVTX_CBID_CORE_RangePop] =
      reinterpret_cast<NvtxFunctionPointer>(dexel::emulator::pop_range);
  return 1;
}
