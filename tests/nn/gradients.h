// Checks a backward pass against finite differences of the forward pass.
#pragma once

#include <cmath>
#include <random>

#include "cuda/nn/tape.h"
#include "tests/harness/harness.h"

namespace dexel::nn {

inline std::vector<float> random_floats(size_t count, unsigned seed) {
  std::mt19937 engine(seed);
  std::vector<float> values(count);
  for (float& value : values) {
    value = static_cast<float>(engine() % 2001) / 1000 - 1;
  }
  return values;
}

/// Runs forward and backward on the tape, and adds the loss to total[0].
using Lesson = std::function<void(Tape& tape, Span<double> total)>;

struct LossAndGradient {
  double loss;
  std::vector<float> gradient;
};

inline LossAndGradient evaluate(Blas& blas, const std::vector<float>& values,
                                const Lesson& lesson) {
  Device& device = blas.device();
  const Buffer<float> parameters = upload(device, values);
  Buffer<float> gradient = zeros<float>(device, parameters.size());
  Buffer<double> total = zeros<double>(device, 1);
  Tape tape(blas, parameters, gradient);
  lesson(tape, total);
  return {download_one(device, total.span()), download(device, gradient)};
}

/// The gradient is from the device under test, and the differences from the CPU. It must lie
/// between the two one-sided differences, which part where a step crosses a ReLU's kink.
inline void expect_gradient_matches(std::vector<float> parameters, const Lesson& lesson) {
  constexpr float kStep = 2e-3F;
  Blas tested(testing::device());
  Blas reference(testing::cpu_device());
  const auto [loss, gradient] = evaluate(tested, parameters, lesson);
  const double middle = evaluate(reference, parameters, lesson).loss;
  EXPECT_NEAR(loss, middle, 1e-5 * middle);
  size_t telling = 0;
  for (size_t i = 0; i < parameters.size(); ++i) {
    const float value = parameters[i];
    const auto slope = [&](float step) {
      parameters[i] = value + step;
      return (evaluate(reference, parameters, lesson).loss - middle) / (parameters[i] - value);
    };
    const double left = slope(-kStep);
    const double right = slope(kStep);
    parameters[i] = value;
    const double allowed = std::abs(left - right) / 2 + 3e-4 * middle;
    EXPECT_NEAR(gradient[i], (left + right) / 2, allowed) << "parameter " << i;
    telling += std::abs(gradient[i]) > 3 * allowed ? 1 : 0;
  }
  EXPECT_GT(telling, parameters.size() / 4) << "the gradient is too small to check";
}

}  // namespace dexel::nn
