#include "host/reconstruct/refine.h"

#include <algorithm>
#include <bit>
#include <tuple>

namespace dexel::reconstruct {
namespace {

enum class Fit : std::uint8_t {
  kLargest,   ///< Takes whatever does no harm, which leaves the others the most freedom.
  kSmallest,  ///< Takes only what it must.
  kSimplest
};

class Draft {
 public:
  Draft(Board& board, Plan plan, const Prices& prices)
      : board_(&board), plan_(std::move(plan)), prices_(prices) {
    for (const Prism& prism : plan_) {
      covers_.push_back(board.cells_in(prism));
    }
  }

  const Plan& plan() const { return plan_; }

  /// The weight of the cells that the plan gets wrong.
  double error() const {
    const CellSet built = built_before(plan_.size());
    double weight = 0;
    for (size_t word = 0; word < built.size(); ++word) {
      for (cells::Word wrong = built[word] ^ board_->inside[word]; wrong != 0; wrong &= wrong - 1) {
        weight += std::abs(board_->cells.weights[word * 64 + std::countr_zero(wrong)]);
      }
    }
    return weight;
  }

  void erase(size_t place) {
    plan_.erase(plan_.begin() + static_cast<std::ptrdiff_t>(place));
    covers_.erase(covers_.begin() + static_cast<std::ptrdiff_t>(place));
  }

  /// Tries every lattice and operation at the end of the plan. False if none is worth its price.
  bool grow() {
    const CellSet built = built_before(plan_.size());
    std::pair<int, Prism> best{0, {}};
    for (size_t lattice = 0; lattice < board_->scorers.size(); ++lattice) {
      const std::vector<cells::Gain> gains = score(lattice, board_->all, built);
      for (const bool joins : {true, false}) {
        const auto [gain, run] = best_run(lattice, gains, joins, Fit::kSmallest);
        best = gain > best.first ? std::pair{gain, Prism{lattice, run, joins}} : best;
      }
    }
    if (best.first == 0 || (best.first < prices_.extrude && !plan_.empty())) {
      return false;
    }
    plan_.push_back(best.second);
    covers_.emplace_back();
    choose_regions(plan_.size() - 1, board_->all, built, Fit::kLargest);
    return true;
  }

  /// Fits each extrude in turn, and drops those that are left with nothing to do.
  void refit_all(Fit fit) {
    for (size_t place = 0; place < plan_.size();) {
      const CellSet built = built_before(place);
      const CellSet open = open_after(place);
      Prism& prism = plan_[place];
      const auto [gain, run] =
          best_run(prism.lattice, score(prism.lattice, open, built), prism.joins, fit);
      prism.run = run;
      if (gain == 0) {
        erase(place);
      } else {
        choose_regions(place++, open, built, fit);
      }
    }
  }

 private:
  CellSet built_before(size_t place) const {
    CellSet built(board_->words());
    for (size_t i = 0; i < place; ++i) {
      for (size_t word = 0; word < built.size(); ++word) {
        built[word] =
            plan_[i].joins ? built[word] | covers_[i][word] : built[word] & ~covers_[i][word];
      }
    }
    return built;
  }

  CellSet open_after(size_t place) const {
    CellSet open = board_->all;
    for (size_t i = place + 1; i < plan_.size(); ++i) {
      for (size_t word = 0; word < open.size(); ++word) {
        open[word] &= ~covers_[i][word];
      }
    }
    return open;
  }

  std::vector<cells::Gain> score(size_t lattice, const CellSet& open, const CellSet& built) const {
    Device& device = board_->device;
    return board_->scorers[lattice].score(
        cells::Goal::kImprove, {upload(device, open), upload(device, built), board_->words(), 1});
  }

  std::pair<int, cells::Run> best_run(size_t lattice, const std::vector<cells::Gain>& gains,
                                      bool joins, Fit fit) const {
    const std::vector<cells::Run>& runs = board_->scorers[lattice].runs();
    const std::vector<Level>& levels = board_->lattices[lattice].levels;
    std::tuple<double, double> most{-HUGE_VAL, 0};
    std::pair<int, cells::Run> best{};
    for (size_t i = 0; i < runs.size(); ++i) {
      const int gain = joins ? gains[i].join : gains[i].cut;
      const Level& low = levels[runs[i].low];
      const Level& high = levels[runs[i].high];
      const std::tuple merit =
          fit == Fit::kLargest ? std::tuple{1.0 * gain, high.height - low.height}
                               : std::tuple{gain - prices_.corner * (low.oddness + high.oddness),
                                            low.height - high.height};
      if (merit > most) {
        most = merit;
        best = {gain, runs[i]};
      }
    }
    return best;
  }

