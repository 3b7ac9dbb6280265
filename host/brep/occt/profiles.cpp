// Profiles to faces and back, and the planar arrangement that finds a sketch's profiles.
#include <BRepAdaptor_Curve.hxx>
#include <BRepAlgoAPI_Splitter.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepBuilderAPI_Sewing.hxx>
#include <BRepLib.hxx>
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <GeomConvert.hxx>
#include <GeomConvert_ApproxCurve.hxx>
#include <Geom_BSplineCurve.hxx>
#include <Geom_Circle.hxx>
#include <Geom_Ellipse.hxx>
#include <Geom_Line.hxx>
#include <Geom_Plane.hxx>
#include <Geom_TrimmedCurve.hxx>
#include <TopoDS_Iterator.hxx>
#include <TopoDS_Solid.hxx>
#include <TopoDS_Wire.hxx>

#include <algorithm>
#include <cmath>

#include "host/brep/occt/bodies.h"
#include "include/dexel/error.h"

namespace dexel::cad::occt {
namespace {

using CurveIds = NCollection_DataMap<TopoDS_Shape, std::string, TopTools_ShapeMapHasher>;

/// A stretch of a curve in space, which a sketch curve runs along or, if `backwards`, against.
struct Stretch {
  Handle(Geom_Curve) curve;
  double first = 0;
  double last = 0;
  bool backwards = false;
};

gp_Ax2 axes_at(const Frame& frame, Vec2 center, double rotation) {
  const Vec3 x_axis = frame.x_axis * std::cos(rotation) + frame.y_axis * std::sin(rotation);
  return {to_point(frame.to_world(center)), to_vector(frame.z_axis), to_vector(x_axis)};
}

Stretch conic_stretch(const Handle(Geom_Curve) & conic, double start, double sweep) {
  const double low = std::min(start, start + sweep);
  const double first = low - kFullTurn * std::floor(low / kFullTurn + 1e-12);
  return {conic, first, first + (is_full_turn(sweep) ? kFullTurn : std::abs(sweep)), sweep < 0};
}

Stretch stretch_of(const Frame& frame, const Line& line) {
  const gp_Pnt start = to_point(frame.to_world(line.start));
  const gp_Vec along(start, to_point(frame.to_world(line.end)));
  return {new Geom_Line(start, along), 0, along.Magnitude()};
}

Stretch stretch_of(const Frame& frame, const Arc& arc) {
  // A whole circle starts where its parameter is zero, which keeps seams off the faces' insides.
  const double rotation = is_full_turn(arc.sweep) ? arc.start_angle : 0;
  return conic_stretch(new Geom_Circle(axes_at(frame, arc.center, rotation), arc.radius),
                       arc.start_angle - rotation, arc.sweep);
}

Stretch stretch_of(const Frame& frame, const EllipticalArc& arc) {
  const double turn = arc.major_radius < arc.minor_radius ? kFullTurn / 4 : 0;
  const auto [minor, major] = std::minmax(arc.minor_radius, arc.major_radius);
  return conic_stretch(
      new Geom_Ellipse(axes_at(frame, arc.center, arc.rotation + turn), major, minor),
      arc.start_angle - turn, arc.sweep);
}

Stretch stretch_of(const Frame& frame, const Spline& unclamped) {
  const Spline spline = clamped(unclamped);
  const int count = static_cast<int>(spline.points.size());
  TColgp_Array1OfPnt poles(0, count - 1);
  TColStd_Array1OfReal weights(0, count - 1);
  for (int i = 0; i < count; ++i) {
    poles(i) = to_point(frame.to_world(spline.points[i]));
    weights(i) = spline.weights.empty() ? 1 : spline.weights[i];
  }
  std::vector<double> knots;
  std::vector<int> repeats;
  for (const double knot : spline.knots) {
    if (knots.empty() || knot - knots.back() > 1e-14 * std::abs(knot)) {
      knots.push_back(knot);
      repeats.push_back(0);
    }
    ++repeats.back();
  }
  const int distinct = static_cast<int>(knots.size());
  return {new Geom_BSplineCurve(poles, weights, TColStd_Array1OfReal(knots[0], 1, distinct),
                                TColStd_Array1OfInteger(repeats[0], 1, distinct), spline.degree),
          knots.front(), knots.back()};
}

TopoDS_Vertex vertex_at(const Frame& frame, Vec2 point) {
  TopoDS_Vertex vertex;
  BRep_Builder().MakeVertex(vertex, to_point(frame.to_world(point)), Precision::Confusion());
  return vertex;
}

/// The vertices' tolerances grow to cover any gap between them and the curve's ends.
TopoDS_Shape make_edge(const Frame& frame, const Curve& curve, TopoDS_Vertex start,
                       TopoDS_Vertex end) {
  const Stretch stretch =
      std::visit([&](const auto& geometry) { return stretch_of(frame, geometry); }, curve.geometry);
  if (stretch.backwards) {
    std::swap(start, end);
  }
  const BRep_Builder builder;
  builder.UpdateVertex(start,
                       1.01 * BRep_Tool::Pnt(start).Distance(stretch.curve->Value(stretch.first)));
  builder.UpdateVertex(end,
                       1.01 * BRep_Tool::Pnt(end).Distance(stretch.curve->Value(stretch.last)));
  TopoDS_Edge edge;
  builder.MakeEdge(edge, stretch.curve, Precision::Confusion());
  builder.Add(edge, start.Oriented(TopAbs_FORWARD));
  builder.Add(edge, end.Oriented(TopAbs_REVERSED));
  builder.Range(edge, stretch.first, stretch.last);
  return stretch.backwards ? edge.Reversed() : edge;
}

TopoDS_Wire make_wire(const Frame& frame, const Loop& loop) {
  std::vector<TopoDS_Vertex> vertices;
  for (const Curve& curve : loop.curves) {
    vertices.push_back(vertex_at(frame, start_of(curve)));
  }
  const BRep_Builder builder;
  TopoDS_Wire wire;
  builder.MakeWire(wire);
  for (size_t i = 0; i < vertices.size(); ++i) {
    builder.Add(wire,
                make_edge(frame, loop.curves[i], vertices[i], vertices[(i + 1) % vertices.size()]));
  }
  wire.Closed(true);
  return wire;
}

Spline spline_of(const BRepAdaptor_Curve& edge, const Frame& frame) {
  const Handle(Geom_Curve) trimmed =
      new Geom_TrimmedCurve(edge.Curve().Curve(), edge.FirstParameter(), edge.LastParameter());
  const bool is_exact =
      edge.GetType() != GeomAbs_OffsetCurve && edge.GetType() != GeomAbs_OtherCurve;
  const Handle(Geom_BSplineCurve) nurbs =
      is_exact ? GeomConvert::CurveToBSplineCurve(trimmed)
               : GeomConvert_ApproxCurve(trimmed, kFuzzMm, GeomAbs_C1, 500, 7).Curve();
  if (nurbs->IsPeriodic()) {
    nurbs->SetNotPeriodic();
  }
  Spline spline{nurbs->Degree(), {}, {}, {}};
  for (int i = 1; i <= nurbs->NbPoles(); ++i) {
    spline.points.push_back(
        frame.to_plane(from_occt(nurbs->Pole(i).Transformed(edge.Trsf()).XYZ())));
    if (nurbs->IsRational()) {
      spline.weights.push_back(nurbs->Weight(i));
    }
  }
  for (const double knot : nurbs->KnotSequence()) {
    spline.knots.push_back(knot);
  }
  return clamped(spline);
}

Curve curve_of(const TopoDS_Edge& source, const Frame& frame) {
  const BRepAdaptor_Curve edge(source);
  const double first = edge.FirstParameter();
  const double sweep = edge.LastParameter() - first;
  const auto flat = [&](const gp_Pnt& point) { return frame.to_plane(from_occt(point.XYZ())); };
  const auto placement = [&](const gp_Ax2& axes) {
    return change_of_frame({from_occt(axes.Location().XYZ()), from_occt(axes.XDirection().XYZ()),
                            from_occt(axes.YDirection().XYZ()), from_occt(axes.Direction().XYZ())},
                           frame);
  };
  switch (edge.GetType()) {
    case GeomAbs_Line:
      return {Line{flat(edge.Value(first)), flat(edge.Value(edge.LastParameter()))}};
    case GeomAbs_Circle:
      return transformed(Curve{Arc{{0, 0}, edge.Circle().Radius(), first, sweep}},
                         placement(edge.Circle().Position()));
    case GeomAbs_Ellipse: {
      const gp_Elips ellipse = edge.Ellipse();
      return transformed(
          Curve{
              EllipticalArc{{0, 0}, ellipse.MajorRadius(), ellipse.MinorRadius(), 0, first, sweep}},
          placement(ellipse.Position()));
    }
    default:
      return {spline_of(edge, frame)};
  }
}

/// Makes one arc of two that follow each other on one circle, where a seam had split it.
bool absorb(Curve& curve, const Curve& next) {
  auto* arc = std::get_if<Arc>(&curve.geometry);
  const auto* other = std::get_if<Arc>(&next.geometry);
  if (arc == nullptr || other == nullptr || curve.id != next.id || arc->sweep * other->sweep < 0 ||
      length(arc->center - other->center) + std::abs(arc->radius - other->radius) > 1e-7) {
    return false;
  }
  arc->sweep += other->sweep;
  return true;
}

void join_split_arcs(Loop& loop) {
  std::vector<Curve> joined;
  for (const Curve& curve : loop.curves) {
    if (joined.empty() || !absorb(joined.back(), curve)) {
      joined.push_back(curve);
    }
  }
  if (joined.size() > 1 && absorb(joined.back(), joined.front())) {
    joined.erase(joined.begin());
  }
  if (auto* arc = std::get_if<Arc>(&joined.front().geometry); arc && joined.size() == 1) {
    *arc = {arc->center, arc->radius, 0, std::copysign(kFullTurn, arc->sweep)};
  }
  loop.curves = std::move(joined);
}

Profile profile_with_ids(const TopoDS_Shape& face, const Frame& frame, const CurveIds& ids) {
  Profile loose;
  for (TopoDS_Iterator wire(face); wire.More(); wire.Next()) {
    Loop& loop = loose.loops.emplace_back();
    for (TopoDS_Iterator edge(wire.Value()); edge.More(); edge.Next()) {
      const TopAbs_Orientation sense = edge.Value().Orientation();
      if ((sense == TopAbs_FORWARD || sense == TopAbs_REVERSED) &&
          BRep_Tool::IsGeometric(TopoDS::Edge(edge.Value()))) {
        loop.curves.push_back(curve_of(TopoDS::Edge(edge.Value()), frame));
        ids.Find(edge.Value(), loop.curves.back().id);
      }
    }
  }
  loose.recorded_area_mm2 = integrate(face).area;
  Profile profile = close_profile(loose);
  profile.recorded_area_mm2.reset();
  std::ranges::for_each(profile.loops, join_split_arcs);
  return profile;
}

}  // namespace

TopoDS_Face make_face(const Frame& frame, const Profile& profile, double height) {
  Frame plane = frame;
  plane.origin = frame.to_world({0, 0}, height);
  const BRep_Builder builder;
  TopoDS_Face face;
  builder.MakeFace(face, new Geom_Plane(axes_at(plane, {0, 0}, 0)), Precision::Confusion());
  for (const Loop& loop : profile.loops) {
    builder.Add(face, make_wire(plane, loop));
  }
  // Otherwise every later check and Boolean projects each edge onto the plane anew.
  for (const TopoDS_Shape& edge : parts_of(face, TopAbs_EDGE)) {
    BRepLib::BuildPCurveForEdgeOnPlane(TopoDS::Edge(edge), face);
  }
  return face;
}

Profile profile_of(const TopoDS_Face& face, const Frame& frame) {
  return profile_with_ids(face, frame, {});
}

// The curves cut up a sheet that is larger than all of them. Every piece but the rim is a profile.
std::vector<Profile> find_profiles(const std::vector<Curve>& curves) {
  const Frame frame;
  TopTools_ListOfShape edges;
  CurveIds ids;
  for (const Curve& curve : curves) {
    const TopoDS_Vertex start = vertex_at(frame, start_of(curve));
    const bool closed = length(end_of(curve) - start_of(curve)) <= kFuzzMm;
    if (!closed || length(sample_curve(curve, 0.5).point - start_of(curve)) > kFuzzMm) {
      edges.Append(
          make_edge(frame, curve, start, closed ? start : vertex_at(frame, end_of(curve))));
      ids.Bind(edges.Last(), curve.id);
    }
  }
  if (edges.IsEmpty()) {
    return {};
  }
  const Rectangle box = bounds_of({{{}, {{true, curves}}}});
  const double side = 2 * length(box.max - box.min) + 1;
  TopTools_ListOfShape sheet;
  sheet.Append(
      make_face(frame, make_profile(rectangle_loop((box.min + box.max) * 0.5, {side, side})), 0));
  BRepAlgoAPI_Splitter splitter;
  splitter.SetArguments(sheet);
  splitter.SetTools(edges);
  splitter.SetFuzzyValue(kFuzzMm);
  splitter.Build();
  if (splitter.HasErrors()) {
    throw Error("OpenCASCADE could not intersect the sketch's curves");
  }
  for (const TopoDS_Shape& edge : edges) {
    for (const TopoDS_Shape& piece : splitter.Modified(edge)) {
      if (!ids.IsBound(piece)) {
        ids.Bind(piece, std::string(ids.Find(edge)));
      }
    }
  }
  std::vector<Profile> profiles;
  for (const TopoDS_Shape& face : parts_of(splitter.Shape(), TopAbs_FACE)) {
    const bool is_rim = loose_box(face).SquareExtent() >= 2 * side * side;
    if (!is_rim && integrate(face).area > kFuzzMm * kFuzzMm) {
      profiles.push_back(profile_with_ids(face, frame, ids));
    }
  }
  return profiles;
}

Bodies sew(const std::vector<Polyhedron>& bodies) {
  Bodies result;
  const BRep_Builder builder;
  for (const Polyhedron& body : bodies) {
    BRepBuilderAPI_Sewing sewing(kFuzzMm);
    std::vector<TopoDS_Face> faces;
    for (const PlanarFace& face : body.faces) {
      sewing.Add(faces.emplace_back(make_face(face.frame, face.profile, 0)));
    }
    sewing.Perform();
    if (sewing.NbFreeEdges() > 0) {
      throw InputError("a body's faces do not enclose a solid");
    }
    TopoDS_Shell shell;
    builder.MakeShell(shell);
    for (const TopoDS_Face& face : faces) {
      builder.Add(shell, sewing.Modified(face));
    }
    shell.Closed(true);
    TopoDS_Solid solid;
    builder.MakeSolid(solid);
    builder.Add(solid, shell);
    result.solids.push_back(solid);
  }
  return result;
}

}  // namespace dexel::cad::occt
