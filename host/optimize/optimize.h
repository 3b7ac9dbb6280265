// Finds the stiffest design for a problem's volume, by one of three methods.
#pragma once

#include <limits>

#include "host/optimize/structure.h"
#include "host/optimize/tree.h"

namespace dexel::optimize {

enum class Method {
  kFitted,   ///< Fits a tree to a density optimum, and then optimises its faces.
  kPaper,    ///< TreeTOp, from a random tree.
  kDensity,  ///< Classic SIMP, which gives no tree.
};

enum class Operators { kFree, kUnion, kDifference };
enum class Filter { kSensitivity, kDensity };

struct Settings {
  Method method = Method::kFitted;
  std::uint64_t seed = 0;
  std::optional<int> depth;       ///< The tree has at most 2^depth primitives.
  std::optional<int> iterations;  ///< For each start.
  std::optional<int> starts;
  Operators operators = Operators::kFree;
  Filter filter = Filter::kSensitivity;
  std::optional<double> radius;  ///< The filter's, in elements.
  SolverKind solver = SolverKind::kAuto;
  std::optional<Tree> earlier_design;
  std::vector<double> volume_fractions;  ///< One design is made for each.

  std::filesystem::path checkpoint;  ///< None is written if this is empty.
  double checkpoint_seconds = 30;
  bool resume = false;
};

/// One iteration's compliance and volume, under the method's own material law.
struct Sample {
  double compliance = 0;
  double volume_fraction = 0;
};

struct Design {
  Tree tree;
  std::vector<float> density;  ///< In place of the tree, from the density method.
  std::vector<Sample> history;
  std::uint64_t seed = 0;
  /// What starts are compared by: the least wins.
  double score = std::numeric_limits<double>::infinity();
  std::vector<double> start_scores;
};

/// Whether a crisp solid is much softer than the soft design that it was made from. It then has
/// members that are thinner than an element.
inline bool is_frail(const Design& design, double crisp_compliance) {
  return crisp_compliance > 1.15 * design.history.back().compliance;
}

/// The problem as the method solves it, and as its designs must be read.
Problem as_posed(const Problem& problem, const Settings& settings);

/// The best design for each of the volume fractions, for a problem from as_posed().
std::vector<Design> optimize(Context& context, const Problem& problem, const Settings& settings);

}  // namespace dexel::optimize
