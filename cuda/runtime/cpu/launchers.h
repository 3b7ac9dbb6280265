// The CPU's side of the launches listed in launch.h, which includes this.
#pragma once

#include <algorithm>
#include <vector>

// Each loop is compiled for three instruction sets with its body inlined, and the loader picks
// one. Clang cannot clone templates, and ThreadSanitizer crashes in the picking.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define DEXEL_VECTOR_CLONES \
  __attribute__((flatten, target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#define DEXEL_INDEPENDENT _Pragma("GCC ivdep")
#else
#define DEXEL_VECTOR_CLONES
#define DEXEL_INDEPENDENT
#endif

namespace dexel {
inline namespace on_cpu {

// The loops take their body by value: the compiler then knows that no store changes a capture.

template <class Body>
DEXEL_VECTOR_CLONES void run_items(Body body, Index begin, Index end) noexcept {
  const Body local = body;
  DEXEL_INDEPENDENT
  for (Index i = begin; i < end; ++i) {
    local(i);
  }
}

template <class Body>
DEXEL_VECTOR_CLONES void run_rows(Body body, GridSize size, Index begin, Index end) noexcept {
  const Body local = body;
  for (Index row = begin; row < end; ++row) {
    const int y = static_cast<int>(row % size.y);
    const int z = static_cast<int>(row / size.y);
    DEXEL_INDEPENDENT
    for (int x = 0; x < size.x; ++x) {
      local(x, y, z);
    }
  }
}

template <class Term>
DEXEL_VECTOR_CLONES double add_terms(Term term, Index begin, Index end) noexcept {
  constexpr int kWidth = 64;
  const Term local = term;
  double lanes[kWidth] = {};
  for (Index start = begin; start < end; start += kWidth) {
    const int width = static_cast<int>(std::min<Index>(kWidth, end - start));
    DEXEL_INDEPENDENT
    for (int j = 0; j < width; ++j) {
      lanes[j] += local(start + j);
    }
  }
  for (int half = kWidth / 2; half > 0; half /= 2) {
    for (int j = 0; j < half; ++j) {
      lanes[j] += lanes[j + half];
    }
  }
  return lanes[0];
}

template <class Body>
void for_each(Device& device, const char* name, Index count, Body body,
              Index grain = kDefaultGrain) {
  device.launch(name, count, [&] {
    device.parallel_for(count, grain, [&](Index begin, Index end) { run_items(body, begin, end); });
  });
}

template <class Body>
void for_each_grid(Device& device, const char* name, GridSize size, Body body,
                   Index grain = kDefaultGrain) {
  const Index rows = size.x > 0 ? Index{size.y} * size.z : 0;
  device.launch(name, rows * size.x, [&] {
    device.parallel_for(rows, grain / std::max(size.x, 1),
                        [&](Index begin, Index end) { run_rows(body, size, begin, end); });
  });
}

template <class Body>
void for_each_warp(Device& device, const char* name, Index count, Body body, Index grain = 1) {
  for_each(device, name, count, body, grain);
}

template <class Term>
void sum(Device& device, const char* name, Index count, Term term, Span<double> total) {
  device.launch(name, count, [&] {
    if (count <= kDefaultGrain) {
      total[0] = add_terms(term, 0, count);
      return;
    }
    std::vector<double> partial(divide_up(count, kDefaultGrain));
    device.parallel_for(std::ssize(partial), 1, [&](Index begin, Index end) {
      for (Index part = begin; part < end; ++part) {
        partial[part] =
            add_terms(term, part * kDefaultGrain, std::min(count, (part + 1) * kDefaultGrain));
      }
    });
    total[0] = 0;
    for (const double value : partial) {
      total[0] += value;
    }
  });
}

}  // namespace on_cpu
}  // namespace dexel
