// The face-adjacency graph.
#include <BOPTools_AlgoTools3D.hxx>
#include <BRepAdaptor_Curve.hxx>
#include <BRepAdaptor_Curve2d.hxx>
#include <BRepAdaptor_Surface.hxx>
#include <BRepBuilderAPI_MakeVertex.hxx>
#include <BRepExtrema_DistShapeShape.hxx>
#include <BRepLProp_CLProps.hxx>
#include <BRepLProp_SLProps.hxx>
#include <BRep_Tool.hxx>
#include <GCPnts_AbscissaPoint.hxx>
#include <GeomLib_IsPlanarSurface.hxx>
#include <IntTools_Context.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_ListOfShape.hxx>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/brep/occt/bodies.h"
#include "include/dexel/error.h"

namespace dexel::cad::occt {
namespace {

SurfaceType surface_type_of(const BRepAdaptor_Surface& surface) {
  switch (surface.GetType()) {
    case GeomAbs_Plane:
      return SurfaceType::kPlane;
    case GeomAbs_Cylinder:
      return SurfaceType::kCylinder;
    case GeomAbs_Cone:
      return SurfaceType::kCone;
    case GeomAbs_Sphere:
      return SurfaceType::kSphere;
    case GeomAbs_Torus:
      return SurfaceType::kTorus;
    default:
      break;
  }
  if (surface.GetType() == GeomAbs_SurfaceOfExtrusion &&
      surface.BasisCurve()->GetType() == GeomAbs_Ellipse) {
    return SurfaceType::kEllipticalCylinder;
  }
  // Some exporters write flat faces as splines.
  return GeomLib_IsPlanarSurface(surface.Surface().Surface(), kFuzzMm / 10).IsPlanar()
             ? SurfaceType::kPlane
             : SurfaceType::kNurbs;
}

gp_Pnt2d point_inside(const BRepAdaptor_Surface& surface,
                      const Handle(IntTools_Context) & context) {
  gp_Pnt2d at((surface.FirstUParameter() + surface.LastUParameter()) / 2,
              (surface.FirstVParameter() + surface.LastVParameter()) / 2);
  if (!context->IsPointInFace(surface.Face(), at)) {
    gp_Pnt unused;
    BOPTools_AlgoTools3D::PointInFace(surface.Face(), unused, at, context);
  }
  return at;
}

Face describe_face(const TopoDS_Face& source, const Handle(IntTools_Context) & context) {
  const BRepAdaptor_Surface surface(source);
  const gp_Pnt2d at = point_inside(surface, context);
  const auto [point, normal] = surface_point(surface, at);
  Face face{.surface = surface_type_of(surface),
            .reversed = source.Orientation() == TopAbs_REVERSED,
            .area_mm2 = integrate(source).area,
            .point = point,
            .normal = normal};
  BRepLProp_SLProps local(surface, at.X(), at.Y(), 2, Precision::Confusion());
  if (face.surface != SurfaceType::kPlane && local.IsCurvatureDefined()) {
    gp_Dir most;
    gp_Dir least;
    local.CurvatureDirections(most, least);
    // OpenCASCADE counts curvature towards the surface's own normal.
    face.max_curvature = face.reversed ? local.MaxCurvature() : -local.MinCurvature();
    face.min_curvature = face.reversed ? local.MinCurvature() : -local.MaxCurvature();
    face.max_tangent = from_occt((face.reversed ? most : least).XYZ());
  }
  for (const TopoDS_Shape& vertex : parts_of(source, TopAbs_VERTEX)) {
    face.vertices.push_back(from_occt(BRep_Tool::Pnt(TopoDS::Vertex(vertex)).XYZ()));
  }
  if (face.surface == SurfaceType::kPlane && length(normal) > 0) {
    const Frame frame = frame_on_plane(point, normal);
    face.max_tangent = frame.x_axis;
    try {
      face.planar = {frame, profile_of(source, frame)};
    } catch (const InputError&) {
      // Its edges do not close. It can still be sketched on and extruded to.
      face.planar = {frame, {}};
    }
  }
  return face;
}

/// The edge as it runs in `face`, which then lies on its left when seen from outside.
TopoDS_Edge as_used_by(const TopoDS_Shape& face, const TopoDS_Shape& edge) {
  TopExp_Explorer used(face, TopAbs_EDGE);
  while (!used.Current().IsSame(edge)) {
    used.Next();
  }
  return TopoDS::Edge(used.Current());
}

Edge describe_edge(const TopoDS_Shape& source, const TopoDS_Face& first,
                   const TopoDS_Face& second) {
  const TopoDS_Edge used = as_used_by(first, source);
  const BRepAdaptor_Curve curve(used);
  const double middle = (curve.FirstParameter() + curve.LastParameter()) / 2;
  const auto normal_of = [&](const TopoDS_Face& face) {
    const gp_Pnt2d at = BRepAdaptor_Curve2d(used, face).Value(middle);
    return surface_point(BRepAdaptor_Surface(face, false), at).normal;
  };
  const Vec3 one = normal_of(first);
  const Vec3 other = normal_of(second);
  BRepLProp_CLProps local(curve, middle, 2, Precision::Confusion());
  const Vec3 along = from_occt(local.D1().XYZ()) * (used.Orientation() == TopAbs_REVERSED ? -1 : 1);

  Edge edge{.perpendicular = std::abs(dot(one, other)) < 1e-6,
            .length_mm = GCPnts_AbscissaPoint::Length(curve, 1e-9)};
  if (length(cross(one, other)) < 1e-5 && dot(one, other) > 0) {
    edge.convexity = Convexity::kSmooth;
  } else if (dot(cross(one, other), along) < 0) {
    edge.convexity = Convexity::kConcave;
  }
  edge.curve = curve.GetType() == GeomAbs_Line      ? CurveType::kLine
               : curve.GetType() == GeomAbs_Circle  ? CurveType::kArc
               : curve.GetType() == GeomAbs_Ellipse ? CurveType::kEllipticalArc
                                                    : CurveType::kNurbs;
  if (local.IsTangentDefined() && local.Curvature() > Precision::Confusion()) {
    gp_Dir inwards;
    local.Normal(inwards);
    edge.curvature = local.Curvature();
    edge.curvature_direction = from_occt(inwards.XYZ());
  }
  return edge;
}

/// Joins the pieces of an edge that only a seam had split. ends[i] are piece i's vertices.
std::vector<Edge> join_pieces(const std::vector<Edge>& pieces,
                              const std::vector<std::array<int, 2>>& ends, int vertices) {
  std::vector<std::vector<size_t>> meeting(vertices + 1);
  for (size_t i = 0; i < pieces.size(); ++i) {
    meeting[ends[i][0]].push_back(i);
    meeting[ends[i][1]].push_back(i);
  }
  const auto passes_through = [&](int vertex) {
    const std::vector<size_t>& at = meeting[vertex];
    return at.size() == 2 && pieces[at[0]].faces == pieces[at[1]].faces &&
           pieces[at[0]].curve == pieces[at[1]].curve;
  };
  std::vector<Edge> edges;
  std::vector<bool> taken(pieces.size());
  for (size_t i = 0; i < pieces.size(); ++i) {
    if (taken[i]) {
      continue;
    }
    Edge& edge = edges.emplace_back(pieces[i]);
    edge.length_mm = 0;
    bool closed = true;
    taken[i] = true;
    for (std::vector<size_t> pending{i}; !pending.empty();) {
      const size_t piece = pending.back();
      pending.pop_back();
      edge.length_mm += pieces[piece].length_mm;
      for (const int vertex : ends[piece]) {
        closed = closed && (passes_through(vertex) || ends[piece][0] == ends[piece][1]);
        for (const size_t next : meeting[vertex]) {
          if (passes_through(vertex) && !taken[next]) {
            taken[next] = true;
            pending.push_back(next);
          }
        }
      }
    }
    if (closed && (edge.curve == CurveType::kArc || edge.curve == CurveType::kEllipticalArc)) {
      edge.curve = edge.curve == CurveType::kArc ? CurveType::kCircle : CurveType::kEllipse;
    }
  }
  return edges;
}

std::vector<Edge> edges_of(const TopoDS_Shape& solid, int first_face) {
  TopTools_IndexedMapOfShape faces;
  TopTools_IndexedMapOfShape vertices;
  TopTools_IndexedDataMapOfShapeListOfShape users;
  TopExp::MapShapes(solid, TopAbs_FACE, faces);
  TopExp::MapShapes(solid, TopAbs_VERTEX, vertices);
  TopExp::MapShapesAndUniqueAncestors(solid, TopAbs_EDGE, TopAbs_FACE, users);
  std::vector<Edge> pieces;
  std::vector<std::array<int, 2>> ends;
  for (int i = 1; i <= users.Extent(); ++i) {
    const TopoDS_Edge& edge = TopoDS::Edge(users.FindKey(i));
    const std::vector<TopoDS_Shape> around(users(i).begin(), users(i).end());
    // Where a body touches itself an edge has four faces, which are linked in pairs.
    for (size_t k = 0; k + 1 < around.size() && !BRep_Tool::Degenerated(edge); k += 2) {
      pieces.push_back(describe_edge(edge, TopoDS::Face(around[k]), TopoDS::Face(around[k + 1])));
      pieces.back().faces = {first_face + faces.FindIndex(around[k]) - 1,
                             first_face + faces.FindIndex(around[k + 1]) - 1};
      ends.push_back({vertices.FindIndex(TopExp::FirstVertex(edge)),
                      vertices.FindIndex(TopExp::LastVertex(edge))});
    }
  }
  return join_pieces(pieces, ends, vertices.Extent());
}

}  // namespace

FaceGraph face_graph(const Bodies& bodies) {
  FaceGraph graph;
  const Handle(IntTools_Context) context = new IntTools_Context;
  for (size_t body = 0; body < bodies.solids.size(); ++body) {
    for (const Edge& edge : edges_of(bodies.solids[body], static_cast<int>(graph.faces.size()))) {
      graph.edges.push_back(edge);
    }
    for (const TopoDS_Shape& source : parts_of(bodies.solids[body], TopAbs_FACE)) {
      Face& face = graph.faces.emplace_back(describe_face(TopoDS::Face(source), context));
      face.origin = bodies.origins.Find(source);
      face.body = static_cast<int>(body);
    }
  }
  graph.bounds = tight_box(compound_of(bodies.solids));
  return graph;
}

std::vector<int> faces_near(const Bodies& bodies, Vec3 point, double reach_mm) {
  const TopoDS_Vertex probe = BRepBuilderAPI_MakeVertex(to_point(point));
  std::vector<int> found;
  int index = 0;
  for (const TopoDS_Shape& solid : bodies.solids) {
    for (const TopoDS_Shape& face : parts_of(solid, TopAbs_FACE)) {
      Bnd_Box box = loose_box(face);
      box.SetGap(box.GetGap() + reach_mm);
      if (!box.IsOut(to_point(point))) {
        const BRepExtrema_DistShapeShape distance(probe, face);
        if (distance.IsDone() && distance.Value() <= reach_mm) {
          found.push_back(index);
        }
      }
      ++index;
    }
  }
  return found;
}

}  // namespace dexel::cad::occt
