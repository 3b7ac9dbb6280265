// The file that holds a trained agent. A checkpoint is one with the optimiser's state as well.
#pragma once

#include "host/agent/network.h"

namespace dexel::agent {

struct OptimizerState {
  uint64_t recipe = 0;  ///< A hash of the examples and settings that training began with.
  uint64_t epochs = 0;
  uint64_t steps = 0;
  std::vector<float> first_moments{};
  std::vector<float> second_moments{};
};

struct Weights {
  Architecture architecture{};
  std::vector<float> parameters{};
  std::optional<OptimizerState> optimizer{};
};

std::string encode_weights(const Weights& weights);
/// Throws an InputError that starts with `name`.
Weights decode_weights(std::string_view bytes, const std::string& name);
Weights read_weights(const std::filesystem::path& path);

/// FNV-1a, continued from `hash`.
uint64_t hash_bytes(std::string_view bytes, uint64_t hash = 0xcbf29ce484222325);

}  // namespace dexel::agent
