// Asks the device where points lie.
#pragma once

#include "cuda/cells/locate.h"
#include "host/reconstruct/lattice.h"

namespace dexel::reconstruct {

using Points = std::vector<cells::Point>;

inline cells::Point to_point(Vec3 v) {
  return {v.x, v.y, v.z};
}

/// For each triangle, how far the true surface may be: next to nothing on the target's planes.
std::vector<double> doubts_of(const Target& target, const Mesh& mesh);

/// A closed mesh on the device.
class MeshProbe {
 public:
  MeshProbe(Device& device, const Mesh& mesh, const std::vector<double>& doubts);

  std::vector<cells::Side> classify(const Points& points) const;

 private:
  Device& device_;
  Buffer<cells::Facet> facets_;
  Buffer<int> starts_;
  Buffer<int> items_;
  cells::BinnedMesh view_{};
};

/// The coordinates of cells::PointArrays.
Buffer<double> upload_points(Device& device, const Points& points);

void locate(Device& device, const Lattice& lattice, cells::PointArrays points,
            Span<cells::Slot> slots);

}  // namespace dexel::reconstruct
