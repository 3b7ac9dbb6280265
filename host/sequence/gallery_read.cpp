// Reads the timeline of a Gallery design.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "host/sequence/gallery.h"
#include "host/sequence/text.h"
#include "host/support/input.h"

namespace dexel::cad {
namespace {

/// Replay needs neither the drawn curves nor the profiles that no extrude uses, so a fault in
/// those only drops them.
Sketch parse_sketch(const JsonValue& entity, const std::vector<std::string>& used_profiles) {
  Sketch sketch;
  if (entity.find("transform") || !used_profiles.empty()) {
    sketch.frame = parse_frame(entity["transform"]);
  }
  if (const std::optional<JsonValue> profiles = entity.find("profiles")) {
    for (const auto& [id, profile] : profiles->members()) {
      try {
        sketch.profiles.push_back(parse_profile(id, profile));
      } catch (const InputError&) {
        if (std::ranges::find(used_profiles, id) != used_profiles.end()) {
          throw;
        }
      }
    }
  }
  try {
    sketch.curves = parse_drawn_curves(entity);
  } catch (const InputError&) {
    sketch.curves.clear();
  }
  return sketch;
}

Extent parse_extent(const JsonValue& extent) {
  if (!extent.find("distance") && extent.find("type")) {
    extent.fail(fmt::format("an extent of type {} has no distance, and cannot be replayed",
                            quoted_text(extent["type"].text())));
  }
  const std::optional<JsonValue> taper = extent.find("taper_angle");
  return {extent["distance"]["value"].length_mm(), taper ? (*taper)["value"].number() : 0};
}

double parse_start(const JsonValue& start) {
  const std::string type = start["type"].text();
  if (type == "OffsetStartDefinition") {
    return start["offset"]["value"].length_mm();
  }
  if (type != "ProfilePlaneStartDefinition") {
    start.fail(
        fmt::format("the type {} is neither ProfilePlaneStartDefinition nor "
                    "OffsetStartDefinition",
                    quoted_text(type)));
  }
  return 0;
}

Extrude parse_extrude(const JsonValue& entity) {
  Extrude extrude{.operation = parse_operation(entity["operation"].text()),
                  .one = parse_extent(entity["extent_one"])};
  if (const std::optional<JsonValue> start = entity.find("start_extent")) {
    extrude.start_offset_mm = parse_start(*start);
  }
  const std::string type = entity["extent_type"].text();
  if (type == "SymmetricFeatureExtentType") {
    extrude.extent_type = ExtentType::kSymmetric;
    extrude.full_length = entity["extent_one"]["is_full_length"].boolean();
  } else if (type == "TwoSidesFeatureExtentType") {
    extrude.extent_type = ExtentType::kTwoSides;
    extrude.two = parse_extent(entity["extent_two"]);
  } else if (type != "OneSideFeatureExtentType") {
    entity.fail(fmt::format("the extent type {} is unknown", quoted_text(type)));
  }
  return extrude;
}

RecordedProperties parse_recorded(const JsonValue& properties) {
  RecordedProperties recorded;
  if (const std::optional<JsonValue> volume = properties.find("volume")) {
    recorded.volume_mm3 = volume->number() * kMmPerCm * kMmPerCm * kMmPerCm;
  }
  if (const std::optional<JsonValue> area = properties.find("area")) {
    recorded.area_mm2 = area->number() * kMmPerCm * kMmPerCm;
  }
  if (const std::optional<JsonValue> faces = properties.find("face_count")) {
    recorded.faces = faces->integer();
  }
  if (const std::optional<JsonValue> bodies = properties.find("body_count")) {
    recorded.bodies = bodies->integer();
  }
  return recorded;
}

struct Entity {
  std::string id;
  std::string name;
  bool is_sketch = false;
  JsonValue value;

