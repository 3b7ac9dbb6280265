// Imitation learning with Adam. The weights, the moments and the loss stay on the device, and the
// host waits for it once an epoch.
#pragma once

#include "host/agent/weights.h"

namespace dexel::agent {

struct TrainSettings {
  Architecture architecture{};
  int batch = 16;
  double rate = 0.005;
  double decay = 0.9;  ///< The rate's factor from one epoch to the next.
  uint64_t seed = 1;
};

class Trainer {
 public:
  /// `examples` must outlive it.
  Trainer(Device& device, const std::vector<Observation>& examples, const TrainSettings& settings);

  /// Goes on as if training had never stopped. Throws InputError unless `checkpoint` is one, and
  /// of the same examples and settings.
  void resume(const Weights& checkpoint);

  /// One pass over the examples, in an order that the seed and the epoch's number decide. Returns
  /// the mean loss.
  double run_epoch();

  int epochs() const { return static_cast<int>(epochs_); }
  /// With the optimiser's state.
  Weights checkpoint() const;

 private:
  Device& device_;
  const std::vector<Observation>& examples_;
  TrainSettings settings_;
  Network network_;
  nn::Blas blas_;
  uint64_t recipe_;
  uint64_t epochs_ = 0;
  uint64_t steps_ = 0;
  Buffer<float> parameters_;
  Buffer<float> gradient_;
  Buffer<float> first_moments_;
  Buffer<float> second_moments_;
};

}  // namespace dexel::agent
