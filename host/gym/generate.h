// Training data. Each design is a pure function of its seed, replays to a valid solid, and has no
// extrude that changes nothing. Its recorded properties are those of that replay.
#pragma once

#include "host/brep/modeler.h"

namespace dexel::cad {

/// The paper's synthetic designs: rectangles and circles, extruded at random from one another.
Sequence synthetic_design(Modeler& modeler, uint64_t seed);

/// Parts as people design them, in round dimensions: plates, shafts, flanges, brackets, enclosures
/// and links, with hole patterns, pockets, bosses, slots and cross holes.
Sequence mechanical_design(Modeler& modeler, uint64_t seed);

/// The paper's semi-synthetic designs. Each follows one design of a data set in its first plane,
/// operations, sizes and face count, and is drawn with sketches from the others. The data set's
/// distributions of all those therefore carry over, jointly.
class Recombiner {
 public:
  /// Only designs with at least `least_extrudes` are followed; all lend their sketches. Throws
  /// InputError if there is none to follow.
  Recombiner(const std::vector<Sequence>& data_set, size_t least_extrudes);

  Sequence design(Modeler& modeler, uint64_t seed) const;

 private:
  struct Source {
    std::vector<Feature> features;
    std::optional<int> faces;
  };
  /// An extrude of the data set, by its number of curves.
  struct Donor {
    size_t curves = 0;
    size_t source = 0;
    size_t feature = 0;
  };

  Sequence imitate(Modeler& modeler, size_t model, uint64_t seed) const;

  std::vector<Source> sources_;
  std::vector<size_t> models_;
  std::vector<Donor> donors_;  ///< Sorted by `curves`.
};

}  // namespace dexel::cad
