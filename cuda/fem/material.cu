#include "cuda/fem/material.h"
#include "cuda/fem/unit_stiffness.h"

namespace dexel::fem::DEXEL_BACKEND {
namespace {

/// The corners' displacements less the first one's, which single precision holds well enough.
template <int D>
DEXEL_DEVICE void load_deformation(const Grid& grid, const double* displacement,
                                   Floats (&deformation)[kCorners<D> * D]) {
  DEXEL_UNROLL
  for (int i = D; i < kCorners<D> * D; ++i) {
    const double* component = displacement + i % D * grid.stride();
    float values[kPack<float>];
    for (int j = 0; j < kPack<float>; ++j) {
      values[j] = static_cast<float>(component[grid.corner(i / D) + j] - component[j]);
    }
    deformation[i] = load(values);
  }
}

template <int D>
void add_sensitivity_in(Device& device, ElementOperator matrix, MaterialLaw law,
                        Span<const float> density, Span<const double> displacement, float weight,
                        Span<float> sensitivity) {
  const UnitStiffness<D, float> stiffness(matrix);
  const auto body = [=] DEXEL_DEVICE(Index pack) {
    const Index first = pack * kPack<float>;
    Floats u[kCorners<D> * D] = {};
    load_deformation<D>(matrix.grid, &displacement[first], u);
    Floats energy = {};
    DEXEL_UNROLL
    for (int i = D; i < kCorners<D> * D; ++i) {
      Floats force = {};
      DEXEL_UNROLL
      for (int j = D; j <= i; ++j) {
        const float entry = stiffness(i / D, j / D, i % D, j % D);
        force += (j == i ? 0.5F * entry : entry) * u[j];
      }
      energy += force * u[i];
    }
    const Floats lifted = larger(load(&density[first]) + law.lift, Floats{});
    const Floats slope = -6 * weight * law.scale * lifted * lifted * larger(energy, Floats{});
    store(&sensitivity[first],
          load(&sensitivity[first]) + (load(&matrix.modulus[first]) > 0.0F ? slope : Floats{}));
  };
  for_each(device, "sensitivity", matrix.grid.stride() / kPack<float>, body, D == 2 ? 1024 : 128);
}

template <int D>
void raise_stress_in(Device& device, ElementOperator matrix, const Element& element,
                     Span<const double> displacement, float scale, Span<float> stress) {
  const Grid grid = matrix.grid;
  const Lame lame = lame_constants(element);
  const double sides[3] = {element.sides[0], element.sides[1], element.sides[2]};
  const auto body = [=] DEXEL_DEVICE(int x, int y, int z) {
    const Index at = grid.at(x, y, z);
    double gradient[3][3] = {};
    DEXEL_UNROLL
    for (int entry = 0; entry < D * D; ++entry) {
      const int axis = entry % D;
      double rise = 0;
      for (int corner = 0; corner < kCorners<D>; ++corner) {
        const double value = displacement[entry / D * grid.stride() + at + grid.corner(corner)];
        rise += (corner >> axis & 1) != 0 ? value : -value;
      }
      gradient[entry / D][axis] = 2 * rise / (kCorners<D> * sides[axis]);
    }
    const double pressure = lame.lambda * (gradient[0][0] + gradient[1][1] + gradient[2][2]);
    double squares = 0;
    DEXEL_UNROLL
    for (int a = 0; a < 3; ++a) {
      const int b = (a + 1) % 3;
      const double difference = (a < D ? pressure + 2 * lame.mu * gradient[a][a] : 0) -
                                (b < D ? pressure + 2 * lame.mu * gradient[b][b] : 0);
      const double shear = lame.mu * (gradient[a][b] + gradient[b][a]);
      squares += difference * difference / 2 + 3 * shear * shear;
    }
    stress[at] = max(stress[at], scale * matrix.modulus[at] * static_cast<float>(sqrt(squares)));
  };
  for_each_grid(device, "stress", {grid.nx, grid.ny, grid.layers()}, body);
}

}  // namespace

void apply_material_law(Device& device, MaterialLaw law, Span<const Role> roles,
                        Span<const float> density, Span<float> modulus) {
  for_each(device, "material law", modulus.size(), [=] DEXEL_DEVICE(Index i) {
    const float lifted = max(density[i] + law.lift, 0.0F);
    modulus[i] =
        roles[i] == Role::kPhantom ? 0.0F : law.floor + law.scale * lifted * lifted * lifted;
  });
}

void add_sensitivity(Device& device, ElementOperator matrix, MaterialLaw law,
                     Span<const float> density, Span<const double> displacement, float weight,
                     Span<float> sensitivity) {
  DEXEL_BY_DIMENSIONS(matrix.grid, add_sensitivity_in, device, matrix, law, density, displacement,
                      weight, sensitivity);
}

void raise_stress(Device& device, ElementOperator matrix, const Element& element,
                  Span<const double> displacement, float scale, Span<float> stress) {
  DEXEL_BY_DIMENSIONS(matrix.grid, raise_stress_in, device, matrix, element, displacement, scale,
                      stress);
}

void add_up(Device& device, Span<const float> values, Span<double> total) {
  const auto term = [=] DEXEL_DEVICE(Index i) { return static_cast<double>(values[i]); };
  sum(device, "add up", values.size(), term, total);
}

}  // namespace dexel::fem::DEXEL_BACKEND
