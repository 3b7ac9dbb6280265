#include "host/agent/policy.h"

#include <fmt/core.h>

#include "host/agent/built_in.h"

namespace dexel::agent {
namespace {

/// `logits` may be null, for all equal.
std::vector<double> log_softmax(const float* logits, const std::vector<nn::Mark>& marks) {
  constexpr double kNever = -std::numeric_limits<double>::infinity();
  std::vector<double> values;
  for (size_t i = 0; i < marks.size(); ++i) {
    values.push_back(marks[i] == nn::Mark::kMasked ? kNever : (logits != nullptr ? logits[i] : 0));
  }
  const double top = *std::max_element(values.begin(), values.end());
  double mass = 0;
  for (const double value : values) {
    mass += std::exp(value - top);
  }
  const double shift = top + std::log(mass);
  if (!std::isfinite(shift)) {
    throw Error("the agent's network gave no finite answer for this part");
  }
  for (double& value : values) {
    value -= shift;
  }
  return values;
}

}  // namespace

std::optional<Weights> weights_for(const SearchSettings& settings) {
  const std::string_view name = name_of(settings.agent);
  if (settings.weights.empty()) {
    if (settings.agent == AgentKind::kRand) {
      return std::nullopt;
    }
    return decode_weights(built_in_weights(name), "the built-in weights");
  }
  Weights weights = read_weights(settings.weights);
  if (weights.architecture.kind != settings.agent) {
    throw InputError(fmt::format("{}: these are weights for the agent {}, not for {}",
                                 settings.weights.string(), name_of(weights.architecture.kind),
                                 name));
  }
  return weights;
}

Policy::Policy(Device& device, const std::optional<Weights>& weights) : blas_(device) {
  if (weights) {
    network_.emplace(weights->architecture);
    parameters_ = upload(device, weights->parameters);
    reads_grids_ = weights->architecture.grids;
  }
}

std::vector<float> Policy::run(const Observation& seen, nn::Tensor* Logits::* head) {
  if (!network_) {
    return {};
  }
  nn::Tape tape(blas_, parameters_);
  const std::array batch{&seen};
  return download(blas_.device(), (network_->forward(tape, batch).*head)->values);
}

std::vector<double> Policy::starts(const Observation& seen) {
  const std::vector<float> logits = run(seen, &Logits::starts);
  return log_softmax(network_ ? logits.data() : nullptr, seen.start_marks);
}

std::vector<std::vector<double>> Policy::ends(const Observation& seen) {
  const std::vector<float> logits = run(seen, &Logits::ends);
  std::vector<std::vector<double>> all;
  size_t first = 0;
  for (const EndQuery& query : seen.queries) {
    all.push_back(log_softmax(network_ ? &logits[first] : nullptr, query.marks));
    first += query.marks.size();
  }
  return all;
}

}  // namespace dexel::agent
