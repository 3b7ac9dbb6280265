#include "host/agent/trainer.h"

#include <fmt/core.h>

#include "host/gym/design_builder.h"

namespace dexel::agent {
namespace {

/// Of the examples' labels, which are the same on every machine, unlike their features' last bits.
uint64_t recipe_of(const std::vector<Observation>& examples, const TrainSettings& settings) {
  uint64_t hash = hash_bytes(
      fmt::format("{} {} {} {}", settings.batch, settings.rate, settings.decay, settings.seed));
  const auto add = [&](const std::vector<nn::Mark>& marks) {
    hash = hash_bytes({reinterpret_cast<const char*>(marks.data()), marks.size()}, hash);
  };
  for (const Observation& example : examples) {
    add(example.start_marks);
    add(example.queries.front().marks);
  }
  return hash;
}

}  // namespace

Trainer::Trainer(Device& device, const std::vector<Observation>& examples,
                 const TrainSettings& settings)
    : device_(device),
      examples_(examples),
      settings_(settings),
      network_(settings.architecture),
      blas_(device),
      recipe_(recipe_of(examples, settings)),
      parameters_(upload(device, network_.initial_parameters(settings.seed))),
      gradient_(zeros<float>(device, parameters_.size())),
      first_moments_(zeros<float>(device, parameters_.size())),
      second_moments_(zeros<float>(device, parameters_.size())) {}

void Trainer::resume(const Weights& checkpoint) {
  if (!checkpoint.optimizer) {
    throw InputError("these are finished weights, not a checkpoint");
  }
  if (checkpoint.architecture != settings_.architecture) {
    const Architecture& found = checkpoint.architecture;
    throw InputError(fmt::format("the checkpoint is of another network: {}, {} wide, {} grids",
                                 name_of(found.kind), found.hidden,
                                 found.grids ? "with" : "without"));
  }
  if (checkpoint.optimizer->recipe != recipe_) {
    throw InputError(
        "the checkpoint was made with other designs, or another batch, rate, decay "
        "or seed");
  }
  parameters_ = upload(device_, checkpoint.parameters);
  first_moments_ = upload(device_, checkpoint.optimizer->first_moments);
  second_moments_ = upload(device_, checkpoint.optimizer->second_moments);
  epochs_ = checkpoint.optimizer->epochs;
  steps_ = checkpoint.optimizer->steps;
}

double Trainer::run_epoch() {
  cad::Dice dice(hash_bytes(fmt::format("{} {}", settings_.seed, epochs_)));
  std::vector<const Observation*> order;
  for (const Observation& example : examples_) {
    order.push_back(&example);
    std::swap(order.back(), order[dice.below(order.size())]);
  }
  const auto rate = static_cast<float>(settings_.rate * std::pow(settings_.decay, epochs_));
  Buffer<double> total = zeros<double>(device_, 1);
  const auto size = static_cast<size_t>(settings_.batch);
  for (size_t first = 0; first < order.size(); first += size) {
    nn::Tape tape(blas_, parameters_, gradient_);
    network_.learn(tape, std::span(order).subspan(first, std::min(size, order.size() - first)),
                   total);
    ++steps_;
    const auto correction = [&](double decay) {
      return static_cast<float>(1 - std::pow(decay, steps_));
    };
    nn::adam(device_,
             {rate, correction(nn::AdamStep::kFirstDecay), correction(nn::AdamStep::kSecondDecay)},
             gradient_, first_moments_, second_moments_, parameters_);
  }
  ++epochs_;
  const double loss =
      download_one(device_, total.span()) / static_cast<double>(divide_up(order.size(), size));
  if (!std::isfinite(loss)) {
    throw Error(fmt::format("training diverged in epoch {}; try a lower rate", epochs_));
  }
  return loss;
}

Weights Trainer::checkpoint() const {
  return {settings_.architecture, download(device_, parameters_),
          OptimizerState{recipe_, epochs_, steps_, download(device_, first_moments_),
                         download(device_, second_moments_)}};
}

}  // namespace dexel::agent
