// What the emulated tests of slicing and of rendering both ask of the kernels.
#pragma once

#include <gtest/gtest.h>

#include "tests/cast/shapes.h"
#include "tests/emulator/emulator.h"

namespace dexel::testing {

/// A tilted drum with twelve bores, within -5 to 5.
inline Solid bored_drum() {
  const Affine tilt = Affine::rotation({1, 2, 0}, 0.4);
  const auto prism = prism_mesh(12);
  std::vector<Primitive> primitives = {{prism, tilt * Affine::scaling({4, 4, 3}), {}}};
  for (int k = 0; k < 12; ++k) {
    const Affine place = Affine::rotation({0, 0, 1}, k * 0.52) * Affine::translation({3, 0, 0});
    primitives.push_back({prism, tilt * place * Affine::scaling({0.6, 0.6, 3.5}), {}});
  }
  return combine(Operation::kDifference, primitives);
}

/// These kernels carry nine tenths of the instructions. Each keeps three quarters of its lanes
/// active, and uses half of each sector that it touches.
inline void expect_well_shaped(const emulator::Counts& counts,
                               std::initializer_list<const char*> busiest) {
  std::uint64_t theirs = 0;
  for (const char* name : busiest) {
    const emulator::KernelCounts& kernel = counts.kernels.at(name);
    EXPECT_GE(kernel.active_share(), 0.75) << name;
    // A strip marks its two ends by atomics, and the next strip is a whole row away. Those are most
    // of the sectors where triangles are tall.
    EXPECT_GE(kernel.coalescing(), name == std::string_view("cut strips") ? 0.3 : 0.5) << name;
    theirs += kernel.warp_instructions;
  }
  std::uint64_t all = 0;
  for (const auto& [name, kernel] : counts.kernels) {
    all += kernel.warp_instructions;
  }
  EXPECT_GE(10 * theirs, 9 * all);
}

}  // namespace dexel::testing
