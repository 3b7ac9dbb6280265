// What one axis offers: regions across it and levels along it. An extrusion is a set of the regions
// between two of the levels.
#pragma once

#include "host/reconstruct/arrangement.h"
#include "host/reconstruct/target.h"

namespace dexel::reconstruct {

struct Level {
  double height = 0;
  int oddness = 0;  ///< 0 at a flat face, and more the less a designer would stop there.
};

struct Lattice {
  cad::Frame frame;
  Arrangement plane;
  std::vector<Level> levels;  ///< Ascending.

  int regions() const { return static_cast<int>(plane.regions.size()); }
  int slabs() const { return static_cast<int>(levels.size()) - 1; }
};

struct Detail {
  size_t axes = 0;      ///< At least; more if the faces need them.
  size_t extended = 0;  ///< So many of the longest lines and arcs run on across the whole part.
  size_t levels = 0;    ///< Levels away from flat faces are added up to this count.
  int sections = 0;     ///< Cuts through sloping faces, which lets steps follow them.
};

std::vector<Lattice> make_lattices(const Target& target, const Detail& detail);

}  // namespace dexel::reconstruct
