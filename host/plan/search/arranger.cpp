#include "host/plan/search/arranger.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

namespace dexel::plan {
namespace {

/// Enough for a few greedy passes.
constexpr double kGlance = 1e-4;

int part_count(const Bag& bag) {
  int count = 0;
  for (const auto& entry : bag) {
    count += entry.second;
  }
  return count;
}

bool take_out(Bag& bag, const Bag& parts) {
  const auto find = [&](int shape) {
    return std::ranges::lower_bound(bag, shape, {}, &Bag::value_type::first);
  };
  for (const auto& [shape, count] : parts) {
    const auto entry = find(shape);
    if (entry == bag.end() || entry->first != shape || entry->second < count) {
      return false;
    }
  }
  for (const auto& [shape, count] : parts) {
    find(shape)->second -= count;
  }
  return true;
}

Money cost_of(const Job& job, const Layouts& layouts) {
  Money cost = 0;
  for (const Layout& layout : layouts) {
    cost += job.stock()[layout.stock].cost;
  }
  return cost;
}

ToolPolicy random_policy(Random& random) {
  const double luck = random.uniform();
  return luck < 0.45 ? ToolPolicy::kMostPrecise
                     : (luck < 0.9 ? ToolPolicy::kOneTool : ToolPolicy::kQuickest);
}

Arrangement keep_some(const Arrangement& like, Bag& rest, Supply& supply, Random& random) {
  std::vector<int> order(like.size());
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(order);
  // Up to three pieces of one material make room for something new.
  int to_drop = random.below(4);
  Arrangement kept;
  kept.reserve(like.size() + 8);
  for (const int index : order) {
    const AtomPtr& atom = like[index];
    if (to_drop > 0 && atom->material == like[order[0]]->material) {
      --to_drop;
    } else if (take_out(rest, atom->bag)) {
      take_from(supply, atom->layout.stock);
      kept.push_back(atom);
    }
  }
  return kept;
}

}  // namespace

Arranger::Arranger(AtomFactory& atoms) : job_(atoms.job()), atoms_(atoms) {
  for (const Stock& stock : job_.stock()) {
    full_supply_.push_back(stock.quantity);
  }
}

std::vector<Bag> Arranger::split_by_material(const Bag& bag) const {
  std::vector<Bag> bags(job_.materials().size());
  for (const auto& entry : bag) {
    if (entry.second > 0) {
      bags[job_.shape(entry.first).material].push_back(entry);
    }
  }
  std::erase_if(bags, [](const Bag& own) { return own.empty(); });
  return bags;
}

/// The same layouts, with one or all of them cut in another way.
void Arranger::recut(Draft& draft) const {
  Random& random = draft.request.random;
  const Arrangement like = std::exchange(draft.atoms, {});
  const int only = random.chance(0.5) ? random.below(like.size()) : -1;
  const int style = random.chance(0.5) ? random.below(4) : -1 - random.below(1000);
  const ToolPolicy policy = random_policy(random);
  for (int a = 0; a < std::ssize(like); ++a) {
    if (only >= 0 && a != only) {
      draft.atoms.push_back(like[a]);
    } else {
      draft.layouts.push_back({like[a]->layout.stock, like[a]->parts});
      restyle(job_, style, policy, draft.layouts.back());
    }
  }
}

Arranger::Draft Arranger::start(const Attempt& attempt) const {
  Draft draft{{}, {}, {*attempt.bag, full_supply_, Random(attempt.seed)}};
  auto& [rest, supply, random, policy] = draft.request;
  const Arrangement none;
  draft.atoms = keep_some(attempt.like != nullptr ? *attempt.like : none, rest, supply, random);
  std::erase_if(rest, [](const auto& entry) { return entry.second == 0; });
  std::ranges::sort(rest, {}, [&](const auto& entry) {
    return std::pair(job_.shape(entry.first).material, entry.first);
  });
  if (rest.empty()) {
    recut(draft);
  } else {
    policy = random_policy(random);
  }
  return draft;
}

std::vector<Arrangement> Arranger::finish(std::vector<Draft> drafts) {
  Layouts layouts;
  for (Draft& draft : drafts) {
    std::ranges::move(draft.layouts, std::back_inserter(layouts));
  }
  Arrangement made = atoms_.make(std::move(layouts));
  std::vector<Arrangement> arrangements(drafts.size());
  auto first = made.begin();
  for (std::size_t i = 0; i < drafts.size(); ++i) {
    const auto end = first + std::ssize(drafts[i].layouts);
    if (first != end && std::find(first, end, nullptr) == end) {
      arrangements[i] = std::move(drafts[i].atoms);
      std::move(first, end, std::back_inserter(arrangements[i]));
    }
    first = end;
  }
  return arrangements;
}

std::vector<Arrangement> Arranger::arrange(const std::vector<Attempt>& attempts) {
  std::vector<Draft> drafts(attempts.size());
  atoms_.workshop().device().parallel_for(std::ssize(attempts), 64, [&](Index first, Index end) {
    for (Index i = first; i < end; ++i) {
      drafts[i] = start(attempts[i]);
    }
  });
  std::vector<const LayoutRequest*> requests;
  for (const Draft& draft : drafts) {
    if (!draft.request.bag.empty()) {
      requests.push_back(&draft.request);
    }
  }
  std::vector<Layouts> laid = atoms_.workshop().lay_out(requests);
  auto next = laid.begin();
  for (Draft& draft : drafts) {
    if (!draft.request.bag.empty()) {
      draft.layouts = std::move(*next++);
    }
  }
  return finish(std::move(drafts));
}

const TightLayouts& Arranger::packed(const Bag& bag, const Supply& supply,
                                     const PackLimits& limits) {
  Supply relevant;
  for (const int stock : job_.materials()[job_.shape(bag[0].first).material].stock) {
    relevant.push_back(supply[stock]);
  }
  Packed& known = packed_[{bag, relevant}];
  if (known.effort < limits.effort) {
    TightLayouts found = tight_layouts(atoms_.workshop(), bag, supply, limits);
    found.lower_bound = std::max(found.lower_bound, known.layouts.lower_bound);
    std::ranges::move(known.layouts.candidates, std::back_inserter(found.candidates));
    std::ranges::stable_sort(found.candidates, {},
                             [&](const Layouts& l) { return cost_of(job_, l); });
    known = {limits.effort, std::move(found)};
  }
  return known.layouts;
}

std::vector<Arrangement> Arranger::arrange_tightly(const Bag& bag, const PackLimits& limits) {
  Supply supply = full_supply_;
  Layouts layouts;
  const double total = part_count(bag);
  double left = total;
  for (const Bag& own : split_by_material(bag)) {
    const double count = part_count(own);
    const PackLimits share{limits.device, limits.effort * count / total,
                           limits.deadline.share(count / left), limits.seed};
    left -= count;
    const TightLayouts& found = packed(own, supply, share);
    if (found.candidates.empty()) {
      return {};
    }
    for (const Layout& layout : found.candidates[0]) {
      take_from(supply, layout.stock);
      layouts.push_back(layout);
    }
  }
  std::vector<Draft> drafts;
  for (const ToolPolicy policy : {ToolPolicy::kOneTool, ToolPolicy::kMostPrecise}) {
    for (int style = 0; style < 2; ++style) {
      drafts.emplace_back().layouts = layouts;
      for (Layout& layout : drafts.back().layouts) {
        restyle(job_, style, policy, layout);
      }
    }
  }
  std::vector<Arrangement> arrangements = finish(std::move(drafts));
  std::erase(arrangements, Arrangement());
  return arrangements;
}

Money Arranger::lower_bound(const Bag& bag, const Device& device) {
  Money bound = 0;
  for (const Bag& own : split_by_material(bag)) {
    bound += packed(own, full_supply_, {device, kGlance, {}, 1}).lower_bound;
  }
  return bound;
}

void Arranger::explain_failure(const Bag& bag, const Device& device) {
  Supply supply = full_supply_;
  for (const Bag& own : split_by_material(bag)) {
    const TightLayouts& found = packed(own, supply, {device, kGlance, {}, 1});
    if (!found.candidates.empty()) {
      for (const Layout& layout : found.candidates[0]) {
        take_from(supply, layout.stock);
      }
      continue;
    }
    std::vector<std::string> limited;
    for (const int s : job_.materials()[job_.shape(own[0].first).material].stock) {
      if (job_.stock()[s].quantity != kUnlimited && limited.size() < 8) {
        limited.push_back(fmt::format("{} of {}", job_.stock()[s].quantity,
                                      describe(job_.stock()[s], job_.unit())));
      }
    }
    throw InputError(fmt::format(
        "the stock runs out: no way was found to cut {} parts from {}. Raise a quantity, or leave "
        "it empty for stock that can be bought",
        part_count(own), fmt::join(limited, ", ")));
  }
  throw InputError(atoms_.refusal());
}

}  // namespace dexel::plan
