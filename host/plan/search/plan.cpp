#include "host/plan/search/plan.h"

#include <algorithm>
#include <numeric>

#include "host/plan/search/device_graph.h"

namespace dexel::plan {
namespace {

auto angles_of(const Setting& setting) {
  return std::tuple(setting.tool, setting.mitre, setting.bevel);
}

const Cut& first_cut(const Plan& plan, const Step& step) {
  return plan.pieces[step.cuts[0].first].pattern.cuts[step.cuts[0].second];
}

/// Lumber stands on edge only where a stack needs it. An angled cut then changes from a bevel to
/// a mitre, which must not change which steps share a set-up.
void lay_flat_where_possible(Plan& plan) {
  std::map<std::tuple<int, int, int>, bool> can_change;
  const auto fits_flat = [&](const Step& step) {
    return step.on_edge && std::ssize(step.cuts) <= first_cut(plan, step).flat_capacity;
  };
  for (const Step& step : plan.steps) {
    bool& can = can_change.try_emplace(angles_of(step.setting), true).first->second;
    can = can && fits_flat(step);
  }
  for (Step& step : plan.steps) {
    Setting flat = step.setting;
    std::swap(flat.mitre, flat.bevel);
    const bool square = flat == step.setting;
    if (fits_flat(step) && (square || (can_change[angles_of(step.setting)] &&
                                       !can_change.contains(angles_of(flat))))) {
      step.setting = flat;
      step.on_edge = false;
    }
  }
}

void add_up_steps(const Shop& shop, Plan& plan) {
  const Setting* last = nullptr;
  for (Step& step : plan.steps) {
    step.setting = first_cut(plan, step).setting;
    step.on_edge = first_cut(plan, step).on_edge;
    const Tool& tool = shop.tools[step.setting.tool];
    if (last == nullptr || angles_of(*last) != angles_of(step.setting)) {
      step.set_up = SetUp::kFull;
      step.time_ms = std::llround(tool.setup_seconds * 1000);
    } else if (*last != step.setting) {
      step.set_up = SetUp::kPartial;
      step.time_ms = std::llround(tool.adjust_seconds * 1000);
    }
    last = &step.setting;
    int lead_ms = 0;
    for (const auto& [piece, index] : step.cuts) {
      const Cut& cut = plan.pieces[piece].pattern.cuts[index];
      step.time_ms += cut.each_ms;
      lead_ms = std::max(lead_ms, cut.lead_ms);
      step.error = std::max<Length>(step.error, cut.error);
    }
    step.time_ms += lead_ms;
    plan.time_ms += step.time_ms;
    plan.error += step.error;
  }
}

void name_parts(Job& job, Plan& plan) {
  std::map<int, std::vector<std::string>> ids;
  const std::vector<Piece> pieces = pieces_of(job.design(), plan.design);
  for (auto piece = pieces.rbegin(); piece != pieces.rend(); ++piece) {
    std::vector<std::string>& own = ids[job.shape_of(*piece)];
    own.insert(own.end(), job.design().parts[piece->part].quantity, id_of(job.design(), *piece));
  }
  for (StockPiece& piece : plan.pieces) {
    for (const Placement& part : piece.pattern.parts) {
      piece.ids.push_back(std::move(ids[part.shape].back()));
      ids[part.shape].pop_back();
    }
  }
}

}  // namespace

Plan make_plan(Device& device, Job& job, AtomFactory& factory, const Solution& solution,
               const Choice& design) {
  Plan plan;
  plan.design = design;
  plan.score = job.design().score(design);
  const std::vector<int> steps = steps_of(device, factory, solution.atoms, solution.outcome.order);
  std::vector<const Layout*> layouts;
  for (const AtomPtr& atom : solution.atoms) {
    layouts.push_back(&atom->layout);
    plan.cost += job.stock()[atom->layout.stock].cost;
  }
  auto next = steps.begin();
  for (Pattern& pattern : factory.workshop().patterns(layouts)) {
    const auto first = std::exchange(next, next + std::ssize(pattern.cuts));
    plan.pieces.push_back({std::move(pattern), {}, {first, next}});
  }
  // Pieces are numbered in the order in which they first go to a saw.
  std::ranges::stable_sort(plan.pieces, {}, [](const StockPiece& piece) {
    return piece.steps.empty() ? INT32_MAX : piece.steps[0];
  });
  plan.steps.resize(steps.empty() ? 0 : std::ranges::max(steps) + 1);
  for (int p = 0; p < std::ssize(plan.pieces); ++p) {
    for (int c = 0; c < std::ssize(plan.pieces[p].steps); ++c) {
      plan.steps[plan.pieces[p].steps[c]].cuts.emplace_back(p, c);
    }
  }
  add_up_steps(job.shop(), plan);
  if (plan.time_ms != solution.outcome.time_ms || plan.error != solution.outcome.error) {
    throw Error("the steps of a plan do not add up to the time and error that it was chosen for");
  }
  lay_flat_where_possible(plan);
  name_parts(job, plan);
  return plan;
}

}  // namespace dexel::plan
