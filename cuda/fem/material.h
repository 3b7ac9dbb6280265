// Kernels between densities and the solver: SIMP moduli, their adjoint, and stress.
#pragma once

#include "cuda/fem/element.h"
#include "cuda/fem/stiffness.h"

namespace dexel::fem {

/// modulus = floor + scale · max(0, density + lift)³.
struct MaterialLaw {
  float floor = 1e-9F;
  float scale = 1;
  float lift = 0;
};

DEXEL_KERNEL(apply_material_law, void(Device& device, MaterialLaw law, Span<const Role> roles,
                                      Span<const float> density, Span<float> modulus));

/// Adds `weight` times the compliance's derivative by each element's density to `sensitivity`.
DEXEL_KERNEL(add_sensitivity, void(Device& device, ElementOperator matrix, MaterialLaw law,
                                   Span<const float> density, Span<const double> displacement,
                                   float weight, Span<float> sensitivity));

/// Raises `stress` to `scale` times the von Mises stress at each element's centre.
DEXEL_KERNEL(raise_stress, void(Device& device, ElementOperator matrix, const Element& element,
                                Span<const double> displacement, float scale, Span<float> stress));

DEXEL_KERNEL(add_up, void(Device& device, Span<const float> values, Span<double> total));

}  // namespace dexel::fem
