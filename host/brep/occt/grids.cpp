// The samples of each face that the paper's agents read.
#include <BRepClass3d_SolidClassifier.hxx>
#include <BRepTopAdaptor_FClass2d.hxx>
#include <IntCurvesFace_Intersector.hxx>
#include <gp_Lin.hxx>

#include <algorithm>

#include "host/brep/occt/bodies.h"

namespace dexel::cad::occt {
namespace {

/// Whether points lie in or on a solid. A mesh decides for those that are clear of the surface, and
/// the others are compared with a clear point close by, through the few faces between the two.
/// OpenCASCADE's own classifier takes milliseconds a point, so it gets only what is left.
class InsideTest {
 public:
  explicit InsideTest(const TopoDS_Shape& solid)
      : solid_(solid),
        margin_(1e-3 * std::sqrt(loose_box(solid).SquareExtent())),
        faces_(parts_of(solid, TopAbs_FACE)),
        intersectors_(faces_.size()) {
    const Mesh mesh = tessellate({{solid}, {}}, margin_ / 2).front();
    for (const Triangle& triangle : mesh.triangles) {
      Facet& facet = facets_.emplace_back();
      for (int i = 0; i < 3; ++i) {
        facet.corners[i] = tilt_(mesh.vertices[triangle[i]]);
        facet.box.add(facet.corners[i]);
      }
    }
    std::ranges::transform(faces_, std::back_inserter(boxes_), loose_box);
  }

  bool contains(Vec3 point) {
    if (const std::optional<bool> inside = by_mesh(point)) {
      return *inside;
    }
    for (int corner = 0; corner < 8; ++corner) {
      // Roughly a cube's diagonals, which leave any edge or corner of an upright part.
      const Vec3 way{corner % 2 == 0 ? 1.13 : -0.93, corner % 4 < 2 ? 0.89 : -1.07,
                     corner < 4 ? 1.01 : -1.19};
      const Vec3 other = point + way * (3 * margin_);
      if (const std::optional<bool> inside = by_mesh(other)) {
        if (const std::optional<bool> answer = by_crossings(point, other, *inside)) {
          return *answer;
        }
      }
    }
    (exact_ ? *exact_ : exact_.emplace(solid_)).Perform(to_point(point), kFuzzMm);
    return exact_->State() != TopAbs_OUT;
  }

 private:
  struct Facet {
    std::array<Vec3, 3> corners;
    Box box;

    Vec3 normal() const { return cross(corners[1] - corners[0], corners[2] - corners[0]); }
  };

  /// Nothing for a point that is too near the surface.
  std::optional<bool> by_mesh(Vec3 model_point) const {
    const Vec3 point = tilt_(model_point);
    int winding = 0;
    for (const Facet& facet : facets_) {
      const Box& box = facet.box;
      if (point.x < box.min.x - margin_ || point.x > box.max.x + margin_ ||
          point.y < box.min.y - margin_ || point.y > box.max.y + margin_ ||
          point.z > box.max.z + margin_) {
        continue;
      }
      if (point.z > box.min.z - margin_ && is_near(facet, point)) {
        return std::nullopt;
      }
      winding += crossing_above(facet, point);
    }
    return winding > 0;
  }

  /// `inside` is the answer for `other`. Nothing if the way there grazes an edge or a face.
  std::optional<bool> by_crossings(Vec3 point, Vec3 other, bool inside) {
    const gp_Lin line(to_point(point), to_vector(other - point));
    Bnd_Box way;
    way.Add(to_point(point));
    way.Add(to_point(other));
    bool is_clean = true;
    for (size_t i = 0; i < faces_.size(); ++i) {
      if (boxes_[i].IsOut(way)) {
        continue;
      }
      std::unique_ptr<IntCurvesFace_Intersector>& hits = intersectors_[i];
      if (!hits) {
        hits = std::make_unique<IntCurvesFace_Intersector>(TopoDS::Face(faces_[i]), kFuzzMm);
      }
      hits->Perform(line, -2 * kFuzzMm, length(other - point));
      is_clean = is_clean && hits->IsDone();
      for (int k = 1; hits->IsDone() && k <= hits->NbPnt(); ++k) {
        if (hits->WParameter(k) <= 2 * kFuzzMm) {
          return true;
        }
        is_clean = is_clean && hits->State(k) == TopAbs_IN &&
                   hits->Transition(k) != IntCurveSurface_Tangent;
        inside = !inside;
      }
    }
    return is_clean ? std::optional(inside) : std::nullopt;
  }

