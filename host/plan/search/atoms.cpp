#include "host/plan/search/atoms.h"

#include <fmt/core.h>

#include <algorithm>

#include "cuda/evolve/hash.h"

namespace dexel::plan {
namespace {

using evolve::mix;

std::uint64_t hash_parts(std::uint64_t key, const std::vector<Placement>& parts) {
  for (const Placement& part : parts) {
    key = mix(mix(mix(key, 16 * part.shape + part.pose), part.at.x), part.at.y);
  }
  return key;
}

std::string explain_refusal(const Job& job, const Pattern& pattern, const Cut& cut) {
  const Material& material = job.materials()[pattern.material];
  const std::string how = cut.kind == CutKind::kContour
                              ? "a contour"
                              : fmt::format("a cut with a mitre of {:.4g}° and a bevel of {:.4g}°",
                                            std::abs(cut.mitre), std::abs(cut.lean));
  return fmt::format(
      "no tool can make {} in a piece of {} from {}; describe a tool that can in a file for --shop",
      how, format_size(cut.workpiece.x, cut.workpiece.y, material.thickness, job.unit()),
      job.stock()[pattern.stock].id);
}

}  // namespace

AtomFactory::AtomFactory(const Job& job) : job_(job) {
  std::map<std::uint64_t, int> repeats;
  for (const Stock& stock : job.stock()) {
    std::uint64_t key = mix(mix(mix(stock.length, stock.width), stock.thickness), stock.cost);
    stock_keys_.push_back(mix(key, repeats[key]++));
  }
}

int AtomFactory::group_of(const Pattern& pattern, const Cut& cut) {
  const Tool& tool = job_.shop().tools[cut.setting.tool];
  const Length reach = tool.depth < kMaxLength ? cut.reach : 0;
  const auto [entry, fresh] =
      group_index_.try_emplace({cut.setting, pattern.material, reach, cut.shaping, cut.on_edge},
                               static_cast<int>(groups_.size()));
  if (fresh) {
    const auto number = [&](const Setting& setting) {
      return settings_.try_emplace(setting, static_cast<int>(settings_.size())).first->second;
    };
    Setting angles = cut.setting;
    angles.distance = -1;
    groups_.push_back({number(angles), number(cut.setting), cut.capacity,
                       static_cast<int>(std::lround(tool.setup_seconds * 1000)),
                       static_cast<int>(std::lround(tool.adjust_seconds * 1000)),
                       static_cast<std::uint32_t>(mix(0, groups_.size()))});
  }
  return entry->second;
}

std::vector<evolve::Cut> AtomFactory::flatten(const Pattern& pattern) {
  std::vector<evolve::Cut> cuts(pattern.cuts.size());
  for (int c = 0; c < std::ssize(cuts); ++c) {
    const Cut& cut = pattern.cuts[c];
    cuts[c].parent = cut.parent;
    cuts[c].group = group_of(pattern, cut);
    cuts[c].each_ms = cut.each_ms;
    cuts[c].lead_ms = cut.lead_ms;
    cuts[c].error = static_cast<int>(cut.error);
    cuts[c].cached_step[0] = cuts[c].cached_step[1] = c;
  }
  for (auto c = static_cast<int>(cuts.size()) - 1; c > 0; --c) {
    evolve::Cut& parent = cuts[pattern.cuts[c].parent];
    if (parent.group == cuts[c].group) {
      parent.chain = std::max(parent.chain, cuts[c].chain + 1);
    }
  }
  return cuts;
}

AtomPtr AtomFactory::make(const Layout& layout) {
  const std::uint64_t variant = 4 * layout.style + static_cast<int>(layout.policy);
  std::weak_ptr<Atom>& known =
      by_layout_[hash_parts(mix(stock_keys_[layout.stock], variant), layout.parts)];
  if (AtomPtr atom = known.lock()) {
    return atom;
  }
  const Material& material = job_.materials()[job_.shape(layout.parts[0].shape).material];
  Pattern pattern =
      material.form == Form::kLumber ? saw_board(job_, layout) : saw_sheet(job_, layout);
  if (const std::optional<int> refused = assign_tools(job_, layout.policy, pattern)) {
    refusal_ = explain_refusal(job_, pattern, pattern.cuts[*refused]);
    return nullptr;
  }
  auto atom = std::make_shared<Atom>();
  atom->cuts = flatten(pattern);
  atom->key = hash_parts(stock_keys_[layout.stock], pattern.parts);
  for (std::size_t c = 0; c < pattern.cuts.size(); ++c) {
    atom->key = mix(mix(atom->key, atom->cuts[c].group), pattern.cuts[c].parent);
  }
  for (const Placement& part : pattern.parts) {
    atom->bag.emplace_back(part.shape, 1);
  }
  atom->bag = make_bag(std::move(atom->bag));
  // Without a fork, the cuts have only one order.
  atom->has_cached_orders = std::ranges::all_of(atom->cuts, [&](const evolve::Cut& cut) {
    return cut.parent + 1 == &cut - atom->cuts.data();
  });
  atom->pattern = std::move(pattern);
  known = atom;
  return atom;
}

void AtomFactory::forget_unused() {
  std::erase_if(by_layout_, [](const auto& entry) { return entry.second.expired(); });
}

}  // namespace dexel::plan
