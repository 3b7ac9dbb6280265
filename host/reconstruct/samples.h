// Points that stand for the part in the search, and the cells into which the lattices sort them.
#pragma once

#include "cuda/cells/group.h"
#include "host/reconstruct/probe.h"

namespace dexel::reconstruct {

/// Samples that lie in the same region and slab of every lattice are one cell: no extrusion can
/// part them.
struct Cells {
  std::vector<int> weights;                     ///< Positive inside the part, and never 0.
  std::vector<std::vector<cells::Slot>> slots;  ///< By lattice and cell.
  int mixed = 0;                                ///< Cells with samples both inside and outside.
  double inside_weight = 0;
};

class Samples {
 public:
  Samples(Device& device, const Target& target, std::uint64_t seed);

  /// Just inside and outside the faces: on every triangle, and `spread` more pairs by area.
  void add_surface(int spread);
  /// In every region of every slab, as far as `budget` points go.
  void add_lattice(const Lattice& lattice, int budget);
  /// Evenly through the part's box. These count for much more than the others in `by_volume`.
  void add_volume(int count);
  /// Points beside the faces of `made` at which it differs from the part. Returns their number.
  int add_differences(const Mesh& made);

  /// Weights that make small features matter.
  Cells by_feature(const std::vector<Lattice>& lattices) const;
  Cells by_volume(const std::vector<Lattice>& lattices) const;

 private:
  double random();
  Points beside(const Mesh& mesh, const std::vector<double>& doubts, int spread);
  void add(const Points& points, int weight);
  Cells gather(const std::vector<Lattice>& lattices, cells::Weighing weighing) const;

  Device& device_;
  const Target& target_;
  std::vector<double> doubts_;
  MeshProbe probe_;
  std::uint64_t state_;
  Points points_;
  std::vector<int> weights_;  ///< Positive inside.
};

}  // namespace dexel::reconstruct
