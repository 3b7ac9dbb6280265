#include "host/reconstruct/referee.h"

#include <algorithm>
#include <utility>

#include "host/brep/exact_iou.h"
#include "host/brep/voxels.h"

namespace dexel::reconstruct {
namespace {

constexpr int kIouCells = 192;
constexpr size_t kMostProfilesApart = 4;
/// An approximation with one more extrude has to be this much better.
constexpr double kIouPerExtrude = 2e-4;

/// Points of the face with its normal there: one, or a grid of them if it is flat.
std::vector<Vec3> points_on(const cad::Face& face) {
  constexpr int kSide = 5;
  std::vector<Vec3> points{face.point};
  if (face.planar && !face.planar->profile.loops.empty()) {
    const Rectangle box = cad::bounds_of({face.planar->profile});
    for (int row = 0; row < kSide; ++row) {
      for (int column = 0; column < kSide; ++column) {
        const Vec2 at{std::lerp(box.min.x, box.max.x, (column + 0.47) / kSide),
                      std::lerp(box.min.y, box.max.y, (row + 0.53) / kSide)};
        if (contains(face.planar->profile, at)) {
          points.push_back(face.planar->frame.to_world(at));
        }
      }
    }
  }
  return points;
}

/// Whether the volumes differ by no more than the meshes may differ from their solids.
bool may_be_equally_large(const Mesh& first, const Mesh& second, double sag_mm) {
  double excess = 0;
  double area = 0;
  for (const Mesh* mesh : {&first, &second}) {
    for (const auto& [a, b, c] : mesh->triangles) {
      const Vec3 corner = mesh->vertices[a];
      const Vec3 normal = cross(mesh->vertices[b] - corner, mesh->vertices[c] - corner);
      excess += dot(normal, corner - second.vertices.front()) / (mesh == &first ? 6 : -6);
      area += length(normal) / 2;
    }
  }
  return std::abs(excess) <= area * sag_mm;
}

double merit_of_result(const Result& result) {
  return result.exact ? 2 : result.iou - kIouPerExtrude * static_cast<double>(result.extrudes());
}

}  // namespace

std::vector<MissedFace> missed_faces(Device& device, const Target& target, const Mesh& mesh) {
  const MeshProbe wanted(device, target.mesh, doubts_of(target, target.mesh));
  const MeshProbe made(device, mesh, doubts_of(target, mesh));
  Points points;
  std::vector<size_t> owners;
  for (size_t i = 0; i < target.graph.faces.size(); ++i) {
    const cad::Face& face = target.graph.faces[i];
    const Vec3 offset = face.normal * (4 * target.snap_mm + (face.planar ? 0 : 4 * target.sag_mm));
    for (const Vec3 point : points_on(face)) {
      points.insert(points.end(), {to_point(point - offset), to_point(point + offset)});
      owners.insert(owners.end(), 2, i);
    }
  }
  const std::vector<cells::Side> right = wanted.classify(points);
  const std::vector<cells::Side> built = made.classify(points);
  std::vector<bool> differs(target.graph.faces.size());
  for (size_t i = 0; i < points.size(); ++i) {
    if (right[i] != built[i] && std::max(right[i], built[i]) != cells::Side::kTooClose) {
      differs[owners[i]] = true;
    }
  }
  std::vector<MissedFace> missed;
  for (size_t i = 0; i < differs.size(); ++i) {
    const cad::Face& face = target.graph.faces[i];
    const auto sweeps = [&](const cad::Frame& axis) { return is_wall(face, axis.z_axis); };
    if (differs[i] || (!face.planar && std::ranges::none_of(target.axes, sweeps))) {
      missed.push_back({static_cast<int>(i) + 1, face.surface, face.area_mm2, face.point});
    }
  }
  return missed;
}

Solid solid_of(const Mesh& mesh, std::optional<Color> color) {
  Solid solid;
  solid.add(Primitive{std::make_shared<const Mesh>(mesh), {}, color});
  return solid;
}

bool Referee::extend(Result& result, const cad::Feature& feature) {
  if (!result.shape.empty() && is_past(deadline_)) {
    return false;
  }
  ++steps_;
  cad::Shape next;
  if (!succeeds([&] { next = modeler_.extrude(result.shape, {feature}); }) || !next.valid ||
      next.empty()) {
    return false;
  }
  append_extrude(result.sequence, feature.frame, feature.profiles, feature.sweeps.front().far,
                 result.shape.empty() ? cad::BodyOperation::kNewBody : feature.operation)
      .start_offset_mm = feature.start_offset_mm;
  result.shape = std::move(next);
  return true;
}

Result Referee::build(const cad::Sequence& proposal) {
  const auto stage = context_.stage("build");
  Result result;
  for (size_t i = 0; i < proposal.extrudes.size(); ++i) {
    cad::Feature feature;
    if (!succeeds([&] { feature = feature_of(proposal, i); }) || extend(result, feature) ||
        feature.profiles.size() == 1 || feature.profiles.size() > kMostProfilesApart) {
      continue;
    }
    // Profiles that touch can defeat one Boolean, and yet work one after another.
    if (feature.operation == cad::BodyOperation::kNewBody) {
      feature.operation = cad::BodyOperation::kJoin;
    }
    for (const cad::Profile& profile : std::exchange(feature.profiles, {})) {
      feature.profiles = {profile};
      extend(result, feature);
    }
  }
  return result;
}

bool Referee::is_exact(const Result& result, int differences) {
  const auto stage = context_.stage("verify");
  // Booleans between solids that nearly agree are slow, so they are spared what cannot be exact.
  if (differences > 0 || !target_.is_prismatic) {
    // Nor is measuring a freeform solid quick.
    if (!may_be_equally_large(result.mesh, target_.mesh, target_.sag_mm)) {
      return false;
    }
    const double volume = modeler_.measure(result.shape).volume_mm3;
    if (std::abs(volume / modeler_.measure(target_.shape).volume_mm3 - 1) > 1e-5) {
      return false;
    }
  }
  const std::optional<double> iou =
      exact_iou(context_.device(), modeler_, result.shape, target_.shape);
  return iou && cad::is_exact(*iou);
}

std::optional<int> Referee::compare(Result& result) {
  if (const auto stage = context_.stage("verify");
      target_.is_prismatic && are_same_solid(modeler_, result.shape, target_.shape)) {
    result.mesh = target_.mesh;
    result.exact = true;
    return 0;
  }
  int differences = 0;
  if (!succeeds([&] {
        const auto stage = context_.stage("compare");
        result.mesh = mesh_of(modeler_, result.shape, target_.sag_mm);
        differences = target_.is_prismatic ? samples_.add_differences(result.mesh) : 0;
      })) {
    return std::nullopt;
  }
  succeeds([&] { result.exact = is_exact(result, differences); });
  return differences;
}

double Referee::voxel_iou(const Mesh& mesh) {
  const auto stage = context_.stage("compare");
  // In the part's own frame, so that the figure does not depend on how the part is turned.
  const cad::Frame& main = target_.axes.front();
  const Affine to_main =
      Affine::frame(main.x_axis, main.y_axis, main.z_axis, main.origin).inverse();
  const cad::CellOverlap overlap =
      cad::voxel_overlap(context_.device(), transformed(solid_of(mesh), to_main),
                         transformed(solid_of(target_.mesh), to_main), kIouCells);
  return std::min(overlap.iou(), cad::kBestInexactIou);
}

int Referee::consider(const cad::Sequence& proposal) {
  Result result = build(proposal);
  const std::optional<int> differences = result.shape.empty() ? std::nullopt : compare(result);
  if (!differences) {
    return 0;
  }
  result.iou = result.exact ? 1 : voxel_iou(result.mesh);
  if (best_.shape.empty() || merit_of_result(result) > merit_of_result(best_)) {
    history_.push_back({steps_, result.iou, result.exact});
    best_ = std::move(result);
  }
  return *differences;
}

Result Referee::verdict() {
  Result result = best_;
  result.steps = steps_;
  result.history = history_;
  if (!result.exact && !result.shape.empty()) {
    result.missed = missed_faces(context_.device(), target_, result.mesh);
  }
  return result;
}

}  // namespace dexel::reconstruct
