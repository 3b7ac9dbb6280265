#include "host/agent/weights.h"

#include <fmt/core.h>

#include <bit>
#include <cstring>

#include "host/support/input.h"

namespace dexel::agent {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::string_view kWeightsMagic = "DEXELNET";
/// Also stands for the meaning of the inputs, and for the order of the layers.
constexpr uint32_t kWeightsVersion = 1;
constexpr uint32_t kHasGrids = 1;
constexpr uint32_t kHasOptimizer = 2;
constexpr size_t kMaxWeightsBytes = size_t{256} << 20;

struct WeightsHeader {
  uint32_t version;
  uint32_t kind;
  uint32_t hidden;
  uint32_t flags;
};

template <class T>
void put_values(std::string& out, const T* values, size_t count = 1) {
  out.append(reinterpret_cast<const char*>(values), count * sizeof(T));
}

template <class T>
void take_values(std::string_view& in, T* values, size_t count = 1) {
  if (in.size() < count * sizeof(T)) {
    throw InputError("the file is cut short");
  }
  std::memcpy(values, in.data(), count * sizeof(T));
  in.remove_prefix(count * sizeof(T));
}

std::vector<float> take_floats(std::string_view& in, size_t count) {
  std::vector<float> values(count);
  take_values(in, values.data(), count);
  if (!std::ranges::all_of(values, [](float value) { return std::isfinite(value); })) {
    throw InputError("the file holds a weight that is not a finite number");
  }
  return values;
}

Weights parse_weights(std::string_view file) {
  if (!file.starts_with(kWeightsMagic)) {
    throw InputError("not a weights file; `dexel train` writes those");
  }
  std::string_view in = file.substr(kWeightsMagic.size());
  WeightsHeader header{};
  take_values(in, &header);
  if (header.version != kWeightsVersion) {
    throw InputError(fmt::format("the weights have version {}, and this Dexel reads version {}",
                                 header.version, kWeightsVersion));
  }
  if (header.kind < 1 || header.kind > static_cast<uint32_t>(AgentKind::kGat) ||
      header.hidden < kLeastHidden || header.hidden > kMostHidden ||
      header.flags > (kHasGrids | kHasOptimizer)) {
    throw InputError("the file's header is damaged");
  }
  Weights weights{{static_cast<AgentKind>(header.kind), static_cast<int>(header.hidden),
                   (header.flags & kHasGrids) != 0}};
  const size_t count = Network(weights.architecture).parameter_count();
  weights.parameters = take_floats(in, count);
  if ((header.flags & kHasOptimizer) != 0) {
    OptimizerState& state = weights.optimizer.emplace();
    for (uint64_t* field : {&state.recipe, &state.epochs, &state.steps}) {
      take_values(in, field);
    }
    state.first_moments = take_floats(in, count);
    state.second_moments = take_floats(in, count);
  }
  uint64_t checksum = 0;
  take_values(in, &checksum);
  if (!in.empty() || checksum != hash_bytes(file.substr(0, file.size() - sizeof checksum))) {
    throw InputError("the file is damaged: its checksum does not match");
  }
  return weights;
}

}  // namespace

uint64_t hash_bytes(std::string_view bytes, uint64_t hash) {
  for (const char byte : bytes) {
    hash = (hash ^ static_cast<uint8_t>(byte)) * 0x100000001b3;
  }
  return hash;
}

std::string encode_weights(const Weights& weights) {
  const Architecture& shape = weights.architecture;
  const WeightsHeader header{
      kWeightsVersion, static_cast<uint32_t>(shape.kind), static_cast<uint32_t>(shape.hidden),
      (shape.grids ? kHasGrids : 0) | (weights.optimizer ? kHasOptimizer : 0)};
  std::string out(kWeightsMagic);
  put_values(out, &header);
  put_values(out, weights.parameters.data(), weights.parameters.size());
  if (const auto& state = weights.optimizer) {
    for (const uint64_t* field : {&state->recipe, &state->epochs, &state->steps}) {
      put_values(out, field);
    }
    put_values(out, state->first_moments.data(), state->first_moments.size());
    put_values(out, state->second_moments.data(), state->second_moments.size());
  }
  const uint64_t checksum = hash_bytes(out);
  put_values(out, &checksum);
  return out;
}

Weights decode_weights(std::string_view bytes, const std::string& name) {
  try {
    return parse_weights(bytes);
  } catch (const InputError& error) {
    throw InputError(name + ": " + error.what());
  }
}

Weights read_weights(const std::filesystem::path& path) {
  return decode_weights(read_bytes(path, kMaxWeightsBytes), path.string());
}

}  // namespace dexel::agent
