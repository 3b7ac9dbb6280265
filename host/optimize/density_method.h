// Classic SIMP with a cone filter and the optimality criteria, wholly on the device.
#pragma once

#include "cuda/fem/density.h"
#include "host/optimize/run.h"

namespace dexel::optimize {

class DensityMethod {
 public:
  /// `radius` is in units of the pitch. Starts from `variables`, or from an even density.
  DensityMethod(Structure& structure, double volume_fraction, Filter filter, double radius,
                const std::vector<float>& variables = {});

  /// Analyses the present density, and moves it.
  Sample step(double tolerance);
  /// Whether the last step moved no variable by more than 0.01.
  bool is_settled();
  Span<const float> variables() const { return variables_; }

 private:
  void apply_filter(Span<const float> values, Span<float> out);
  /// From derivatives by the densities to those by the variables, under the density filter.
  void pull_back(Span<float> slopes);
  void symmetrise(Span<float> values);
  void set_density();

  Structure& structure_;
  Device& device_;
  Filter filter_;
  double design_volume_;
  Buffer<fem::FilterTap> taps_;
  Buffer<float> weight_sums_;
  Buffer<float> variables_;
  Buffer<float> volume_slope_;
  Buffer<float> scratch_;
  Buffer<double> unsettled_;
};

/// The level above which `volume_fraction` of the elements lie, or just fewer.
float threshold_level(const Problem& problem, std::vector<float> density, double volume_fraction);

/// Carries out the run's present start.
void run_density_method(Run& run, const Problem& problem);

}  // namespace dexel::optimize
