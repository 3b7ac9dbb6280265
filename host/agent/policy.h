// An agent at work: probabilities for the next action.
#pragma once

#include "host/agent/weights.h"

namespace dexel::agent {

/// Nothing for `rand`. Throws InputError if the file is of another agent than the settings name.
std::optional<Weights> weights_for(const SearchSettings& settings);

class Policy {
 public:
  /// Without weights, everything that is not masked is equally likely.
  Policy(Device& device, const std::optional<Weights>& weights);

  bool reads_grids() const { return reads_grids_; }

  /// Logarithms of probabilities, one for each of the observation's start marks.
  std::vector<double> starts(const Observation& seen);
  /// The same for the marks of each query.
  std::vector<std::vector<double>> ends(const Observation& seen);

 private:
  /// Both heads read one encoding, so the latest state's is kept.
  void encode(const Observation& seen);

  nn::Blas blas_;
  std::optional<Network> network_;
  Buffer<float> parameters_;
  bool reads_grids_ = false;
  Observation encoded_{};
  std::optional<nn::Tensor> nodes_;
};

}  // namespace dexel::agent
