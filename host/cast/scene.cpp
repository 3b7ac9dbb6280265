#include "host/cast/scene.h"

#include <string>
#include <unordered_map>

#include "host/cast/compile.h"
#include "host/cast/trim.h"
#include "host/solid/implicit.h"

namespace dexel {
namespace {

/// A primitive this many times the solid's size is trimmed.
constexpr double kOversize = 16;
/// Half a unit in the sixth digit of 100.000, for each unit of distance from the origin.
constexpr double kSixDigits = 5e-6;

double noise_within(const Box& bounds) {
  const double size = longest_side(bounds);
  double reach = 0;
  for (int axis = 0; axis < 3; ++axis) {
    reach = std::max({reach, -bounds.min[axis], bounds.max[axis]});
  }
  // A small part far from the origin must not have its details taken for noise.
  return kSixDigits * std::clamp(reach, size, 32 * size);
}

/// All distinct meshes, end to end.
struct MeshPool {
  std::vector<raster::Double3> vertices;
  std::vector<raster::Corners> triangles;
  std::vector<raster::Cluster> clusters;
  std::vector<std::uint32_t> starts;
  std::vector<raster::Matrix> to_unit_cube;

  void add(const Mesh& mesh) {
    if (vertices.size() + mesh.vertices.size() > INT32_MAX ||
        triangles.size() + mesh.triangles.size() > INT32_MAX) {
      throw InputError("the model has more than 2^31 distinct vertices or triangles");
    }
    const auto base = static_cast<std::uint32_t>(vertices.size());
    Box box;
    for (const Vec3& vertex : mesh.vertices) {
      vertices.push_back(to_kernel(vertex));
      box.add(vertex);
    }
    const double scale = 1 / longest_side(box);
    to_unit_cube.push_back(
        to_kernel(Affine::scaling({scale, scale, scale}) * Affine::translation(-box.min)));
    starts.push_back(static_cast<std::uint32_t>(triangles.size()));
    for (const auto& [a, b, c] : mesh.triangles) {
      triangles.push_back({{base + a, base + b, base + c}});
    }
    const auto end = static_cast<std::uint32_t>(triangles.size());
    for (std::uint32_t first = starts.back(); first < end; first += raster::kClusterSize) {
      clusters.push_back(
          {{}, {}, first, std::min<std::uint32_t>(raster::kClusterSize, end - first)});
    }
  }
};

}  // namespace

Scene::Scene(Device& device, const Solid& solid, const SceneSettings& settings) : device_(&device) {
  const Regions regions = find_regions(device, solid);
  bounds_ = regions.bounds;
  if (bounds_.empty()) {
    return;
  }
  noise_ = noise_within(bounds_);
  const CompiledTree tree = compile(solid, regions, settings.share_values);
  if (std::ssize(tree.leaves) > raster::kMaxInstances) {
    throw InputError("the model has " + std::to_string(tree.leaves.size()) +
                     " primitives, and the limit is " + std::to_string(raster::kMaxInstances));
  }
  const Box surroundings = padded(bounds_, longest_side(bounds_));
  std::vector<raster::Membership> members;
  for (const Leaf& leaf : tree.leaves) {
    Part& part = parts_.emplace_back();
    part.primitive_index = solid.nodes()[leaf.node].primitive;
    part.primitive = solid.primitives()[part.primitive_index];
    part.bounds = regions.primitive_bounds[part.primitive_index];
    part.subtracted = leaf.membership.subtracted;
    part.intersected = leaf.intersected;
    if (longest_side(part.bounds) > kOversize * longest_side(bounds_)) {
      part.bounds = overlap(part.bounds, surroundings);
      if (!part.primitive.implicit) {
        part.primitive.mesh = std::make_shared<Mesh>(
            trim_to_box(*part.primitive.mesh, part.primitive.transform, surroundings));
        part.primitive.transform = {};
      }
    }
    part.region = settings.regions_of_interest ? regions.of_node[leaf.node] : part.bounds;
    members.push_back(leaf.membership);
  }
  rules_ = upload(device, tree.rules);
  members_ = upload(device, members);
  upload_shapes();
}

void Scene::upload_shapes() {
  MeshPool pool;
  std::unordered_map<const Mesh*, const Part*> first_use;
  for (Part& part : parts_) {
    if (part.primitive.implicit) {
      if (const auto* field = std::get_if<VoxelField>(&part.primitive.implicit->shape)) {
        part.voxels = voxels_.emplace_back(upload(*device_, field->values)).data();
      }
      continue;
    }
    const Mesh& mesh = *part.primitive.mesh;
    const auto [use, is_new] = first_use.try_emplace(&mesh, &part);
    part.first_cluster =
        is_new ? static_cast<std::uint32_t>(pool.clusters.size()) : use->second->first_cluster;
    part.clusters = divide_up(mesh.triangles.size(), raster::kClusterSize);
    if (is_new) {
      pool.add(mesh);
    }
  }
  vertices_ = upload(*device_, std::exchange(pool.vertices, {}));
  triangles_ = upload(*device_, std::exchange(pool.triangles, {}));
  clusters_ = upload(*device_, pool.clusters);
  raster::build_clusters(*device_, vertices_, triangles_, upload(*device_, pool.starts),
                         upload(*device_, pool.to_unit_cube), clusters_);
}

}  // namespace dexel
