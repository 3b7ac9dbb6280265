#include "host/optimize/cover.h"

#include "host/optimize/convex_fit.h"
#include "host/optimize/run.h"

namespace dexel::optimize {
namespace {

constexpr int kSeedsPerPrimitive = 4;
/// Primitives are paid a little to overlap, so that no sliver stays between two of them.
constexpr double kOverlapWorth = 0.05;

enum class Mark : std::uint8_t { kIndifferent, kForbidden, kWanted, kCovered };

/// Covers the wanted elements greedily, each time with the best of a few primitives.
class Coverer {
 public:
  Coverer(const Structure& structure, const std::vector<float>& density, float level, bool holes)
      : device_(structure.device()),
        problem_(structure.problem()),
        holes_(holes),
        marks_(density.size(), Mark::kIndifferent),
        centres_(density.size()) {
    const Polytope part =
        box_polytope(enlarged(problem_.unmirrored_part(), 1e-6 * problem_.pitch()));
    for_each_element(problem_.grid, [&](int x, int y, int z, Index at) {
      centres_[at] = problem_.centre_of(x, y, z) / problem_.pitch();
      centres_[at].z *= problem_.dimensions() - 2;
      if (structure.host_roles()[at] == fem::Role::kDesign &&
          contains(part, problem_.centre_of(x, y, z))) {
        marks_[at] = (density[at] > level) != holes ? Mark::kWanted : Mark::kForbidden;
      }
    });
    for (Index at = 0; at < std::ssize(marks_); ++at) {
      if (marks_[at] == Mark::kForbidden &&
          touches(at, [](Mark m) { return m != Mark::kForbidden; })) {
        fence_.push_back(centres_[at]);
      }
    }
  }

  Tree run(const CoverSettings& settings) {
    std::mt19937_64 random(settings.seed);
    const auto open = static_cast<double>(std::ssize(marks_) - count(Mark::kIndifferent));
    const double solid = holes_ ? static_cast<double>(count(Mark::kForbidden))
                                : static_cast<double>(count(Mark::kWanted));
    const double least_worth = std::max(2.0, std::min(solid, open - solid) / 400);
    Tree tree = holes_ ? Tree::of(Operation::kDifference, {Tree::everything()}) : Tree();
    for (int failures = 0; count_primitives(tree) < settings.most_primitives && failures < 3;) {
      ConvexFit fit = best_primitive(random);
      if (fit.worth < least_worth) {
        ++failures;
        continue;
      }
      for (size_t at = 0; at < marks_.size(); ++at) {
        if (marks_[at] != Mark::kIndifferent && contains(fit.polytope, centres_[at])) {
          misfit_ += marks_[at] == Mark::kForbidden ? 1 : 0;
          marks_[at] = marks_[at] == Mark::kWanted ? Mark::kCovered : marks_[at];
        }
      }
      for (HalfSpace& space : fit.polytope) {
        space.offset *= problem_.pitch();
      }
      tree.children.push_back(Tree::primitive(fit.polytope));
    }
    misfit_ += static_cast<double>(count(Mark::kWanted)) + least_worth * count_primitives(tree);
    return simplified(tree);
  }

  /// After run(): the elements that came out wrong, and a price for each primitive.
  double misfit() const { return misfit_; }

 private:
  Index count(Mark mark) const { return std::ranges::count(marks_, mark); }

  template <class Visit>
  void for_each_neighbour(Index at, const Visit& visit) const {
    for (int axis = 0; axis < problem_.dimensions(); ++axis) {
      for (const Index other :
           {at - problem_.grid.corner(1 << axis), at + problem_.grid.corner(1 << axis)}) {
        if (other >= 0) {
          visit(other);
        }
      }
    }
  }

  template <class Test>
  bool touches(Index at, const Test& test) const {
    bool found = false;
    for_each_neighbour(at, [&](Index other) { found = found || test(marks_[other]); });
    return found;
  }

  /// The marked elements that steps across faces reach from `front`, nearest first.
  template <class Test>
  std::vector<Index> spread(std::vector<Index> front, const Test& passes) const {
    std::vector<bool> seen(marks_.size());
    for (const Index at : front) {
      seen[at] = true;
    }
    for (size_t next = 0; next < front.size(); ++next) {
      for_each_neighbour(front[next], [&](Index other) {
        if (!seen[other] && passes(marks_[other])) {
          seen[other] = true;
          front.push_back(other);
        }
      });
    }
    return front;
  }

  /// Only the seed's own piece is worth covering, so a hole does not swallow a thin member to
  /// reach the next one.
  ConvexFit fit_around(Index seed) const {
    const auto is_target = [](Mark mark) {
      return mark == Mark::kWanted || mark == Mark::kCovered;
    };
    std::vector<FitCell> cells;
    for (const Index at : spread({seed}, is_target)) {
      cells.push_back({centres_[at], marks_[at] == Mark::kWanted ? 1 : kOverlapWorth});
    }
    for (size_t at = 0; at < marks_.size(); ++at) {
      if (marks_[at] == Mark::kForbidden) {
        // Lost material costs more than spare material, because it can cut a member.
        cells.push_back({centres_[at], holes_ ? -1.5 : -0.7});
      }
    }
    ConvexFit fit = fit_convex(cells, fence_, centres_[seed], problem_.dimensions());
    for (const FitCell& cell : cells) {
      fit.worth -=
          cell.worth == kOverlapWorth && contains(fit.polytope, cell.centre) ? cell.worth : 0;
    }
    return fit;
  }

  ConvexFit best_primitive(std::mt19937_64& random) const {
    std::vector<Index> rim;
    for (Index at = 0; at < std::ssize(marks_); ++at) {
      if (marks_[at] == Mark::kWanted && touches(at, [](Mark m) { return m != Mark::kWanted; })) {
        rim.push_back(at);
      }
    }
    const std::vector<Index> inwards = spread(rim, [](Mark mark) { return mark == Mark::kWanted; });
    if (inwards.empty()) {
      return {};
    }
    // One seed is the deepest element, and the others lean towards it.
    std::array<Index, kSeedsPerPrimitive> seeds = {inwards.back()};
    for (size_t i = 1; i < seeds.size(); ++i) {
      const double depth = std::sqrt(uniform(random));
      seeds[i] = inwards[static_cast<size_t>(depth * static_cast<double>(inwards.size() - 1))];
    }
    std::array<ConvexFit, kSeedsPerPrimitive> fits;
    device_.parallel_for(kSeedsPerPrimitive, 1, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        fits[i] = fit_around(seeds[i]);
      }
    });
    return std::ranges::max(fits, {}, &ConvexFit::worth);
  }

  Device& device_;
  const Problem& problem_;
  bool holes_;
  std::vector<Mark> marks_;
  std::vector<Vec3> centres_;
  std::vector<Vec3> fence_;
  double misfit_ = 0;
};

}  // namespace

Tree cover(const Structure& structure, const std::vector<float>& density, float level,
           const CoverSettings& settings) {
  Tree best;
  double least_misfit = std::numeric_limits<double>::infinity();
  for (const bool holes : {true, false}) {
    if (settings.operators == (holes ? Operators::kUnion : Operators::kDifference)) {
      continue;
    }
    Coverer coverer(structure, density, level, holes);
    Tree tree = coverer.run(settings);
    if (coverer.misfit() < least_misfit) {
      least_misfit = coverer.misfit();
      best = std::move(tree);
    }
  }
  return best;
}

}  // namespace dexel::optimize
