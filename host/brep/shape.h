// Exact solids, and what can be learnt about them, as plain values. Lengths are millimetres.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "host/sequence/sequence.h"
#include "host/solid/mesh.h"

namespace dexel::cad {

enum class FaceRole : uint8_t { kStart, kSide, kEnd };

struct FaceOrigin {
  int id = 0;        ///< Positive and unique in its shape. Kept while later extrudes trim the face.
  int feature = -1;  ///< The latest extrude that added to the face, counted from 0; -1 if imported.
  FaceRole role = FaceRole::kSide;
};

/// A list of bodies, which may overlap. A default Shape has none. Only a Modeler reads `brep`.
struct Shape {
  std::string brep{};
  std::vector<FaceOrigin> faces{};  ///< Body after body. Face indices everywhere are into this.
  int features = 0;                 ///< How many extrudes have been applied.
  int last_face_id = 0;
  bool valid = true;  ///< False once an extrude has left a body that fails OpenCASCADE's check.
  std::vector<std::string> warnings{};

  bool empty() const { return faces.empty(); }
};

/// Volume and area are sums over the bodies, as in Fusion.
struct Measures {
  double volume_mm3 = 0;
  double area_mm2 = 0;
  int faces = 0;
  int bodies = 0;
  Box bounds{};
};

/// In the order of the paper's one-hot feature.
enum class SurfaceType : uint8_t {
  kPlane,
  kCylinder,
  kCone,
  kSphere,
  kTorus,
  kEllipticalCylinder,
  kEllipticalCone,
  kNurbs
};

enum class CurveType : uint8_t { kLine, kArc, kCircle, kEllipse, kEllipticalArc, kNurbs };

enum class Convexity : uint8_t { kConvex, kConcave, kSmooth };

/// A flat face as a sketch. The frame's z axis is the outward normal.
struct PlanarFace {
  Frame frame{};
  Profile profile{};
};

/// Normal and curvatures are those at `point`, which lies inside the face.
struct Face {
  FaceOrigin origin{};
  int body = 0;
  SurfaceType surface = SurfaceType::kPlane;
  bool reversed = false;  ///< Whether the outward normal opposes the surface's own.
  double area_mm2 = 0;
  Vec3 point{0, 0, 0};
  Vec3 normal{0, 0, 0};
  Vec3 max_tangent{0, 0, 0};
  double max_curvature = 0;  ///< Per millimetre; positive where the face bulges outwards.
  double min_curvature = 0;
  std::vector<Vec3> vertices{};
  std::optional<PlanarFace> planar{};
};

/// Where two different faces meet. Seams are not edges, and do not split any.
struct Edge {
  std::array<int, 2> faces{};
  CurveType curve = CurveType::kLine;
  Convexity convexity = Convexity::kConvex;
  bool perpendicular = false;
  double length_mm = 0;
  Vec3 curvature_direction{0, 0, 0};  ///< Zero on a line.
  double curvature = 0;
};

/// The face-adjacency graph: the paper's state.
struct FaceGraph {
  std::vector<Face> faces{};
  std::vector<Edge> edges{};
  Box bounds{};
};

/// The inner points of an 11 by 11 division of a face's parameter rectangle, u slowest.
struct FaceGrid {
  static constexpr int kSide = 10;
  static constexpr int kSamples = kSide * kSide;

  std::array<Vec3, kSamples> points{};
  std::array<Vec3, kSamples> normals{};
  std::array<uint8_t, kSamples> mask{};  ///< 1 where the point is in or on the face's body.
};

/// Of the union of one shape's bodies and the union of another's.
struct Overlap {
  double intersection_mm3 = 0;
  double union_mm3 = 0;

  double iou() const { return union_mm3 > 0 ? intersection_mm3 / union_mm3 : 0; }
};

/// A body with flat faces and straight edges.
struct Polyhedron {
  std::vector<PlanarFace> faces{};
};

}  // namespace dexel::cad
