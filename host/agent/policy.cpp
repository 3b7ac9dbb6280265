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

void Policy::encode(const Observation& seen) {
  if (!nodes_ || seen.target != encoded_.target || seen.state != encoded_.state) {
    nn::Tape tape(blas_, parameters_);
    nodes_ = std::move(network_->encode(tape, std::array{&seen}));
    encoded_ = {seen.target, seen.state, {}, {}};
  }
}

std::vector<double> Policy::starts(const Observation& seen) {
  if (!network_) {
    return log_softmax(nullptr, seen.start_marks);
  }
  encode(seen);
  nn::Tape tape(blas_, parameters_);
  const std::vector<float> logits =
      download(blas_.device(), network_->choose_starts(tape, *nodes_).values);
  return log_softmax(logits.data(), seen.start_marks);
}

std::vector<std::vector<double>> Policy::ends(const Observation& seen) {
  std::vector<float> logits;
  if (network_) {
    encode(seen);
    nn::Tape tape(blas_, parameters_);
    logits =
        download(blas_.device(), network_->choose_ends(tape, std::array{&seen}, *nodes_)->values);
  }
  std::vector<std::vector<double>> all;
  size_t first = 0;
  for (const EndQuery& query : seen.queries) {
    all.push_back(log_softmax(network_ ? &logits[first] : nullptr, query.marks));
    first += query.marks.size();
  }
  return all;
}

}  // namespace dexel::agent
