#include "host/plan/search/atoms.h"

#include <fmt/core.h>

#include <algorithm>

#include "cuda/evolve/hash.h"

namespace dexel::plan {
namespace {

using evolve::mix;

constexpr Index kAtomsPerTask = 128;

std::uint64_t hash_parts(std::uint64_t key, std::span<const Placement> parts) {
  for (const Placement& part : parts) {
    key = mix(mix(mix(key, 16 * part.shape + part.pose), part.at.x), part.at.y);
  }
  return key;
}

/// Fills in all but the numbers of the cuts' groups.
void describe_atom(std::span<const Placement> parts, std::span<const cutting::Way> ways,
                   std::uint64_t stock_key, Atom& atom) {
  atom.key = hash_parts(stock_key, parts);
  atom.parts.assign(parts.begin(), parts.end());
  atom.bag.reserve(parts.size());
  for (const Placement& part : parts) {
    atom.bag.emplace_back(part.shape, 1);
    atom.bag_key += mix(0, part.shape);
  }
  atom.bag = make_bag(std::move(atom.bag));
  atom.cuts.resize(ways.size());
  atom.has_cached_orders = true;
  for (auto c = static_cast<int>(ways.size()) - 1; c >= 0; --c) {
    const cutting::Way& way = ways[c];
    const int chain = atom.cuts[c].chain;
    atom.cuts[c] = {way.after, 0, chain, way.each_ms, way.lead_ms, way.error, {c, c}};
    if (way.after >= 0 && ways[way.after].group == way.group) {
      atom.cuts[way.after].chain = std::max(atom.cuts[way.after].chain, chain + 1);
    }
    atom.key = mix(mix(atom.key, way.group), way.after);
    // Without a fork, the cuts have only one order.
    atom.has_cached_orders = atom.has_cached_orders && way.after == c - 1;
  }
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

AtomFactory::AtomFactory(Device& device, const Job& job) : job_(job), workshop_(device, job) {
  std::map<std::uint64_t, int> repeats;
  for (const Stock& stock : job.stock()) {
    std::uint64_t key = mix(mix(mix(stock.length, stock.width), stock.thickness), stock.cost);
    stock_keys_.push_back(mix(key, repeats[key]++));
  }
}

int AtomFactory::number_group(const cutting::Way& way) {
  const int number = group_numbers_.find_or_add(way.group, static_cast<int>(groups_.size()));
  if (number == std::ssize(groups_)) {
    const auto number_of = [&](const Setting& setting) {
      return settings_.find_or_add(hash_of(setting), static_cast<int>(settings_.size()));
    };
    const Tool& tool = job_.shop().tools[way.setting.tool];
    Setting angles = way.setting;
    angles.distance = -1;
    groups_.push_back({number_of(angles), number_of(way.setting), way.capacity,
                       static_cast<int>(std::lround(tool.setup_seconds * 1000)),
                       static_cast<int>(std::lround(tool.adjust_seconds * 1000)),
                       static_cast<std::uint32_t>(way.group)});
  }
  return number;
}

void AtomFactory::saw(const std::vector<Atom*>& atoms) {
  std::vector<const Layout*> layouts(atoms.size());
  std::ranges::transform(atoms, layouts.begin(), [](const Atom* atom) { return &atom->layout; });
  const SawnLayouts sawn = workshop_.saw(layouts);
  workshop_.device().parallel_for(std::ssize(atoms), kAtomsPerTask, [&](Index first, Index end) {
    for (Index i = first; i < end; ++i) {
      if (std::ranges::count(sawn.ways_of(i), 0, &cutting::Way::capacity) == 0) {
        atoms[i]->material = job_.shape(sawn.parts_of(i)[0].shape).material;
        describe_atom(sawn.parts_of(i), sawn.ways_of(i), stock_keys_[layouts[i]->stock], *atoms[i]);
      }
    }
  });
  for (Index i = 0; i < std::ssize(atoms); ++i) {
    const cutting::Way* way = sawn.ways_of(i).data();
    for (evolve::Cut& cut : atoms[i]->cuts) {
      cut.group = number_group(*way++);
    }
  }
}

Arrangement AtomFactory::find_or_saw(Layouts layouts) {
  std::vector<std::uint64_t> keys(layouts.size());
  workshop_.device().parallel_for(std::ssize(keys), kAtomsPerTask, [&](Index first, Index end) {
    for (Index i = first; i < end; ++i) {
      const Layout& layout = layouts[i];
      const std::uint64_t variant = 4 * layout.style + static_cast<int>(layout.policy);
      keys[i] = hash_parts(mix(stock_keys_[layout.stock], variant), layout.parts);
    }
  });
  Arrangement atoms(layouts.size());
  std::vector<Atom*> fresh;
  for (std::size_t i = 0; i < layouts.size(); ++i) {
    std::weak_ptr<Atom>& known = by_layout_.find_or_add(keys[i], {});
    atoms[i] = known.lock();
    if (!atoms[i]) {
      known = atoms[i] = std::make_shared<Atom>();
      atoms[i]->layout = std::move(layouts[i]);
      fresh.push_back(atoms[i].get());
    }
  }
  if (!fresh.empty()) {
    saw(fresh);
  }
  return atoms;
}

Arrangement AtomFactory::make(Layouts layouts) {
  Arrangement atoms = find_or_saw(std::move(layouts));
  const auto deserves_turn = [&](const AtomPtr& atom) {
    return atom->parts.empty() && !is_lumber(job_, atom->layout);
  };
  Layouts turned;
  for (const AtomPtr& atom : atoms) {
    if (deserves_turn(atom)) {
      turned.emplace_back(atom->layout).style ^= 1;
    }
  }
  const Arrangement seconds = find_or_saw(std::move(turned));
  auto second = seconds.begin();
  for (AtomPtr& atom : atoms) {
    if (deserves_turn(atom)) {
      atom = *second++;
    }
    if (atom->parts.empty()) {
      refused_ = std::exchange(atom, nullptr);
    }
  }
  return atoms;
}

std::string AtomFactory::refusal() {
  if (!refused_) {
    return {};
  }
  const Pattern pattern = workshop_.patterns(std::array{&std::as_const(refused_->layout)})[0];
  return explain_refusal(job_, pattern, *std::ranges::find(pattern.cuts, 0, &Cut::capacity));
}

void AtomFactory::forget_unused() {
  by_layout_.keep_if([](const std::weak_ptr<Atom>& atom) { return !atom.expired(); });
}

}  // namespace dexel::plan
