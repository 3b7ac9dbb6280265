// The state of an optimisation, from which it can continue after a kill with the same result.
#pragma once

#include <chrono>
#include <random>

#include "host/optimize/mma.h"
#include "host/optimize/optimize.h"

namespace dexel::optimize {

/// One start of a method, between two iterations.
struct Attempt {
  Design design;
  int iteration = 0;
  Tree anchor;  ///< The tree that the variables of `mma` move.
  MmaState mma;
  // These two are on the device, and are filled in only on their way to or from a checkpoint.
  std::vector<float> densities;
  std::vector<double> displacements;
};

struct RunState {
  std::vector<Design> finished;  ///< For the volume fractions that are done.
  int start = 0;
  Design best;  ///< Of the starts that are done.
  Attempt attempt;
};

class Run {
 public:
  /// Reads the checkpoint, if the settings say to resume.
  Run(Context& context, const Problem& problem, const Settings& settings);

  /// A fresh start that runs beside this one. It writes no checkpoint and shows no progress.
  Run beside(int start) const;

  Context& context() const { return context_; }
  const Settings& settings() const { return settings_; }
  RunState& state() { return state_; }
  Attempt& attempt() { return state_.attempt; }
  double volume_fraction() const { return settings_.volume_fractions[state_.finished.size()]; }
  /// The seed of the present start.
  std::uint64_t seed() const { return settings_.seed + state_.start; }

  /// A structure for the present start, with the checkpoint's displacements if there are any.
  Structure open_structure(const Problem& problem);
  /// Records an iteration, shows progress, and writes a checkpoint when one is due.
  void end_iteration(Structure& structure, Sample sample, int planned,
                     Span<const float> densities = {});

 private:
  Context& context_;
  const Settings& settings_;
  std::uint64_t fingerprint_;
  RunState state_;
  bool is_leading_ = true;
  std::chrono::steady_clock::time_point last_saved_ = std::chrono::steady_clock::now();
};

/// Uniform in [0, 1), and the same with every standard library.
inline double uniform(std::mt19937_64& random) {
  return static_cast<double>(random() >> 11) * 0x1p-53;
}

}  // namespace dexel::optimize