  void choose_regions(size_t place, const CellSet& open, const CellSet& built, Fit fit) {
    Prism& prism = plan_[place];
    const Arrangement& plane = board_->lattices[prism.lattice].plane;
    const std::vector<cells::Slot>& slots = board_->cells.slots[prism.lattice];
    std::vector<int> gains(plane.regions.size());
    for (size_t word = 0; word < open.size(); ++word) {
      for (cells::Word rest = open[word] & (prism.joins ? ~built[word] : built[word]); rest != 0;
           rest &= rest - 1) {
        const size_t cell = word * 64 + std::countr_zero(rest);
        if (slots[cell].slab >= prism.run.low && slots[cell].slab < prism.run.high) {
          gains[slots[cell].region] += board_->cells.weights[cell] * (prism.joins ? 1 : -1);
        }
      }
    }
    if (fit == Fit::kSimplest) {
      prism.regions = simplest_selection(plane, gains, prices_.corner);
    } else {
      prism.regions.clear();
      for (const int gain : gains) {
        prism.regions.push_back(gain > 0 || (gain == 0 && fit == Fit::kLargest) ? 1 : 0);
      }
    }
    covers_[place] = board_->cells_in(prism);
  }

  Board* board_;
  Plan plan_;
  Prices prices_;
  std::vector<CellSet> covers_;
};

}  // namespace

Plan grow_plan(Board& board, const Prices& prices, size_t most_extrudes) {
  Draft draft(board, {}, prices);
  for (size_t round = 0; round < 2 * most_extrudes && draft.plan().size() < most_extrudes;
       ++round) {
    if ((round > 0 && is_past(board.deadline)) || !draft.grow()) {
      break;
    }
    // The earlier extrudes can now take what the new one cuts away, or leave what it adds.
    draft.refit_all(Fit::kLargest);
  }
  return draft.plan();
}

Plan tidy_plan(Board& board, Plan plan, const Prices& prices) {
  Draft draft(board, std::move(plan), prices);
  for (size_t place = draft.plan().size(); place-- > 0 && !is_past(board.deadline);) {
    if (draft.plan().size() > std::max<size_t>(place, 1)) {
      Draft shorter = draft;
      shorter.erase(place);
      shorter.refit_all(Fit::kLargest);
      if (!shorter.plan().empty() && shorter.error() < draft.error() + prices.extrude) {
        draft = std::move(shorter);
      }
    }
  }
  draft.refit_all(Fit::kSmallest);
  draft.refit_all(Fit::kSimplest);
  draft.refit_all(Fit::kSimplest);
  return draft.plan();
}

cad::Sequence to_sequence(const std::vector<Lattice>& lattices, const Plan& plan) {
  struct Drawn {
    const Prism* prism;
    std::vector<cad::Profile> profiles;
    int stage;  ///< Counts the changes between joining and cutting.
    double volume;
  };
  std::vector<Drawn> drawn;
  for (const Prism& prism : plan) {
    const Lattice& lattice = lattices[prism.lattice];
    Drawn next{&prism, profiles_of(lattice.plane, prism.regions), 0, 0};
    for (const cad::Profile& profile : next.profiles) {
      next.volume += profile_properties(profile).area_mm2 *
                     (lattice.levels[prism.run.high].height - lattice.levels[prism.run.low].height);
    }
    if (!drawn.empty()) {
      next.stage = drawn.back().stage + (drawn.back().prism->joins == prism.joins ? 0 : 1);
    }
    if (!next.profiles.empty() && (prism.joins || !drawn.empty())) {
      drawn.push_back(std::move(next));
    }
  }
  // Within a stage the order is free, and people start with the largest piece.
  std::ranges::stable_sort(drawn, {},
                           [](const Drawn& one) { return std::pair{one.stage, -one.volume}; });
  using enum cad::BodyOperation;
  cad::Sequence sequence;
  for (Drawn& one : drawn) {
    const Lattice& lattice = lattices[one.prism->lattice];
    const double low = lattice.levels[one.prism->run.low].height;
    append_extrude(sequence, lattice.frame, std::move(one.profiles),
                   lattice.levels[one.prism->run.high].height - low,
                   sequence.extrudes.empty() ? kNewBody : (one.prism->joins ? kJoin : kCut))
        .start_offset_mm = low;
  }
  return sequence;
}

}  // namespace dexel::reconstruct
