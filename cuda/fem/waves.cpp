#include "cuda/fem/waves.h"

#include <algorithm>

namespace dexel::fem {
namespace {

/// Calls work(part, begin, end) for even parts of the items, a thread each.
template <class Work>
void for_each_part(const Device& device, const Passes& passes, const Work& work) {
  const Index parts = count_parts(device, passes);
  device.parallel_for(parts, 1, [&](Index first, Index last) {
    for (Index part = first; part < last; ++part) {
      work(static_cast<int>(part), passes.items * part / parts, passes.items * (part + 1) / parts);
    }
  });
}

}  // namespace

int count_parts(const Device& device, const Passes& passes) {
  return static_cast<int>(std::clamp<Index>(passes.items / passes.grain, 1, device.threads()));
}

void run_in_waves(const Device& device, const Passes& passes, FunctionRef<void(Stretch)> run) {
  const Index shortest = passes.items / count_parts(device, passes);
  if (passes.wave == 0 || shortest < 2 * (passes.count * passes.reach + passes.wave)) {
    for (int pass = 0; pass < passes.count; ++pass) {
      for_each_part(device, passes,
                    [&](int part, Index begin, Index end) { run({pass, part, begin, end}); });
    }
    return;
  }
  for_each_part(device, passes, [&](int part, Index begin, Index end) {
    for (Index front = begin; front < end; front += passes.wave) {
      for (int pass = 0; pass < passes.count; ++pass) {
        const Index lag = pass * passes.reach;
        const Stretch stretch = {pass, part, std::max(front - lag, begin + lag),
                                 std::min(front + passes.wave, end) - lag};
        if (stretch.begin < stretch.end) {
          run(stretch);
        }
      }
    }
  });
  for_each_part(device, passes, [&](int part, Index begin, Index /*end*/) {
    const Index before = part == 0 ? passes.items : begin;
    for (int pass = 1; pass < passes.count; ++pass) {
      run({pass, part, before - pass * passes.reach, before});
      run({pass, part, begin, begin + pass * passes.reach});
    }
  });
}

}  // namespace dexel::fem
