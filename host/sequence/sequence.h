// A sketch-and-extrude program, as the Fusion 360 Gallery records it, in millimetres.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/sequence/frame.h"
#include "host/sequence/profile.h"

namespace dexel::cad {

/// In the order in which the paper's agents number them.
enum class BodyOperation : uint8_t { kJoin, kCut, kIntersect, kNewBody };

enum class ExtentType : uint8_t { kOneSide, kSymmetric, kTwoSides };

struct Sketch {
  std::string id{};
  std::string name{};
  Frame frame{};
  std::vector<Profile> profiles{};
  std::vector<Curve> curves{};  ///< As drawn, untrimmed. May be empty.
};

struct Extent {
  double distance_mm = 0;
  double taper = 0;  ///< Radians. Positive widens the section away from the start plane.
};

struct ProfileIndex {
  size_t sketch = 0;
  size_t profile = 0;
};

struct Extrude {
  std::string id{};
  std::string name{};
  std::vector<ProfileIndex> profiles{};
  BodyOperation operation = BodyOperation::kNewBody;
  ExtentType extent_type = ExtentType::kOneSide;
  double start_offset_mm = 0;
  Extent one{};
  Extent two{};              ///< Only for two sides. Runs against the sketch's normal.
  bool full_length = false;  ///< Only if symmetric: the distance spans both sides together.
};

/// What the file says of the finished design. Volume and area are sums over its bodies.
struct RecordedProperties {
  std::optional<double> volume_mm3{};
  std::optional<double> area_mm2{};
  std::optional<int> faces{};
  std::optional<int> bodies{};
};

struct Sequence {
  std::string name{};
  std::vector<Sketch> sketches{};
  std::vector<Extrude> extrudes{};  ///< In the order in which they are applied.
  RecordedProperties recorded{};
};

/// A stretch of an extrude, as signed distances from its start plane, where the section is the
/// profile itself. `far` is the one further from that plane.
struct Sweep {
  double near = 0;
  double far = 0;
  double taper = 0;
};

/// An extrude that stands alone: checked, with closed profiles in one right-handed frame.
struct Feature {
  std::string label{};  ///< Names the extrude in messages.
  Frame frame{};
  std::vector<Profile> profiles{};
  BodyOperation operation = BodyOperation::kNewBody;
  double start_offset_mm = 0;
  std::vector<Sweep> sweeps{};  ///< One, or two when a taper leaves the start plane both ways.
  bool merge_faces = true;      ///< Whether neighbours on one surface then become one face.
};

/// Throws InputError, naming the entity, for an open loop, a zero extent and the like.
Feature feature_of(const Sequence& sequence, size_t extrude);
std::vector<Feature> features_of(const Sequence& sequence);

/// Appends a sketch of `profiles` and a one-sided extrude of them all, and returns the extrude.
Extrude& append_extrude(Sequence& sequence, const Frame& frame, std::vector<Profile> profiles,
                        double distance_mm, BodyOperation operation);

/// The Gallery's spelling, such as "JoinFeatureOperation".
std::string_view operation_name(BodyOperation operation);
BodyOperation parse_operation(std::string_view name);

/// Such as `extrude "Pocket" (extrude3)`, with control characters made harmless.
std::string entity_label(std::string_view kind, std::string_view name, std::string_view id);

}  // namespace dexel::cad
