#include "host/reconstruct/samples.h"

#include <algorithm>

#include "cuda/runtime/scramble.h"

namespace dexel::reconstruct {
namespace {

constexpr int kVolumeWeight = 64;
constexpr int kBeyondWeight = 64 * kVolumeWeight;
constexpr double kMostTriangleSamples = 20000;

}  // namespace

Samples::Samples(Device& device, const Target& target, std::uint64_t seed)
    : device_(device),
      target_(target),
      doubts_(doubts_of(target, target.mesh)),
      probe_(device, target.mesh, doubts_),
      state_(scrambled(seed)) {}

double Samples::random() {
  state_ += 0x9e3779b97f4a7c15;
  return static_cast<double>(scrambled(state_) >> 11) * 0x1p-53;
}

void Samples::add(const Points& points, int weight) {
  const std::vector<cells::Side> sides = probe_.classify(points);
  for (size_t i = 0; i < points.size(); ++i) {
    if (sides[i] != cells::Side::kTooClose) {
      points_.push_back(points[i]);
      weights_.push_back(sides[i] == cells::Side::kInside ? weight : -weight);
    }
  }
}

Points Samples::beside(const Mesh& mesh, const std::vector<double>& doubts, int spread) {
  std::vector<Vec3> normals;
  double total = 0;
  for (const auto& [a, b, c] : mesh.triangles) {
    total += length(normals.emplace_back(
        cross(mesh.vertices[b] - mesh.vertices[a], mesh.vertices[c] - mesh.vertices[a])));
  }
  const double each = std::min(1.0, kMostTriangleSamples / static_cast<double>(normals.size()));
  Points points;
  for (size_t i = 0; i < normals.size(); ++i) {
    const auto [a, b, c] = mesh.triangles[i];
    const double area = length(normals[i]);
    const int count = area > 0 ? static_cast<int>(each + spread * area / total + random()) : 0;
    for (int k = 0; k < count; ++k) {
      const double far = std::sqrt(random());
      const double side = random();
      const Vec3 point = mesh.vertices[a] * (1 - far) + mesh.vertices[b] * (far * side) +
                         mesh.vertices[c] * (far * (1 - side));
      const Vec3 offset = normals[i] * (2 * doubts[i] / area);
      points.insert(points.end(), {to_point(point - offset), to_point(point + offset)});
    }
  }
  return points;
}

void Samples::add_surface(int spread) {
  add(beside(target_.mesh, doubts_, spread), 1);
}

void Samples::add_lattice(const Lattice& lattice, int budget) {
  const double each = static_cast<double>(budget) / lattice.regions() / lattice.slabs();
  const cad::Frame& main = target_.axes.front();
  const Box box = box_in(target_.mesh, main);
  const Vec3 margin = box.size() * 0.03;
  Points points;
  Points beyond;
  for (const Arrangement::Region& region : lattice.plane.regions) {
    for (int slab = 0; slab < lattice.slabs(); ++slab) {
      const size_t count = std::min(static_cast<size_t>(each + random()), region.points.size());
      for (size_t k = 0; k < count; ++k) {
        const double height = std::lerp(lattice.levels[slab].height,
                                        lattice.levels[slab + 1].height, 0.05 + 0.9 * random());
        const Vec3 point = lattice.frame.to_world(region.points[k], height);
        const Vec3 at{main.to_plane(point).x, main.to_plane(point).y, main.height_of(point)};
        (overlap(box, {at - margin, at + margin}).empty() ? beyond : points)
            .push_back(to_point(point));
      }
    }
  }
  add(beyond, 4 * kVolumeWeight);
  add(points, 1);
}

// Roberts' additive sequence, which is even at every count.
void Samples::add_volume(int count) {
  const cad::Frame& frame = target_.axes.front();
  const Box box = box_in(target_.mesh, frame);
  const Vec3 stride{0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
  Vec3 share{random(), random(), random()};
  Points points;
  for (int i = 0; i < count; ++i) {
    Vec3 at;
    for (int axis = 0; axis < 3; ++axis) {
      share[axis] += stride[axis] - (share[axis] + stride[axis] >= 1 ? 1 : 0);
      at[axis] = box.min[axis] + (box.max[axis] - box.min[axis]) * (1.06 * share[axis] - 0.03);
    }
    points.push_back(to_point(frame.to_world({at.x, at.y}, at.z)));
  }
  add(points, kVolumeWeight);
  // A prism along a tilted axis can reach far beyond the box, and must pay for that too.
  const double reach = length(box.size());
  Points beyond;
  for (int i = 0; i < count / 8; ++i) {
    const Vec3 at =
        box.center() + Vec3{random() - 0.5, random() - 0.5, random() - 0.5} * (1.4 * reach);
    if (overlap(box, {at, at}).empty()) {
      beyond.push_back(to_point(frame.to_world({at.x, at.y}, at.z)));
    }
  }
  add(beyond, kBeyondWeight);
}

int Samples::add_differences(const Mesh& made) {
  const std::vector<double> doubts = doubts_of(target_, made);
  const Points points = beside(made, doubts, 4000);
  const std::vector<cells::Side> wanted = probe_.classify(points);
  // Points come in pairs, the first behind a face of `made` and the second before it.
  Points suspects;
  for (size_t i = 0; i < points.size(); ++i) {
    if (wanted[i] == (i % 2 == 0 ? cells::Side::kOutside : cells::Side::kInside)) {
      suspects.push_back(points[i]);
    }
  }
  if (suspects.empty()) {
    return 0;
  }
  const std::vector<cells::Side> built = MeshProbe(device_, made, doubts).classify(suspects);
  const std::vector<cells::Side> right = probe_.classify(suspects);
  Points wrong;
  for (size_t i = 0; i < suspects.size(); ++i) {
    if (built[i] != right[i] && built[i] != cells::Side::kTooClose) {
      wrong.push_back(suspects[i]);
    }
  }
  add(wrong, 1);
  return static_cast<int>(wrong.size());
}

Cells Samples::gather(const std::vector<Lattice>& lattices, cells::Weighing weighing) const {
  const Buffer<double> points = upload_points(device_, points_);
  const Index count = std::ssize(points_);
  Buffer<cells::Slot> slots(device_, std::ssize(lattices) * count);
  for (Index k = 0; k < std::ssize(lattices); ++k) {
    locate(device_, lattices[k], {points}, slots.span().subspan(k * count, count));
  }
  const cells::Groups groups =
      cells::group_samples(device_, slots, upload(device_, weights_), weighing);
  Cells found{download(device_, groups.weights), {}, groups.mixed, groups.inside_weight};
  const std::vector<cells::Slot> all = download(device_, groups.slots);
  for (auto next = all.begin(); found.slots.size() < lattices.size();
       next += groups.weights.size()) {
    found.slots.emplace_back(next, next + groups.weights.size());
  }
  return found;
}

Cells Samples::by_feature(const std::vector<Lattice>& lattices) const {
  return gather(lattices, cells::Weighing::kByFeature);
}

Cells Samples::by_volume(const std::vector<Lattice>& lattices) const {
  return gather(lattices, cells::Weighing::kByVolume);
}

}  // namespace dexel::reconstruct
