#include "cuda/runtime/named_range.h"

#if DEXEL_WITH_CUDA
#include <nvtx3/nvToolsExt.h>
#endif

namespace dexel {

NamedRange::NamedRange([[maybe_unused]] const char* name) {
#if DEXEL_WITH_CUDA
  nvtxRangePushA(name);
#endif
}

NamedRange::~NamedRange() {
#if DEXEL_WITH_CUDA
  nvtxRangePop();
#endif
}

}  // namespace dexel
