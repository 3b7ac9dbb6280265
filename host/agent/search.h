// The paper's method: an agent proposes face extrusions, and a search spends a budget of steps.
#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "host/brep/modeler.h"

namespace dexel::agent {

enum class AgentKind : uint8_t { kRand, kMlp, kGcn, kGin, kGat };
enum class SearchKind : uint8_t { kRollout, kBeam, kBestFirst };

/// "rand", "mlp", "gcn", "gin" or "gat", and "rollout", "beam" or "best". Else an InputError.
AgentKind parse_agent(std::string_view name);
SearchKind parse_search(std::string_view name);
std::string_view name_of(AgentKind kind);
std::string_view name_of(SearchKind kind);

inline constexpr int kEarlySteps = 20;
inline constexpr int kMaxSteps = 10000;

struct SearchSettings {
  AgentKind agent = AgentKind::kGcn;
  SearchKind search = SearchKind::kRollout;
  int steps = 100;  ///< A step is one action, applied and scored.
  uint64_t seed = 0;
  std::filesystem::path weights{};  ///< From `dexel train`. Empty for the built-in ones.
  double time_limit_seconds = 600;
};

/// The best design found within some number of steps.
struct Standing {
  double iou = 0;
  bool exact = false;  ///< Only ever by `exact_iou`.
  int extrudes = 0;
};

struct SearchResult {
  cad::Sequence sequence{};  ///< Without extrudes if the target allows no face extrusion.
  Standing early{};          ///< After kEarlySteps.
  Standing last{};           ///< Of `sequence`.
  int steps = 0;             ///< How many were spent.
  bool timed_out = false;
};

/// Takes the target as it was read: its faces are merged here. On the CPU, several threads may
/// search at once, each with its own modeler.
SearchResult search(Device& device, cad::Modeler& modeler, const cad::Shape& target,
                    const SearchSettings& settings);

}  // namespace dexel::agent
