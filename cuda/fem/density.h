// Kernels of the classic density method: the cone filter and the optimality criteria.
#pragma once

#include "cuda/fem/grid.h"
#include "cuda/runtime/kernel.h"

namespace dexel::fem {

struct FilterTap {
  int x;
  int y;
  int z;
  float weight;
};

/// out = Σ weight · values at each tap that falls on an element. Phantoms get zero.
DEXEL_KERNEL(convolve, void(Device& device, Grid grid, Span<const FilterTap> taps,
                            Span<const float> values, Span<float> out));

/// out = a · b / max(floor, c), element by element. An empty span stands for ones.
DEXEL_KERNEL(multiply_divide, void(Device& device, Span<const float> a, Span<const float> b,
                                   Span<const float> c, float floor, Span<float> out));

/// Sets the elements that are not the design's: `kept` in keep regions, and zero elsewhere.
DEXEL_KERNEL(impose_roles,
             void(Device& device, Span<const Role> roles, float kept, Span<float> values));

/// Gives each element the value for its role, and phantoms zero.
DEXEL_KERNEL(fill_by_role, void(Device& device, Span<const Role> roles, float design, float kept,
                                float empty, Span<float> values));

/// Replaces each element and its image in the middle plane of `axis` with their mean.
DEXEL_KERNEL(symmetrise, void(Device& device, Grid grid, int axis, Span<float> values));

struct OptimalityStep {
  Span<const Role> roles;
  Span<const float> sensitivity;
  Span<const float> volume_slope;
  double volume = 0;  ///< What Σ volume_slope · design may be.
  Span<float> design;
  Span<double> unsettled;  ///< Gets the number of elements that moved by more than 0.01.
};

/// One update, with a move limit of 0.2. The multiplier is bisected on the device.
DEXEL_KERNEL(step_optimality_criteria, void(Device& device, OptimalityStep step));

}  // namespace dexel::fem