  /// Runs `work`, and puts the entity's name before any error.
  template <class Work>
  void read(Work work) const {
    try {
      work();
    } catch (const InputError& error) {
      throw InputError(fmt::format(
          "{}: {}", entity_label(is_sketch ? "sketch" : "extrude", name, id), error.what()));
    }
  }
};

std::vector<Entity> timeline_of(const JsonValue& design) {
  if (!design.is_object() || !design.find("timeline") || !design.find("entities")) {
    design.fail("it is not a Fusion 360 Gallery sequence, which has \"timeline\" and \"entities\"");
  }
  std::map<std::string, JsonValue> entities;
  for (auto& entity : design["entities"].members()) {
    entities.insert(std::move(entity));
  }
  std::vector<Entity> timeline;
  for (const JsonValue& step : design["timeline"].items()) {
    const std::string id = step["entity"].text();
    const auto found = entities.find(id);
    if (found == entities.end()) {
      step.fail(
          fmt::format("the entity {} is not among \"entities\", or stands twice in the timeline",
                      quoted_text(id)));
    }
    const JsonValue entity = entities.extract(found).mapped();
    const std::string type = entity["type"].text();
    if (type != "Sketch" && type != "ExtrudeFeature") {
      entity.fail(fmt::format("it is a {}; only Sketch and ExtrudeFeature can be replayed",
                              quoted_text(type)));
    }
    timeline.push_back({id, entity.text_or_empty("name"), type == "Sketch", entity.as_root()});
  }
  return timeline;
}

ProfileIndex find_profile(const Sequence& sequence, const JsonValue& reference) {
  const std::string sketch_id = reference["sketch"].text();
  const std::string profile_id = reference["profile"].text();
  const auto sketch = std::ranges::find(sequence.sketches, sketch_id, &Sketch::id);
  if (sketch == sequence.sketches.end()) {
    reference.fail(fmt::format("no sketch {} comes before it", quoted_text(sketch_id)));
  }
  const auto profile = std::ranges::find(sketch->profiles, profile_id, &Profile::id);
  if (profile == sketch->profiles.end()) {
    reference.fail(fmt::format("{} has no profile {}",
                               entity_label("sketch", sketch->name, sketch_id),
                               quoted_text(profile_id)));
  }
  return {static_cast<size_t>(sketch - sequence.sketches.begin()),
          static_cast<size_t>(profile - sketch->profiles.begin())};
}

}  // namespace

Frame parse_frame(const JsonValue& transform) {
  const Frame frame{transform["origin"].point_mm(), transform["x_axis"].vector(),
                    transform["y_axis"].vector(), transform["z_axis"].vector()};
  const std::array<Vec3, 3> axes{frame.x_axis, frame.y_axis, frame.z_axis};
  for (size_t i = 0; i < 3; ++i) {
    if (!(std::abs(length(axes[i]) - 1) + std::abs(dot(axes[i], axes[(i + 1) % 3])) < 1e-3)) {
      transform.fail("the axes must be unit vectors at right angles");
    }
  }
  return frame;
}

Sequence parse_sequence(const JsonValue& design) {
  const std::vector<Entity> timeline = timeline_of(design);
  if (const std::optional<JsonValue> metadata = design.find("metadata")) {
    if (const auto version = metadata->find("dexel_format_version");
        version && version->number() != 1) {
      version->fail("this Dexel reads version 1");
    }
  }
  if (std::cmp_greater(std::ranges::count(timeline, false, &Entity::is_sketch), kMaxExtrudes)) {
    design.fail(fmt::format("it has more than {} extrudes", kMaxExtrudes));
  }
  std::map<std::string, std::vector<std::string>> used_profiles;
  for (const Entity& entity : timeline) {
    entity.read([&] {
      for (const JsonValue& use :
           entity.is_sketch ? std::vector<JsonValue>() : entity.value["profiles"].items()) {
        used_profiles[use["sketch"].text()].push_back(use["profile"].text());
      }
    });
  }
  Sequence sequence;
  for (const Entity& entity : timeline) {
    entity.read([&] {
      if (entity.is_sketch) {
        sequence.sketches.push_back(parse_sketch(entity.value, used_profiles[entity.id]));
        sequence.sketches.back().id = entity.id;
        sequence.sketches.back().name = entity.name;
        return;
      }
      Extrude& extrude = sequence.extrudes.emplace_back(parse_extrude(entity.value));
      extrude.id = entity.id;
      extrude.name = entity.name;
      for (const JsonValue& use : entity.value["profiles"].items()) {
        extrude.profiles.push_back(find_profile(sequence, use));
      }
    });
  }
  if (const std::optional<JsonValue> metadata = design.find("metadata")) {
    sequence.name = metadata->text_or_empty("component_name");
  }
  if (const std::optional<JsonValue> properties = design.find("properties")) {
    sequence.recorded = parse_recorded(*properties);
  }
  return sequence;
}

std::vector<std::filesystem::path> sequence_files(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> paths;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    // A name with a leading dot is hidden, such as the "._" twin that macOS puts in archives.
    if (extension_of(entry.path()) == ".json" &&
        !entry.path().filename().string().starts_with('.')) {
      paths.push_back(entry.path());
    }
  }
  if (paths.empty()) {
    throw InputError(fmt::format("{}: {}", folder.string(),
                                 error ? error.message() : "the folder holds no .json file"));
  }
  std::ranges::sort(paths);
  return paths;
}

Sequence read_sequence(Context& context, const std::filesystem::path& path) {
  const JsonDocument document(context, path);
  try {
    return parse_sequence(document.root());
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path.string(), error.what()));
  }
}

}  // namespace dexel::cad
