#include "cuda/evolve/layers.h"

#ifdef __CUDACC__
#include "cuda/evolve/layers_by_peeling.h"
#else
#include "cuda/evolve/layers_by_sweep.h"
#endif

namespace dexel::evolve::DEXEL_BACKEND {

void find_layers(Device& device, const Selection& selection, Span<int> last_layer) {
#ifdef __CUDACC__
  peel_layers(device, selection, last_layer);
#else
  sweep_layers(device, selection, last_layer);
#endif
}

}  // namespace dexel::evolve::DEXEL_BACKEND
