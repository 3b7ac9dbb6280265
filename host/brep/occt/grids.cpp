// The samples of each face that the paper's agents read.
#include <BRepClass3d_SolidClassifier.hxx>
#include <BRepTopAdaptor_FClass2d.hxx>

#include "host/brep/occt/bodies.h"

namespace dexel::cad::occt {
namespace {

/// Whether points lie in or on a solid. OpenCASCADE's classifier takes up to several milliseconds
/// a point, so it gets only those that are too near the surface for a mesh to decide.
class InsideTest {
 public:
  explicit InsideTest(const TopoDS_Shape& solid)
      : solid_(solid), margin_(1e-3 * std::sqrt(loose_box(solid).SquareExtent())) {
    const Mesh mesh = tessellate({{solid}, {}}, margin_ / 2).front();
    for (const Triangle& triangle : mesh.triangles) {
      Facet& facet = facets_.emplace_back();
      for (int i = 0; i < 3; ++i) {
        facet.corners[i] = tilt_(mesh.vertices[triangle[i]]);
        facet.box.add(facet.corners[i]);
      }
    }
  }

  bool contains(Vec3 model_point) {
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
        (exact_ ? *exact_ : exact_.emplace(solid_)).Perform(to_point(model_point), kFuzzMm);
        return exact_->State() != TopAbs_OUT;
      }
      winding += crossing_above(facet, point);
    }
    return winding > 0;
  }

 private:
  struct Facet {
    std::array<Vec3, 3> corners;
    Box box;

    Vec3 normal() const { return cross(corners[1] - corners[0], corners[2] - corners[0]); }
  };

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
