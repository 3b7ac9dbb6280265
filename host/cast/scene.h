// A Solid on a device, ready for rays from any direction.
#pragma once

#include <vector>

#include "cuda/raster/rules.h"
#include "cuda/raster/scene.h"
#include "host/solid/solid.h"

namespace dexel {

/// The paper's two ways to make fewer combinations. Neither changes the solid.
struct SceneSettings {
  bool share_values = true;
  bool regions_of_interest = true;
};

class Scene {
 public:
  /// A primitive that can change the solid. A fragment's instance is an index into parts().
  struct Part {
    std::uint32_t primitive_index = 0;  ///< In the solid.
    Primitive primitive;
    Box bounds;
    Box region;  ///< Of interest.
    bool subtracted = false;
    bool intersected = false;
    std::uint32_t first_cluster = 0;
    std::uint32_t clusters = 0;
    const float* voxels = nullptr;  ///< On the device.
  };

  Scene(Device& device, const Solid& solid, const SceneSettings& settings = {});

  Device& device() const { return *device_; }
  const std::vector<Part>& parts() const { return parts_; }
  /// Holds the solid, and may be larger. Empty if the boxes alone show that the solid is.
  const Box& bounds() const { return bounds_; }
  /// How far faces that are meant to coincide may miss each other, in numbers of six digits.
  double noise() const { return noise_; }

  raster::Geometry geometry() const { return {vertices_, triangles_, clusters_}; }
  raster::Program program() const { return {rules_, members_}; }

 private:
  void upload_shapes();

  Device* device_;
  std::vector<Part> parts_;
  Box bounds_;
  double noise_ = 0;
  Buffer<raster::Double3> vertices_;
  Buffer<raster::Corners> triangles_;
  Buffer<raster::Cluster> clusters_;
  Buffer<raster::Rule> rules_;
  Buffer<raster::Membership> members_;
  std::vector<Buffer<float>> voxels_;
};

inline raster::Double3 to_kernel(Vec3 v) {
  return {v.x, v.y, v.z};
}

inline raster::Matrix to_kernel(const Affine& map) {
  return {to_kernel(map.rows[0]), to_kernel(map.rows[1]), to_kernel(map.rows[2]),
          to_kernel(map.offset)};
}

}  // namespace dexel
