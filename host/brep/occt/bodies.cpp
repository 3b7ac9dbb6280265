#include "host/brep/occt/bodies.h"

#include <BRepBndLib.hxx>
#include <BRepCheck_Analyzer.hxx>
#include <BRepMesh_IncrementalMesh.hxx>
#include <BRepTools.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <BinTools.hxx>
#include <Poly_Triangulation.hxx>
#include <TopExp.hxx>
#include <TopoDS_Compound.hxx>
#include <TopoDS_Iterator.hxx>

#include <algorithm>
#include <map>
#include <set>
#include <sstream>

#include "include/dexel/error.h"

namespace dexel::cad::occt {
namespace {

/// Neighbouring faces repeat the points of their common edge exactly, so welding is by equality.
class MeshWelder {
 public:
  void add(const Poly_Triangulation& triangles, const gp_Trsf& placement, bool flipped) {
    std::vector<uint32_t> index{0};
    for (int node = 1; node <= triangles.NbNodes(); ++node) {
      const gp_Pnt point = triangles.Node(node).Transformed(placement);
      const auto [entry, is_new] = known_.try_emplace({point.X(), point.Y(), point.Z()},
                                                      static_cast<uint32_t>(known_.size()));
      if (is_new) {
        mesh_.vertices.push_back(from_occt(point.XYZ()));
      }
      index.push_back(entry->second);
    }
    for (int i = 1; i <= triangles.NbTriangles(); ++i) {
      const Poly_Triangle& corners = triangles.Triangle(i);
      const uint32_t a = index[corners(1)];
      const uint32_t b = index[corners(flipped ? 3 : 2)];
      const uint32_t c = index[corners(flipped ? 2 : 3)];
      if (a != b && b != c && c != a) {
        mesh_.triangles.push_back({a, b, c});
      }
    }
  }

  Mesh take() { return std::move(mesh_); }

 private:
  Mesh mesh_;
  std::map<std::array<double, 3>, uint32_t> known_;
};

}  // namespace

std::vector<TopoDS_Shape> parts_of(const TopoDS_Shape& shape, TopAbs_ShapeEnum type) {
  TopTools_IndexedMapOfShape map;
  TopExp::MapShapes(shape, type, map);
  std::vector<TopoDS_Shape> parts;
  for (int i = 1; i <= map.Extent(); ++i) {
    parts.push_back(map(i));
  }
  return parts;
}

TopoDS_Shape compound_of(const std::vector<TopoDS_Shape>& shapes) {
  TopoDS_Compound compound;
  const BRep_Builder builder;
  builder.MakeCompound(compound);
  for (const TopoDS_Shape& shape : shapes) {
    builder.Add(compound, shape);
  }
  return compound;
}

Bodies unpack(const Shape& shape) {
  Bodies bodies;
  bodies.valid = shape.valid;
  if (shape.empty()) {
    return bodies;
  }
  std::istringstream stream(shape.brep);
  TopoDS_Shape compound;
  BinTools::Read(compound, stream);
  size_t index = 0;
  for (TopoDS_Iterator solid(compound); solid.More(); solid.Next()) {
    bodies.solids.push_back(solid.Value());
    for (const TopoDS_Shape& face : parts_of(solid.Value(), TopAbs_FACE)) {
      bodies.origins.Bind(face, shape.faces.at(index++));
    }
  }
  return bodies;
}

void number_faces(Bodies& bodies, int& last_id) {
  std::set<int> taken{0};
  Origins numbered;
  for (const TopoDS_Shape& face : parts_of(compound_of(bodies.solids), TopAbs_FACE)) {
    FaceOrigin origin;
    bodies.origins.Find(face, origin);
    if (!taken.insert(origin.id).second) {
      origin.id = ++last_id;
    }
    numbered.Bind(face, origin);
  }
  bodies.origins.Exchange(numbered);
}

Shape pack(Bodies bodies, Shape shape) {
  number_faces(bodies, shape.last_face_id);
  shape.valid = bodies.valid;
  shape.faces.clear();
  for (const TopoDS_Shape& solid : bodies.solids) {
    for (const TopoDS_Shape& face : parts_of(solid, TopAbs_FACE)) {
      shape.faces.push_back(bodies.origins.Find(face));
    }
  }
  std::ostringstream stream;
  BinTools::Write(compound_of(bodies.solids), stream, false, false, BinTools_FormatVersion_CURRENT);
  shape.brep = stream.str();
  return shape;
}

bool is_valid(const TopoDS_Shape& shape) {
  return BRepCheck_Analyzer(shape).IsValid();
}

Bnd_Box loose_box(const TopoDS_Shape& shape) {
  Bnd_Box box;
  BRepBndLib::Add(shape, box, false);
  box.Enlarge(10 * kFuzzMm);
  return box;
}

Box tight_box(const TopoDS_Shape& shape) {
  Bnd_Box box;
  BRepBndLib::AddOptimal(shape, box, false, false);
  box.SetGap(0);
  return box.IsVoid() ? Box{}
                      : Box{from_occt(box.CornerMin().XYZ()), from_occt(box.CornerMax().XYZ())};
}

std::vector<Mesh> tessellate(const Bodies& bodies, double tolerance_mm) {
  std::vector<Mesh> meshes;
  for (TopoDS_Shape solid : bodies.solids) {
    // A line of tangent contact is an edge inside a face. The mesher gives up on the face if that
    // line ends beyond its border, however slightly.
    BRepTools::RemoveInternals(solid, true);
    const double size = std::sqrt(loose_box(solid).SquareExtent());
    // A tenth of a fine printer's pixel, within limits that suit tiny and huge parts.
    const double tolerance =
        tolerance_mm > 0 ? tolerance_mm : std::clamp(0.003, 2e-5 * size, 1e-4 * size);
    const BRepMesh_IncrementalMesh mesher(solid, tolerance, false, tolerance_mm > 0 ? 0.5 : 0.3);
    MeshWelder welder;
    for (const TopoDS_Shape& face : parts_of(solid, TopAbs_FACE)) {
      TopLoc_Location place;
      const Handle(Poly_Triangulation) triangles =
          BRep_Tool::Triangulation(TopoDS::Face(face), place);
      if (!triangles.IsNull()) {
        const bool flipped = face.Orientation() == TopAbs_REVERSED;
        welder.add(*triangles, place.Transformation(),
                   flipped != place.Transformation().IsNegative());
      } else if (std::abs(integrate(face).area) > 1e-6 * size * size) {
        throw Error("OpenCASCADE could not tessellate a face");
      }
    }
    meshes.push_back(welder.take());
  }
  return meshes;
}

}  // namespace dexel::cad::occt
