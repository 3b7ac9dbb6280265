// The paper's two generators.
#include "host/gym/generate.h"

#include <fmt/core.h>

#include "host/gym/design_builder.h"

namespace dexel::cad {
namespace {

constexpr int kTriesPerExtrude = 6;

Profile random_figure(Dice& dice, Vec2 center, double size) {
  if (dice.chance(0.4)) {
    return make_profile(circle_loop(center, size * dice.between(0.2, 0.5)));
  }
  return make_profile(
      rectangle_loop(center, {size * dice.between(0.3, 1), size * dice.between(0.3, 1)}));
}

size_t curve_count(const Feature& feature) {
  size_t count = 0;
  for (const Profile& profile : feature.profiles) {
    for (const Loop& loop : profile.loops) {
      count += loop.curves.size();
    }
  }
  return count;
}

double total_area(const std::vector<Profile>& profiles) {
  double area = 0;
  for (const Profile& profile : profiles) {
    area += profile_properties(profile).area_mm2;
  }
  return area;
}

/// The profiles scaled to `area_mm2`, turned by quarter turns, with their box's centre at `center`.
std::vector<Profile> grafted(std::vector<Profile> profiles, double area_mm2, int quarter_turns,
                             Vec2 center) {
  const double scale = std::sqrt(area_mm2 / total_area(profiles));
  const Affine2 map = Affine2::translation(center) * Affine2::rotation(90.0 * quarter_turns) *
                      Affine2::scaling({scale, scale}) *
                      Affine2::translation(bounds_of(profiles).center() * -1);
  for (Profile& profile : profiles) {
    profile = transformed(profile, map);
  }
  return profiles;
}

double length_of(const Feature& feature) {
  double total = 0;
  for (const Sweep& sweep : feature.sweeps) {
    total += std::abs(sweep.far - sweep.near);
  }
  return total;
}

}  // namespace

Sequence synthetic_design(Modeler& modeler, uint64_t seed) {
  Dice dice(seed);
  DesignBuilder builder(modeler, "Synthetic design");
  const double size = dice.between(20, 100);
  const Frame base = dice.named_frame();
  const Profile first = random_figure(dice, {0, 0}, size);
  if (!builder.add(base, {first}, 0, size * dice.between(0.1, 1), BodyOperation::kNewBody)) {
    throw Error("OpenCASCADE could not build a design's first extrude");
  }
  const auto extrudes = static_cast<size_t>(dice.whole(1, 5));
  for (int tries = 0; builder.sequence().extrudes.size() < extrudes && tries < 5 * kTriesPerExtrude;
       ++tries) {
    const auto [face, point] = builder.random_spot(dice);
    const Profile figure = random_figure(dice, point, std::sqrt(total_area({face.profile})));
    const double distance = size * dice.between(0.05, 0.6);
    const bool cuts = dice.chance(0.4);
    builder.add(face.frame, {figure}, 0, cuts ? -distance : distance,
                cuts ? BodyOperation::kCut : BodyOperation::kJoin);
  }
  return builder.sequence();
}

Recombiner::Recombiner(const std::vector<Sequence>& data_set, size_t least_extrudes) {
  for (const Sequence& sequence : data_set) {
    try {
      sources_.push_back({features_of(sequence), sequence.recorded.faces});
    } catch (const InputError&) {
      continue;  // A design with an open loop lends nothing.
    }
    const std::vector<Feature>& features = sources_.back().features;
    for (size_t i = 0; i < features.size(); ++i) {
      donors_.push_back({curve_count(features[i]), sources_.size() - 1, i});
    }
    if (features.size() >= std::max<size_t>(least_extrudes, 1)) {
      models_.push_back(sources_.size() - 1);
    }
  }
  if (models_.empty()) {
    throw InputError(
        fmt::format("the data set has no sound design with {} or more extrudes", least_extrudes));
  }
  std::ranges::stable_sort(donors_, {}, &Donor::curves);
}

Sequence Recombiner::imitate(Modeler& modeler, size_t model, uint64_t seed) const {
  Dice dice(seed);
  // A sketch with as many curves gives about as many faces. The range is widened until it holds
  // sketches of other designs.
  const auto borrow = [&](const Feature& like) -> const Feature& {
    const auto equal = std::ranges::equal_range(donors_, curve_count(like), {}, &Donor::curves);
    ptrdiff_t first = equal.begin() - donors_.begin();
    ptrdiff_t last = equal.end() - donors_.begin();
    for (;; first = std::max<ptrdiff_t>(first - 1, 0),
            last = std::min(last + 1, std::ssize(donors_))) {
      const Donor& donor = donors_[first + dice.below(last - first)];
      if (donor.source != model || last - first == std::ssize(donors_)) {
        return sources_[donor.source].features[donor.feature];
      }
    }
  };
  DesignBuilder builder(modeler, "Semi-synthetic design");
  for (const Feature& like : sources_[model].features) {
    for (int tries = 0; tries < kTriesPerExtrude; ++tries) {
      const bool is_first = builder.sequence().extrudes.empty();
      const auto [face, point] =
          is_first ? std::pair(PlanarFace{like.frame}, bounds_of(like.profiles).center())
                   : builder.random_spot(dice);
      const bool removes =
          like.operation == BodyOperation::kCut || like.operation == BodyOperation::kIntersect;
      const double area = total_area(like.profiles) * dice.between(0.8, 1.25) / (1 + tries);
      const double distance = length_of(like) * dice.between(0.8, 1.25);
      const int turns = dice.whole(0, 3);
      if (builder.add(face.frame, grafted(borrow(like).profiles, area, turns, point), 0,
                      removes && !is_first ? -distance : distance,
                      is_first ? BodyOperation::kNewBody : like.operation)) {
        break;
      }
    }
  }
  return builder.sequence();
}

Sequence Recombiner::design(Modeler& modeler, uint64_t seed) const {
  constexpr int kDrafts = 4;
  Dice dice(seed);
  for (int models_tried = 0; models_tried < 20; ++models_tried) {
    const size_t model = models_[dice.below(models_.size())];
    const Source& source = sources_[model];
    try {
      const double faces =
          source.faces ? *source.faces : std::ssize(modeler.extrude({}, source.features).faces);
      const auto miss = [&](const Sequence& draft) {
        return draft.extrudes.size() == source.features.size()
                   ? std::abs(*draft.recorded.faces - faces)
                   : 1e9;
      };
      Sequence best;
      for (int drafts = 0; drafts < kDrafts && miss(best) > 0.1 * faces; ++drafts) {
        Sequence draft = imitate(modeler, model, dice.seed());
        best = miss(draft) < miss(best) ? std::move(draft) : std::move(best);
      }
      if (!best.extrudes.empty()) {
        return best;
      }
    } catch (const Interrupted&) {
      throw;
    } catch (const Error&) {
      continue;  // Another design of the data set takes this one's place.
    }
  }
  throw Error("no design could be made from the data set's sketches");
}

}  // namespace dexel::cad
