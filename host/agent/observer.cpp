#include "host/agent/observer.h"

#include <algorithm>

namespace dexel::agent {
namespace {

/// Lengths closer than this share of the scale, and directions closer than this angle, are equal.
constexpr double kSame = 1e-5;

template <class... Values>
void append_features(std::vector<float>& row, Values... values) {
  (row.push_back(static_cast<float>(values)), ...);
}

/// Grows like a logarithm, and is 0 at 0.
double squash(double value) {
  return std::asinh(value) / 3;
}

/// Whether an extrusion along `direction` could have made the face as a side.
bool is_wall(const cad::Face& face, Vec3 direction) {
  if (face.planar) {
    return std::abs(dot(face.normal, direction)) < kSame;
  }
  const bool max_bends = std::abs(face.max_curvature) > std::abs(face.min_curvature);
  const Vec3 straight = max_bends ? cross(face.normal, face.max_tangent) : face.max_tangent;
  return length(cross(straight, direction)) < 100 * kSame;
}

bool is_parallel_to(const cad::Face& face, const cad::Frame& frame) {
  return face.planar && cad::are_parallel(face.planar->frame, frame);
}

struct HeightRange {
  double low = 0;
  double high = 0;

  void add(const cad::Face& face, const cad::Frame& frame) {
    for (const Vec3 vertex : face.vertices) {
      low = std::min(low, frame.height_of(vertex));
      high = std::max(high, frame.height_of(vertex));
    }
  }
  /// How far it goes on the side that `height` is on.
  double reach(double height) const { return height > 0 ? high : -low; }
};

/// The different heights of the flat faces that are parallel to the frame, ascending.
std::vector<double> levels_along(const cad::FaceGraph& graph, const cad::Frame& frame,
                                 double same_mm) {
  std::vector<double> levels;
  for (const cad::Face& face : graph.faces) {
    if (is_parallel_to(face, frame)) {
      levels.push_back(frame.height_of(face.point));
    }
  }
  std::sort(levels.begin(), levels.end());
  levels.erase(std::unique(levels.begin(), levels.end(),
                           [&](double a, double b) { return b - a < same_mm; }),
               levels.end());
  return levels;
}

bool is_void(const Cover& cover) {
  return std::find(cover.begin(), cover.end(), 1) == cover.end();
}

}  // namespace

Observer::Observer(const cad::FaceGraph& target, const Probes& probes,
                   const std::vector<cad::FaceGrid>& grids)
    : target_(target),
      probes_(probes),
      borders_(target.faces.size()),
      input_(std::make_shared<TargetInput>()) {
  std::vector<std::vector<const cad::Edge*>> edges(target.faces.size());
  for (const cad::Edge& edge : target.edges) {
    edges[edge.faces[0]].push_back(&edge);
    edges[edge.faces[1]].push_back(&edge);
  }
  input_->width = kShapeFeatures + (grids.empty() ? 0 : kGridFeatures);
  for (int face = 0; face < std::ssize(target.faces); ++face) {
    double perimeter = 0;
    for (const cad::Edge* edge : edges[face]) {
      perimeter += edge->length_mm;
    }
    std::vector<int>& neighbours = input_->neighbours.emplace_back();
    for (const cad::Edge* edge : edges[face]) {
      const int other = edge->faces[0] + edge->faces[1] - face;
      borders_[face].push_back({other, perimeter > 0 ? edge->length_mm / perimeter : 0});
      if (std::find(neighbours.begin(), neighbours.end(), other) == neighbours.end()) {
        neighbours.push_back(other);
      }
    }
    describe_face(face, edges[face], input_->features);
    if (target.faces[face].planar) {
      input_->flat_faces.push_back(face);
      describe_direction(face, input_->features);
    }
    input_->features.resize(static_cast<size_t>(face) * input_->width + kShapeFeatures);
    if (!grids.empty()) {
      describe_grid(face, grids[face], input_->features);
    }
  }
}

void Observer::describe_face(int face, const std::vector<const cad::Edge*>& edges,
                             std::vector<float>& row) const {
  const cad::Face& own = target_.faces[face];
  const double scale = probes_.scale_mm();
  double perimeter = 0;
  double convex = 0;
  double concave = 0;
  double square = 0;
  double straight = 0;
  for (size_t i = 0; i < edges.size(); ++i) {
    const double share = borders_[face][i].share;
    perimeter += edges[i]->length_mm;
    convex += edges[i]->convexity == cad::Convexity::kConvex ? share : 0;
    concave += edges[i]->convexity == cad::Convexity::kConcave ? share : 0;
    square += edges[i]->perpendicular ? share : 0;
    straight += edges[i]->curve == cad::CurveType::kLine ? share : 0;
  }
  const double side = std::sqrt(std::abs(own.area_mm2));
  append_features(row, own.planar.has_value(), own.surface == cad::SurfaceType::kCylinder,
                  2 * side / scale, squash(100 * side / scale),
                  3 * side / (perimeter + side + kSame * scale), squash(std::ssize(edges)), convex,
                  concave, concave > 0, square, straight,
                  std::tanh((own.max_curvature + own.min_curvature) * scale),
                  squash(std::ssize(target_.faces) / 6.0));
}

// How well the whole part suits an extrusion along the face's normal, and where in it the face is.
void Observer::describe_direction(int face, std::vector<float>& row) const {
  const cad::Face& own = target_.faces[face];
  const cad::Frame& frame = own.planar->frame;
  const double scale = probes_.scale_mm();
  HeightRange extent;
  double parallel_area = 0;
  double largest_parallel = 0;
  double misfit_area = 0;
  int misfits = 0;
  for (const cad::Face& other : target_.faces) {
    extent.add(other, frame);
    if (is_parallel_to(other, frame)) {
      parallel_area += other.area_mm2;
      largest_parallel = std::max(largest_parallel, other.area_mm2);
    } else if (!is_wall(other, own.normal)) {
      misfit_area += other.area_mm2;
      ++misfits;
    }
  }
  double walled = 0;
  for (const Border& border : borders_[face]) {
    walled += is_wall(target_.faces[border.face], own.normal) ? border.share : 0;
  }
  const auto levels = std::ssize(levels_along(target_, frame, kSame * scale));
  append_features(row, squash(own.planar->profile.loops.size() * 2.0 - 2),
                  squash(20 * extent.high / scale), extent.high < kSame * scale,
                  squash(-20 * extent.low / scale), parallel_area / (scale * scale),
                  own.area_mm2 / largest_parallel, std::sqrt(std::abs(misfit_area)) / scale,
                  misfits == 0, walled, squash(2.0 * (levels - 1)), levels == 2);
}

void Observer::describe_grid(int face, const cad::FaceGrid& grid, std::vector<float>& row) const {
  constexpr int kSurfaceTypes = kGridFeatures - 7 * cad::FaceGrid::kSamples;
  for (int type = 0; type < kSurfaceTypes; ++type) {
    append_features(row, static_cast<int>(target_.faces[face].surface) == type);
  }
  const Vec3 size = target_.bounds.size();
  for (int i = 0; i < cad::FaceGrid::kSamples; ++i) {
    const Vec3 at = (grid.points[i] - target_.bounds.center()) / std::max({size.x, size.y, size.z});
    const Vec3 normal = grid.normals[i];
    append_features(row, at.x, at.y, at.z, normal.x, normal.y, normal.z, grid.mask[i]);
  }
}

Observation Observer::observe(const Cover& cover) const {
  const int faces = input_->faces();
  std::vector<FaceErrors> errors;
  double wrong = 0;
  for (int face = 0; face < faces; ++face) {
    errors.push_back(probes_.errors(cover, face));
    wrong += errors.back().missing + errors.back().excess > 0 ? 1.0 / faces : 0;
  }
  const bool is_first = is_void(cover);
  Observation seen{input_, {}, {}, {}};
  for (int face = 0; face < faces; ++face) {
    const auto [missing, excess] = errors[face];
    append_features(seen.state, missing, excess, missing > 0, excess > 0, missing + excess == 0,
                    missing > 0.999, is_first, wrong);
    seen.start_marks.push_back(target_.faces[face].planar ? nn::Mark::kAllowed : nn::Mark::kMasked);
  }
  return seen;
}

EndQuery Observer::query(const Cover& cover, int start_face) const {
  const cad::Face& start = target_.faces[start_face];
  const cad::Frame& frame = start.planar->frame;
  const double scale = probes_.scale_mm();
  const double same = kSame * scale;
  const std::vector<double> levels = levels_along(target_, frame, same);
  std::vector<HeightRange> walls(borders_[start_face].size());
  for (size_t i = 0; i < walls.size(); ++i) {
    walls[i].add(target_.faces[borders_[start_face][i].face], frame);
  }
  const nn::Mark later = is_void(cover) ? nn::Mark::kMasked : nn::Mark::kAllowed;
  EndQuery query{start_face, {}, {}};
  for (const int end_face : input_->flat_faces) {
    query.marks.insert(query.marks.end(), {later, later, later, nn::Mark::kAllowed});
    const std::optional<double> height = cad::extrusion_distance(target_, start_face, end_face);
    if (!height) {
      query.features.resize(query.features.size() + kPairFeatures);
      continue;
    }
    const cad::Face& end = target_.faces[end_face];
    const double distance = std::abs(*height);
    double walls_end = 0;
    double walls_pass = 0;
    for (size_t i = 0; i < walls.size(); ++i) {
      const double beyond = walls[i].reach(*height) - distance;
      walls_end += std::abs(beyond) < same ? borders_[start_face][i].share : 0;
      walls_pass += beyond >= same ? borders_[start_face][i].share : 0;
    }
    int between = 0;
    bool is_last = true;
    for (const double level : levels) {
      const double along = *height > 0 ? level : -level;
      between += along > same && along < distance - same ? 1 : 0;
      is_last &= along < distance + same;
    }
    const double ratio = end.area_mm2 / start.area_mm2;
    append_features(query.features, 1, *height < 0, dot(start.normal, end.normal) < 0,
                    squash(20 * distance / scale), ratio / (1 + ratio), std::abs(ratio - 1) < 1e-4,
                    walls_end, walls_end > 0, walls_pass, walls_pass > 0, between == 0, is_last,
                    probes_.share_in_outline(start_face, end_face),
                    probes_.share_in_outline(end_face, start_face));
  }
  return query;
}

}  // namespace dexel::agent