  bool is_near(const Facet& facet, Vec3 point) const {
    const Vec3 normal = facet.normal();
    bool near = std::abs(dot(normal, point - facet.corners[0])) <= margin_ * length(normal);
    for (int i = 0; i < 3 && near; ++i) {
      const Vec3 outwards = cross(facet.corners[(i + 1) % 3] - facet.corners[i], normal);
      near = dot(outwards, point - facet.corners[i]) <= margin_ * length(outwards);
    }
    return near;
  }

  /// 1 if a ray up from the point leaves the solid through the facet, and -1 if it enters.
  static int crossing_above(const Facet& facet, Vec3 point) {
    const Vec3 normal = facet.normal();
    for (int i = 0; i < 3; ++i) {
      if (cross(facet.corners[i] - point, facet.corners[(i + 1) % 3] - point).z * normal.z <= 0) {
        return 0;
      }
    }
    const bool is_above = dot(normal, facet.corners[0] - point) * normal.z > 0;
    return is_above ? (normal.z > 0 ? 1 : -1) : 0;
  }

  TopoDS_Shape solid_;
  double margin_;
  std::vector<TopoDS_Shape> faces_;
  std::vector<Bnd_Box> boxes_;
  std::vector<std::unique_ptr<IntCurvesFace_Intersector>> intersectors_;  ///< Made on first use.
  /// Oblique, so that no ray from a sample runs along a face or through an edge.
  Affine tilt_ = Affine::rotation({0.61, 0.73, 0.29}, 0.83);
  std::vector<Facet> facets_;
  std::optional<BRepClass3d_SolidClassifier> exact_;
};

}  // namespace

SurfacePoint surface_point(const BRepAdaptor_Surface& surface, const gp_Pnt2d& at) {
  gp_Pnt point;
  gp_Vec along_u;
  gp_Vec along_v;
  surface.D1(at.X(), at.Y(), point, along_u, along_v);
  const Vec3 normal = from_occt(along_u.Crossed(along_v).XYZ());
  const double sign = surface.Face().Orientation() == TopAbs_REVERSED ? -1 : 1;
  return {from_occt(point.XYZ()), length(normal) > 0 ? normalized(normal) * sign : normal};
}

std::vector<FaceGrid> face_grids(const Bodies& bodies) {
  constexpr double kParts = FaceGrid::kSide + 1;
  std::vector<FaceGrid> grids;
  for (const TopoDS_Shape& solid : bodies.solids) {
    std::optional<InsideTest> body;
    for (const TopoDS_Shape& face : parts_of(solid, TopAbs_FACE)) {
      const BRepAdaptor_Surface surface(TopoDS::Face(face));
      const BRepTopAdaptor_FClass2d trim(surface.Face(), Precision::Confusion());
      FaceGrid& grid = grids.emplace_back();
      for (int i = 0; i < FaceGrid::kSamples; ++i) {
        const int row = 1 + i / FaceGrid::kSide;
        const int column = 1 + i % FaceGrid::kSide;
        const gp_Pnt2d at(
            std::lerp(surface.FirstUParameter(), surface.LastUParameter(), row / kParts),
            std::lerp(surface.FirstVParameter(), surface.LastVParameter(), column / kParts));
        const auto [point, normal] = surface_point(surface, at);
        const bool inside =
            trim.Perform(at) != TopAbs_OUT || (body ? *body : body.emplace(solid)).contains(point);
        grid.points[i] = point;
        grid.normals[i] = normal;
        grid.mask[i] = inside ? 1 : 0;
      }
    }
  }
  return grids;
}

}  // namespace dexel::cad::occt
