// A structural problem on a box of elements, in millimetres, newtons and megapascals.
#pragma once

#include <array>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cuda/fem/grid.h"
#include "host/solid/solid.h"
#include "host/support/context.h"

namespace dexel::optimize {

/// The nodes from `first` to `last`, both included.
struct NodeRange {
  std::array<int, 3> first = {};
  std::array<int, 3> last = {};

  Index count() const;

  template <class Visit>
  void for_each(const fem::Grid& grid, const Visit& visit) const {
    for (int z = first[2]; z <= last[2]; ++z) {
      for (int y = first[1]; y <= last[1]; ++y) {
        for (int x = first[0]; x <= last[0]; ++x) {
          visit(grid.at(x, y, z));
        }
      }
    }
  }
};

struct Support {
  NodeRange nodes;
  int axes = 0;  ///< A bit for each fixed component.
};

struct Load {
  NodeRange nodes;
  Vec3 force;  ///< Shared equally among the nodes.
};

struct LoadCase {
  std::string name;
  double weight = 1;
  std::vector<Load> loads;
};

/// A part of the domain that stays solid, or empty. Empty wins where the two overlap.
struct Region {
  bool keep = true;
  Box box;  ///< Unless there is a model.
  std::shared_ptr<const Solid> model;
  std::string name;  ///< For messages.
};

struct Problem {
  std::string name;
  fem::Grid grid;
  Vec3 size;  ///< In the plane, z is the thickness.
  std::optional<double> volume_fraction;
  double young = 1;
  double poisson = 0.3;
  std::vector<Support> supports;
  std::vector<LoadCase> cases;
  std::vector<Region> regions;
  int mirrors = 0;  ///< A bit for each axis across whose middle the design is symmetric.

  int dimensions() const { return grid.dimensions(); }
  Box domain() const { return {{}, size}; }
  /// The part of the domain that the mirrors repeat.
  Box unmirrored_part() const;
  Vec3 element_size() const { return {size.x / grid.nx, size.y / grid.ny, size.z / grid.layers()}; }
  /// An element's shortest side, not counting the thickness of a plane problem.
  double pitch() const;
  Vec3 centre_of(int x, int y, int z) const;
  Box box_of(const NodeRange& nodes) const;
};

/// Reads and checks a problem file.
Problem read_problem(Context& context, const std::filesystem::path& path);

/// A rigid motion that the supports allow, in words.
std::optional<std::string> free_motion(const Problem& problem);

/// The same problem on a grid of about `elements` elements or fewer, with its supports and loads
/// moved to the nearest nodes. It stays as it is if that would spoil it.
Problem coarsened(const Problem& problem, Index elements);

/// The reflection in the middle of the domain along `axis`.
Affine reflection(const Problem& problem, int axis);

/// Adds a region and its mirror images.
void add_region(Problem& problem, const Region& region);

/// Adds keep regions of one element's depth around the loaded nodes.
Problem with_pads_under_loads(Problem problem);

/// Calls visit(x, y, z, number) for each element.
template <class Visit>
void for_each_element(const fem::Grid& grid, const Visit& visit) {
  for (int z = 0; z < grid.layers(); ++z) {
    for (int y = 0; y < grid.ny; ++y) {
      for (int x = 0; x < grid.nx; ++x) {
        visit(x, y, z, grid.at(x, y, z));
      }
    }
  }
}

}  // namespace dexel::optimize
