// What the generators share: random choices, and a design that only takes extrudes that work.
#pragma once

#include <initializer_list>
#include <random>

#include "host/brep/modeler.h"

namespace dexel::cad {

/// The standard distributions differ between libraries, and a seed must give one design.
class Dice {
 public:
  explicit Dice(uint64_t seed) : engine_(seed) {}

  uint64_t seed() { return engine_(); }
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(engine_() >> 11) * 0x1p-53;
  }
  /// Both ends included.
  int whole(int low, int high) { return low + static_cast<int>(below(high - low + 1)); }
  size_t below(size_t count) { return engine_() % count; }
  bool chance(double probability) { return between(0, 1) < probability; }
  /// A positive multiple of `step`, about in the range.
  double round(double low, double high, double step) {
    return std::max(1.0, std::round(between(low, high) / step)) * step;
  }
  template <class T>
  T pick(std::initializer_list<T> choices) {
    return choices.begin()[below(choices.size())];
  }
  Frame named_frame() { return named_plane(pick({"XY", "XZ", "YZ"})).value_or(Frame{}); }

 private:
  std::mt19937_64 engine_;
};

class DesignBuilder {
 public:
  DesignBuilder(Modeler& modeler, std::string name)
      : modeler_(modeler), sequence_{std::move(name)} {}

  /// Extrudes from height `from` to `to` above the frame. Keeps the extrude, and returns true, only
  /// if it changes the volume and leaves valid bodies, with no more of them unless it is a new
  /// body.
  bool add(const Frame& frame, std::vector<Profile> profiles, double from, double to,
           BodyOperation operation);

  /// A flat face of the design, with a chance in proportion to its area, and a point in it.
  std::pair<PlanarFace, Vec2> random_spot(Dice& dice);

  const Sequence& sequence() const { return sequence_; }

 private:
  Modeler& modeler_;
  Sequence sequence_;
  Shape shape_;
  Measures measures_;
  std::optional<FaceGraph> graph_;
};

}  // namespace dexel::cad
