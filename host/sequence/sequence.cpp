#include "host/sequence/sequence.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "host/sequence/text.h"
#include "include/dexel/error.h"

namespace dexel::cad {
namespace {

constexpr double kLeastExtentMm = 2e-5;  // Twice the tolerance of the Booleans.

constexpr std::array<std::string_view, 4> kOperationNames{
    "JoinFeatureOperation", "CutFeatureOperation", "IntersectFeatureOperation",
    "NewBodyFeatureOperation"};

/// The two ends of the extrude as signed distances from its start plane.
std::array<Extent, 2> ends_of(const Extrude& extrude) {
  switch (extrude.extent_type) {
    case ExtentType::kSymmetric: {
      const double reach = extrude.one.distance_mm / (extrude.full_length ? 2 : 1);
      return {{{-reach, extrude.one.taper}, {reach, extrude.one.taper}}};
    }
    case ExtentType::kTwoSides:
      return {{{-extrude.two.distance_mm, extrude.two.taper}, extrude.one}};
    case ExtentType::kOneSide:
      break;
  }
  return {{{0, 0}, extrude.one}};
}

std::vector<Sweep> sweeps_of(const Extrude& extrude) {
  auto [back, front] = ends_of(extrude);
  if (!(std::abs(front.distance_mm - back.distance_mm) >= kLeastExtentMm)) {
    throw InputError("its extent is zero; give it a distance");
  }
  if (!(std::max(std::abs(back.taper), std::abs(front.taper)) < kFullTurn / 4)) {
    throw InputError("a taper angle must lie between -pi/2 and pi/2 radians");
  }
  if (back.taper == 0 && front.taper == 0) {
    return {{back.distance_mm, front.distance_mm, 0}};
  }
  if (std::abs(back.distance_mm) > std::abs(front.distance_mm)) {
    std::swap(back, front);
  }
  if (back.distance_mm * front.distance_mm > 0 || std::abs(back.distance_mm) < kLeastExtentMm) {
    return {{back.distance_mm, front.distance_mm, front.taper}};
  }
  return {{0, back.distance_mm, back.taper}, {0, front.distance_mm, front.taper}};
}

Frame right_handed(const Frame& frame) {
  const Vec3 z_axis = normalized(frame.z_axis);
  const Vec3 x_axis = normalized(frame.x_axis - z_axis * dot(frame.x_axis, z_axis));
  return {frame.origin, x_axis, cross(z_axis, x_axis), z_axis};
}

Profile closed_in_frame(const Sketch& sketch, size_t index, const Frame& frame) {
  const Profile& profile = sketch.profiles.at(index);
  try {
    if (!are_parallel(sketch.frame, frame) ||
        std::abs(frame.height_of(sketch.frame.origin)) > 1e-4) {
      throw InputError("it does not lie in the plane of the extrude's first profile");
    }
    return transformed(close_profile(profile), change_of_frame(sketch.frame, frame));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}, profile {}: {}",
                                 entity_label("sketch", sketch.name, sketch.id),
                                 quoted_text(profile.id), error.what()));
  }
}

}  // namespace

Feature feature_of(const Sequence& sequence, size_t extrude) {
  const Extrude& source = sequence.extrudes.at(extrude);
  Feature feature{.label = entity_label("extrude", source.name, source.id),
                  .operation = source.operation,
                  .start_offset_mm = source.start_offset_mm};
  try {
    if (source.profiles.empty()) {
      throw InputError("it has no profile");
    }
    feature.sweeps = sweeps_of(source);
    feature.frame = right_handed(sequence.sketches.at(source.profiles.front().sketch).frame);
    for (const auto [sketch, profile] : source.profiles) {
      feature.profiles.push_back(
          closed_in_frame(sequence.sketches.at(sketch), profile, feature.frame));
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", feature.label, error.what()));
  }
  return feature;
}

std::vector<Feature> features_of(const Sequence& sequence) {
  std::vector<Feature> features;
  features.reserve(sequence.extrudes.size());
  for (size_t extrude = 0; extrude < sequence.extrudes.size(); ++extrude) {
    features.push_back(feature_of(sequence, extrude));
  }
  return features;
}

Extrude& append_extrude(Sequence& sequence, const Frame& frame, std::vector<Profile> profiles,
                        double distance_mm, BodyOperation operation) {
  const size_t sketch = sequence.sketches.size();
  const size_t number = sequence.extrudes.size() + 1;
  Extrude extrude{.id = fmt::format("extrude{}", number),
                  .name = fmt::format("Extrude{}", number),
                  .operation = operation,
                  .one = {distance_mm, 0}};
  for (size_t i = 0; i < profiles.size(); ++i) {
    profiles[i].id = fmt::format("profile{}_{}", sketch + 1, i + 1);
    extrude.profiles.push_back({sketch, i});
  }
  sequence.sketches.push_back({fmt::format("sketch{}", sketch + 1),
                               fmt::format("Sketch{}", sketch + 1), frame, std::move(profiles)});
  return sequence.extrudes.emplace_back(std::move(extrude));
}

std::string_view operation_name(BodyOperation operation) {
  return kOperationNames.at(static_cast<size_t>(operation));
}

BodyOperation parse_operation(std::string_view name) {
  if (name == "NewComponentFeatureOperation") {
    return BodyOperation::kNewBody;
  }
  const auto* found = std::ranges::find(kOperationNames, name);
  if (found == kOperationNames.end()) {
    throw InputError(fmt::format("the operation {} is unknown; use {}, {}, {} or {}",
                                 quoted_text(name), kOperationNames[3], kOperationNames[0],
                                 kOperationNames[1], kOperationNames[2]));
  }
  return static_cast<BodyOperation>(found - kOperationNames.begin());
}

std::string entity_label(std::string_view kind, std::string_view name, std::string_view id) {
  if (name.empty() || id.empty() || name == id) {
    return fmt::format("{} {}", kind, quoted_text(name.empty() ? id : name));
  }
  const std::string safe_id = quoted_text(id);
  return fmt::format("{} {} ({})", kind, quoted_text(name), safe_id.substr(1, safe_id.size() - 2));
}

}  // namespace dexel::cad
