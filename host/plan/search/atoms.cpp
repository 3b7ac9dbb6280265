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

std::uint64_t hash_setting(const Setting& setting) {
  return mix(mix(mix(mix(0, setting.tool), setting.mitre), setting.bevel), setting.distance);
}

/// Equal for cuts that may be stacked.
std::uint64_t hash_group(const Job& job, int material, const Cut& cut) {
  const Length reach = job.shop().tools[cut.setting.tool].depth < kMaxLength ? cut.reach : 0;
  const std::uint64_t piece = mix(mix(0, 2 * material + int{cut.on_edge}), reach);
  return mix(hash_setting(cut.setting), mix(mix(piece, cut.shaping[0]), cut.shaping[1]));
}

Pattern saw_layout(const Job& job, const Layout& layout) {
  const Material& material = job.materials()[job.shape(layout.parts[0].shape).material];
  return material.form == Form::kLumber ? saw_board(job, layout) : saw_sheet(job, layout);
}

/// All of an atom but the numbers of its cuts' groups, which have these hashes.
Atom describe_atom(const Layout& layout, const Pattern& pattern, std::uint64_t stock_key,
                   const std::vector<std::uint64_t>& groups) {
  Atom atom{hash_parts(stock_key, pattern.parts),
            0,
            pattern.material,
            true,
            {},
            {},
            layout,
            pattern.parts};
  atom.bag.reserve(pattern.parts.size());
  for (const Placement& part : pattern.parts) {
    atom.bag.emplace_back(part.shape, 1);
    atom.bag_key += mix(0, part.shape);
  }
  atom.bag = make_bag(std::move(atom.bag));
  atom.cuts.resize(pattern.cuts.size());
  for (auto c = static_cast<int>(atom.cuts.size()) - 1; c >= 0; --c) {
    const Cut& cut = pattern.cuts[c];
    const int chain = atom.cuts[c].chain;
    atom.cuts[c] = {cut.parent, 0, chain, cut.each_ms, cut.lead_ms, static_cast<int>(cut.error),
                    {c, c}};
    if (cut.parent >= 0 && groups[cut.parent] == groups[c]) {
      atom.cuts[cut.parent].chain = std::max(atom.cuts[cut.parent].chain, chain + 1);
    }
    atom.key = mix(mix(atom.key, groups[c]), cut.parent);
    // Without a fork, the cuts have only one order.
    atom.has_cached_orders = atom.has_cached_orders && cut.parent == c - 1;
  }
  return atom;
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

int AtomFactory::number_group(std::uint64_t key, const Cut& cut) {
  const int number = group_numbers_.find_or_add(key, static_cast<int>(groups_.size()));
  if (number == std::ssize(groups_)) {
    const auto number_of = [&](const Setting& setting) {
      return settings_.find_or_add(hash_setting(setting), static_cast<int>(settings_.size()));
    };
    const Tool& tool = job_.shop().tools[cut.setting.tool];
    Setting angles = cut.setting;
    angles.distance = -1;
    groups_.push_back({number_of(angles), number_of(cut.setting), cut.capacity,
                       static_cast<int>(std::lround(tool.setup_seconds * 1000)),
                       static_cast<int>(std::lround(tool.adjust_seconds * 1000)),
                       static_cast<std::uint32_t>(key)});
  }
  return number;
}

AtomPtr AtomFactory::make(const Layout& layout) {
  const std::uint64_t variant = 4 * layout.style + static_cast<int>(layout.policy);
  const std::uint64_t key = hash_parts(mix(stock_keys_[layout.stock], variant), layout.parts);
  std::unique_lock lock(mutex_);
  if (AtomPtr known = by_layout_.find_or_add(key, {}).lock()) {
    return known;
  }
  lock.unlock();

  Pattern pattern = saw_layout(job_, layout);
  if (const std::optional<int> refused = assign_tools(job_, layout.policy, pattern)) {
    std::string refusal = explain_refusal(job_, pattern, pattern.cuts[*refused]);
    lock.lock();
    refusal_ = std::move(refusal);
    return nullptr;
  }
  std::vector<std::uint64_t> groups(pattern.cuts.size());
  std::ranges::transform(pattern.cuts, groups.begin(),
                         [&](const Cut& cut) { return hash_group(job_, pattern.material, cut); });
  auto atom =
      std::make_shared<Atom>(describe_atom(layout, pattern, stock_keys_[layout.stock], groups));

  lock.lock();
  for (std::size_t c = 0; c < groups.size(); ++c) {
    atom->cuts[c].group = number_group(groups[c], pattern.cuts[c]);
  }
  by_layout_.find_or_add(key, {}) = atom;
  lock.unlock();
  return atom;
}

void AtomFactory::forget_unused() {
  by_layout_.keep_if([](const std::weak_ptr<Atom>& atom) { return !atom.expired(); });
}

Pattern AtomFactory::saw(const Atom& atom) const {
  Pattern pattern = saw_layout(job_, atom.layout);
  assign_tools(job_, atom.layout.policy, pattern);
  return pattern;
}

}  // namespace dexel::plan
