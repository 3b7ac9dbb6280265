// A launch of several passes, each of which reads its neighbours' results from the one before. For
// kernel files only.
//
//   for_each_pass(device, name, passes, [&](const Pass& pass) { pass.for_each(body(Index i)); });
//
// A GPU makes one launch for each pass. The CPU interleaves them: see waves.h.
#pragma once

#include "cuda/fem/pack.h"
#include "cuda/fem/waves.h"

namespace dexel::fem::DEXEL_BACKEND {

struct Pass {
  Device& device;
  const char* name;
  Stretch stretch;

  int number() const { return stretch.pass; }

  template <class Body>
  void for_each(Body body) const {
#ifdef __CUDACC__
    dexel::for_each(device, name, stretch.end, body);
#else
    run_items(body, stretch.begin, stretch.end);
#endif
  }
};

template <class Launch>
void for_each_pass(Device& device, const char* name, const Passes& passes, const Launch& launch) {
#ifdef __CUDACC__
  for (int pass = 0; pass < passes.count; ++pass) {
    launch(Pass{device, name, {pass, 0, 0, passes.items}});
  }
#else
  device.launch(name, passes.count * passes.items, [&] {
    run_in_waves(device, passes, [&](Stretch stretch) { launch(Pass{device, name, stretch}); });
  });
#endif
}

}  // namespace dexel::fem::DEXEL_BACKEND
