#include "host/reconstruct/peel.h"

#include <algorithm>
#include <set>
#include <string_view>
#include <utility>

namespace dexel::reconstruct {
namespace {

constexpr int kMostPeels = 100;
constexpr size_t kRunsPerOperation = 3;
/// Of Scorer::work(), for one layer of the beam.
constexpr double kLayerWork = 12e6;

struct Branch {
  int parent = -1;  ///< In the tree.
  Prism prism{};    ///< Without its regions.
  int inside = 0;   ///< The weight that is still open, inside the part and outside.
  int outside = 0;
};

class Beam {
 public:
  explicit Beam(Board& board) : board_(board), open_(board.all), gains_(board.scorers.size()) {
    Branch root;
    for (const int weight : board.cells.weights) {
      (weight > 0 ? root.inside : root.outside) += std::abs(weight);
    }
    tree_ = {root};
    double work = 0;
    for (const Scorer& scorer : board.scorers) {
      work += scorer.work();
    }
    const auto children = static_cast<double>(2 * kRunsPerOperation * board.scorers.size());
    width_ = static_cast<size_t>(std::clamp(kLayerWork / work / children, 1.0, 24.0));
    runs_ = work * children > 4 * kLayerWork ? 1 : kRunsPerOperation;
  }

  std::optional<Plan> run() {
    for (int depth = 0; depth < kMostPeels && !open_.empty() && !is_past(board_.deadline);
         ++depth) {
      const Buffer<cells::Word> open = upload(board_.device, open_);
      const cells::States states{open, {}, board_.words(), static_cast<int>(tree_.size()) - layer_};
      for (size_t i = 0; i < gains_.size(); ++i) {
        gains_[i] = board_.scorers[i].score(cells::Goal::kPeel, states);
      }
      // A cut covers nothing that is wanted, so a state is judged by the best join that it allows.
      std::vector<std::array<int, 3>> ranks;
      for (int state = 0; state < states.count; ++state) {
        const Branch& branch = tree_[layer_ + state];
        const auto [gain, prism] = best_join(state);
        if (gain == branch.inside) {
          return plan_from(prism, layer_ + state);
        }
        ranks.push_back({branch.inside - gain, branch.inside + branch.outside, state});
      }
      expand(states, chosen(std::move(ranks)));
    }
    return std::nullopt;
  }

 private:
  std::pair<int, Prism> best_join(int state) const {
    std::pair<int, Prism> best{-1, {}};
    for (size_t i = 0; i < gains_.size(); ++i) {
      const std::vector<cells::Run>& runs = board_.scorers[i].runs();
      for (size_t run = 0; run < runs.size(); ++run) {
        if (const int gain = gains_[i][state * runs.size() + run].join; gain > best.first) {
          best = {gain, {i, runs[run], true}};
        }
      }
    }
    return best;
  }

  /// Mostly the states nearest to the end, and some of those that have decided the most.
  std::vector<int> chosen(std::vector<std::array<int, 3>> ranks) const {
    std::ranges::sort(ranks);
    const auto first = std::min<std::ptrdiff_t>(std::ssize(ranks), width_ - width_ / 3);
    std::stable_sort(ranks.begin() + first, ranks.end(),
                     [](const auto& a, const auto& b) { return a[1] < b[1]; });
    std::vector<int> states;
    for (size_t i = 0; i < std::min(width_, ranks.size()); ++i) {
      states.push_back(ranks[i][2]);
    }
    return states;
  }

  /// The runs with the greatest gains. Equal gains nearly always mean the same cells.
  void propose(size_t lattice, int state, bool joins, std::vector<cells::Peel>& peels,
               std::vector<int>& gains) const {
    const std::vector<cells::Run>& runs = board_.scorers[lattice].runs();
    const cells::Gain* row = &gains_[lattice][state * runs.size()];
    int ceiling = INT32_MAX;
    for (size_t taken = 0; taken < runs_; ++taken) {
      int best = 0;
      cells::Run choice{};
      for (size_t run = 0; run < runs.size(); ++run) {
        if (const int gain = joins ? row[run].join : row[run].cut; gain > best && gain < ceiling) {
          best = gain;
          choice = runs[run];
        }
      }
      if (best == 0) {
        return;
      }
      peels.push_back({state, choice, joins ? 1 : 0});
      gains.push_back(best);
      ceiling = best;
    }
  }

  void expand(const cells::States& states, const std::vector<int>& parents) {
    const int parent_layer = std::exchange(layer_, static_cast<int>(tree_.size()));
    open_.clear();
    for (size_t lattice = 0; lattice < gains_.size(); ++lattice) {
      std::vector<cells::Peel> peels;
      std::vector<int> gains;
      for (const int state : parents) {
        propose(lattice, state, true, peels, gains);
        propose(lattice, state, false, peels, gains);
      }
      const CellSet children = board_.scorers[lattice].peel(states, peels);
      for (size_t i = 0; i < peels.size(); ++i) {
        const cells::Word* child = &children[i * states.words];
        const std::string_view bytes(reinterpret_cast<const char*>(child),
                                     states.words * sizeof(cells::Word));
        if (!seen_.insert(std::hash<std::string_view>()(bytes)).second) {
          continue;
        }
        Branch branch = tree_[parent_layer + peels[i].state];
        branch.parent = parent_layer + peels[i].state;
        branch.prism = {lattice, peels[i].run, peels[i].joins != 0};
        (branch.prism.joins ? branch.inside : branch.outside) -= gains[i];
        tree_.push_back(branch);
        open_.insert(open_.end(), child, child + states.words);
      }
    }
    seen_.clear();
  }

  /// Each prism takes every region that holds no open cell of the other kind.
  Plan plan_from(const Prism& first, int branch) const {
    Plan plan{first};
    for (; tree_[branch].parent >= 0; branch = tree_[branch].parent) {
      plan.push_back(tree_[branch].prism);
    }
    CellSet open = board_.all;
    for (auto prism = plan.rbegin(); prism != plan.rend(); ++prism) {
      prism->regions.assign(board_.lattices[prism->lattice].regions(), 1);
      const CellSet in_run = board_.cells_in(*prism);
      for (size_t cell = 0; cell < board_.cells.weights.size(); ++cell) {
        if (has_cell(in_run, cell) && has_cell(open, cell) &&
            has_cell(board_.inside, cell) != prism->joins) {
          prism->regions[board_.cells.slots[prism->lattice][cell].region] = 0;
        }
      }
      const CellSet covered = board_.cells_in(*prism);
      for (size_t word = 0; word < open.size(); ++word) {
        open[word] &= ~covered[word];
      }
    }
    return plan;
  }

  Board& board_;
  size_t width_ = 1;
  size_t runs_ = 1;
  std::vector<Branch> tree_;
  int layer_ = 0;  ///< Where the present states start in the tree.
  CellSet open_;
  std::vector<std::vector<cells::Gain>> gains_;
  std::set<size_t> seen_;
};

}  // namespace

std::optional<Plan> peel_plan(Board& board) {
  return Beam(board).run();
}

}  // namespace dexel::reconstruct
