// The part to be rebuilt, and the directions along which it may have been extruded.
#pragma once

#include "host/brep/modeler.h"

namespace dexel::reconstruct {

struct Target {
  cad::Shape shape;
  cad::FaceGraph graph;
  Mesh mesh;
  /// Best first. Their origins are one point: the world's, or a corner of a far or tilted part.
  std::vector<cad::Frame> axes;
  size_t needed_axes = 0;  ///< So many of the first make a cap or a wall of every face that can be.
  bool is_prismatic = true;  ///< False if a face, such as a cone, is neither for any axis.
  double size_mm = 0;        ///< About its diameter, however it is turned.
  double snap_mm = 0;        ///< Points this close are the same.
  double sag_mm = 0;         ///< How far a mesh may stray from a curved face.
};

Target study(cad::Modeler& modeler, cad::Shape shape);

/// The two halves of `study`, for a caller who may not need the mesh.
Target study_faces(cad::Modeler& modeler, cad::Shape shape);
void add_mesh(cad::Modeler& modeler, Target& target);

/// All bodies in one closed mesh.
Mesh mesh_of(cad::Modeler& modeler, const cad::Shape& shape, double sag_mm);

struct Cylinder {
  Vec3 point;  ///< On the axis.
  Vec3 axis;
  double radius_mm = 0;
};

std::optional<Cylinder> cylinder_of(const cad::Face& face);

/// A flat face across the direction.
bool is_cap(const cad::Face& face, Vec3 direction);
/// A face that a curve sweeps along the direction.
bool is_wall(const cad::Face& face, Vec3 direction);

/// The cap's outline in the frame's plane.
cad::Profile cap_profile(const cad::Face& cap, const cad::Frame& frame);

/// Of the mesh, in the frame's coordinates.
Box box_in(const Mesh& mesh, const cad::Frame& frame);

}  // namespace dexel::reconstruct
