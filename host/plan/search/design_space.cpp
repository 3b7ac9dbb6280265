#include "host/plan/search/design_space.h"

#include <algorithm>

namespace dexel::plan {
namespace {

constexpr double kCrossoverRate = 0.95;
constexpr double kMutationRate = 0.8;

/// Lower is more uniform: few shapes, then few parts.
std::pair<std::size_t, int> variety(const Bag& bag) {
  int parts = 0;
  for (const auto& entry : bag) {
    parts += entry.second;
  }
  return {bag.size(), parts};
}

}  // namespace

DesignSpace::DesignSpace(Job& job, const std::optional<Choice>& fixed, std::uint64_t seed)
    : job_(job), random_(seed) {
  const Choice drawn = fixed.value_or(Choice(job.design().joints.size()));
  if (!fixed) {
    sample();
  } else if (const std::optional<Variant> variant = make(drawn)) {
    listed_[variant->bag] = *variant;
    bag_count_ = 1;
  }
  if (listed_.empty()) {
    job.explain_misfit(drawn);
  }
  for (const auto& [bag, variant] : listed_) {
    by_uniformity_.push_back(&variant);
  }
  random_.shuffle(by_uniformity_);
  std::ranges::stable_sort(by_uniformity_, {}, [](const Variant* v) { return variety(v->bag); });
  if (const std::optional<Variant> variant = make(drawn)) {
    by_uniformity_.insert(by_uniformity_.begin(), &listed_[variant->bag]);
  }
}

std::optional<Variant> DesignSpace::make(Choice choice) {
  std::optional<Bag> bag = job_.bag_of(choice);
  if (!bag) {
    return std::nullopt;
  }
  const double score = job_.design().score(choice);
  return Variant{std::move(choice), std::move(*bag), score};
}

void DesignSpace::sample() {
  const Design& design = job_.design();
  const auto list = [&](const Choice& choice) {
    if (const std::optional<Variant> variant = make(choice)) {
      Variant& known = listed_.try_emplace(variant->bag, *variant).first->second;
      known = variant->score < known.score ? *variant : known;
    }
  };
  const double most =
      std::min(1e5, 3e5 / static_cast<double>(design.parts.size() + design.joints.size()));
  const bool all = design.variant_count() <= most;
  Choice choice(design.joints.size());
  for (int drawn = 0; drawn < std::min(most, design.variant_count()); ++drawn) {
    list(choice);
    int digits = drawn + 1;
    for (std::size_t j = 0; j < choice.size(); ++j) {
      const auto options = static_cast<int>(design.joints[j].variants.size());
      choice[j] = all ? digits % options : random_.below(options);
      digits /= options;
    }
  }
  for (std::size_t j = 0; j < choice.size(); ++j) {
    const std::vector<JointVariant>& variants = design.joints[j].variants;
    choice[j] = static_cast<int>(std::ranges::min_element(variants, {}, &JointVariant::score) -
                                 variants.begin());
  }
  list(choice);
  for (const auto& [scored, score] : design.scores) {
    list(scored);
  }
  bag_count_ = all ? std::optional(static_cast<int>(listed_.size())) : std::nullopt;
}

bool DesignSpace::take(Variant variant, std::vector<Variant>& taken) {
  if (const auto known = listed_.find(variant.bag);
      known != listed_.end() && known->second.score <= variant.score) {
    variant.choice = known->second.choice;
    variant.score = known->second.score;
  }
  const auto [entry, fresh] = explored_.try_emplace(variant.bag, variant);
  if (!fresh && entry->second.score <= variant.score) {
    return false;
  }
  entry->second = variant;
  taken.push_back(std::move(variant));
  return true;
}

std::vector<Variant> DesignSpace::first(int count) {
  std::vector<Variant> taken;
  take(*by_uniformity_[0], taken);
  take(*std::ranges::min(by_uniformity_, {}, &Variant::score), taken);
  for (auto next = by_uniformity_.begin();
       next != by_uniformity_.end() && std::ssize(taken) < count; ++next) {
    take(**next, taken);
  }
  return taken;
}

std::vector<Variant> DesignSpace::offspring(const std::vector<Bag>& parents, int broods,
                                            int count) {
  const std::vector<Joint>& joints = job_.design().joints;
  std::vector<Variant> children;
  for (int brood = 0; brood < broods && !parents.empty() && listed_.size() > 1; ++brood) {
    const int mother = random_.below(parents.size());
    Choice choice = explored_.at(parents[mother]).choice;
    if (random_.chance(kCrossoverRate)) {
      const Choice& other = explored_.at(random_.pick(parents)).choice;
      const int point = 1 + random_.below(choice.size());
      std::copy(other.begin() + point, other.end(), choice.begin() + point);
    }
    if (random_.chance(kMutationRate)) {
      const int joint = random_.below(choice.size());
      choice[joint] = random_.below(joints[joint].variants.size());
    }
    if (std::optional<Variant> child = make(std::move(choice))) {
      child->parent = mother;
      children.push_back(std::move(*child));
    }
  }
  // Uniform designs are quick to cut, but irregular ones pack best. So half are taken as they come.
  std::vector<Variant> taken;
  for (std::size_t c = 0; c < children.size() && std::ssize(taken) < count / 2; ++c) {
    take(children[c], taken);
  }
  std::ranges::stable_sort(children, {}, [](const Variant& child) { return variety(child.bag); });
  for (std::size_t c = 0; c < children.size() && std::ssize(taken) < count; ++c) {
    take(children[c], taken);
  }
  for (auto next = by_uniformity_.begin();
       next != by_uniformity_.end() && std::ssize(taken) < count; ++next) {
    take(**next, taken);
  }
  return taken;
}

}  // namespace dexel::plan
