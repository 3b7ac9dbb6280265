#include "host/brep/modeler_pool.h"

#include <atomic>

namespace dexel::cad {

void for_each_with_modeler(Context& context, std::string_view task, Index count,
                           double time_limit_seconds, FunctionRef<void(Modeler&, Index)> job) {
  std::atomic<Index> next = 0;
  std::atomic<Index> done = 0;
  const Index processes = std::min<Index>(context.device().threads(), count);
  context.device().parallel_for(processes, 1, [&](Index /*begin*/, Index /*end*/) {
    const std::unique_ptr<Modeler> modeler = open_modeler(context.device(), time_limit_seconds);
    try {
      for (Index i = next++; i < count; i = next++) {
        job(*modeler, i);
        context.progress(task, ++done, count);
      }
    } catch (...) {
      next = count;
      throw;
    }
  });
}

}  // namespace dexel::cad
