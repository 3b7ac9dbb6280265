// What the files of the OpenCASCADE module share.
#pragma once

#include <BRepAdaptor_Surface.hxx>
#include <Bnd_Box.hxx>
#include <NCollection_DataMap.hxx>
#include <TopTools_IndexedMapOfShape.hxx>
#include <TopTools_ShapeMapHasher.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Face.hxx>
#include <gp_Pnt.hxx>
#include <gp_Vec.hxx>

#include "host/brep/modeler.h"

namespace dexel::cad::occt {

using Origins = NCollection_DataMap<TopoDS_Shape, FaceOrigin, TopTools_ShapeMapHasher>;

/// A Shape in OpenCASCADE's terms. The origins may hold faces that are no longer in use.
struct Bodies {
  std::vector<TopoDS_Shape> solids;
  Origins origins;
  bool valid = true;
};

inline gp_Pnt to_point(Vec3 point) {
  return {point.x, point.y, point.z};
}
inline gp_Vec to_vector(Vec3 vector) {
  return {vector.x, vector.y, vector.z};
}
inline Vec3 from_occt(const gp_XYZ& xyz) {
  return {xyz.X(), xyz.Y(), xyz.Z()};
}

// bodies.cpp
std::vector<TopoDS_Shape> parts_of(const TopoDS_Shape& shape, TopAbs_ShapeEnum type);
TopoDS_Shape compound_of(const std::vector<TopoDS_Shape>& shapes);
Bodies unpack(const Shape& shape);
/// Gives each face that lacks an id of its own the next after `last_id`.
void number_faces(Bodies& bodies, int& last_id);
/// Replaces the bodies of `shape`.
Shape pack(Bodies bodies, Shape shape);
bool is_valid(const TopoDS_Shape& shape);
Bnd_Box loose_box(const TopoDS_Shape& shape);
Box tight_box(const TopoDS_Shape& shape);
std::vector<Mesh> tessellate(const Bodies& bodies, double tolerance_mm);

// integrals.cpp
struct Integrals {
  double volume = 0;
  double area = 0;
};
Integrals integrate(const TopoDS_Shape& shape);

// profiles.cpp
TopoDS_Face make_face(const Frame& frame, const Profile& profile, double height);
Profile profile_of(const TopoDS_Face& face, const Frame& frame);
std::vector<Profile> find_profiles(const std::vector<Curve>& curves);
Bodies sew(const std::vector<Polyhedron>& bodies);

// booleans.cpp
/// Both arguments' bodies must not overlap among themselves.
Bodies combine(BodyOperation operation, const Bodies& first, const Bodies& second);
void merge_faces(Bodies& bodies);
/// The faces' union, with neighbours made one if `merge` and that is safe.
std::vector<TopoDS_Shape> unite_faces(const std::vector<TopoDS_Shape>& faces, bool merge);
/// Both lie in one plane, the hole within the face. Null if the Boolean fails.
TopoDS_Shape cut_face(const TopoDS_Shape& face, const TopoDS_Shape& hole);
Overlap overlap(const Bodies& first, const Bodies& second, double fuzz_mm);

// matching.cpp
bool have_same_faces(const Bodies& first, const Bodies& second);

// extrude.cpp
Shape extrude(const Shape& shape, const std::vector<Feature>& features);

// graph.cpp
FaceGraph face_graph(const Bodies& bodies);
std::vector<int> faces_near(const Bodies& bodies, Vec3 point, double reach_mm);

// grids.cpp
struct SurfacePoint {
  Vec3 point;
  Vec3 normal;  ///< Outward, or zero at a singular point.
};
SurfacePoint surface_point(const BRepAdaptor_Surface& surface, const gp_Pnt2d& at);
std::vector<FaceGrid> face_grids(const Bodies& bodies);

// step.cpp
Shape read_step(const std::string& text);
std::string write_step(const Bodies& bodies);

}  // namespace dexel::cad::occt
