// Shows that two solids are the same without intersecting them, which OpenCASCADE is slowest at
// when every face coincides. What a solid has of one plane, cylinder or swept curve is fixed by its
// border on that surface, so it is enough that the two have the same borders on the same surfaces.
// How either splits its faces and edges, and where its seams lie, does not matter.
#include <BRepAdaptor_Curve.hxx>
#include <BRepAdaptor_Surface.hxx>
#include <BRep_Tool.hxx>
#include <BndLib_Add3dCurve.hxx>
#include <ElCLib.hxx>
#include <TopExp_Explorer.hxx>
#include <gp_Lin.hxx>

#include <algorithm>
#include <cmath>

#include "host/brep/occt/bodies.h"

namespace dexel::cad::occt {
namespace {

/// The share of the volume by which two solids may differ and count as the same.
constexpr double kMatchedShare = 1e-5;
constexpr double kMatchedAngle = 1e-6;
/// An edge's own tolerance counts up to this much.
constexpr double kMostEdgeSlackMm = 5e-5;

/// The surface of a face. The axis of a plane is its normal, and of a swept curve the direction.
struct Carrier {
  GeomAbs_SurfaceType type = GeomAbs_Plane;
  gp_Ax1 axis;
  double radius_mm = 0;
  int face = 0;
};

std::optional<Carrier> carrier_of(const TopoDS_Shape& face, int number) {
  const BRepAdaptor_Surface surface(TopoDS::Face(face), false);
  switch (surface.GetType()) {
    case GeomAbs_Plane:
      return Carrier{GeomAbs_Plane, surface.Plane().Axis(), 0, number};
    case GeomAbs_Cylinder:
      return Carrier{GeomAbs_Cylinder, surface.Cylinder().Axis(), surface.Cylinder().Radius(),
                     number};
    case GeomAbs_SurfaceOfExtrusion:
      return Carrier{GeomAbs_SurfaceOfExtrusion, {gp::Origin(), surface.Direction()}, 0, number};
    default:
      return std::nullopt;
  }
}

/// Whether a curve that lies on both, and passes `near`, bounds the same surface in each.
bool are_alike(const Carrier& one, const Carrier& other, const gp_Pnt& near, double reach_mm) {
  if (one.type != other.type || !one.axis.IsParallel(other.axis, kMatchedAngle)) {
    return false;
  }
  const gp_Lin axis(one.axis);
  return one.type != GeomAbs_Cylinder ||
         (std::abs(one.radius_mm - other.radius_mm) <= reach_mm &&
          gp_Lin(other.axis).Distance(ElCLib::Value(ElCLib::Parameter(axis, near), axis)) <=
              reach_mm);
}

struct Station {
  double parameter = 0;
  gp_Pnt point;
};

/// Enough to fix the curve: more than a circle needs, and four in each span of a spline.
std::vector<Station> stations_along(const BRepAdaptor_Curve& curve) {
  TColStd_Array1OfReal ends(1, curve.NbIntervals(GeomAbs_CN) + 1);
  curve.Intervals(ends, GeomAbs_CN);
  const bool is_simple = curve.GetType() == GeomAbs_Line || curve.GetType() == GeomAbs_Circle;
  const int each = is_simple || ends.Size() > 4 ? 4 : 16;
  std::vector<Station> stations;
  for (int span = 1; span < ends.Size(); ++span) {
    for (int k = 0; k < each; ++k) {
      const double at = std::lerp(ends(span), ends(span + 1), (k + 0.43) / each);
      stations.push_back({at, curve.Value(at)});
    }
  }
  return stations;
}

/// An edge, and the surfaces that end at it.
struct Rim {
  Handle(BRepAdaptor_Curve) curve;
  std::vector<Carrier> carriers;
  std::vector<Station> stations;
  Bnd_Box box;
  double slack_mm = 0;
};

/// A surface that goes on across the edge, as at a seam, does not end there.
void toggle(Rim& rim, const Carrier& carrier, double reach_mm) {
  const gp_Pnt start = rim.curve->Value(rim.curve->FirstParameter());
  const auto twin = std::ranges::find_if(rim.carriers, [&](const Carrier& old) {
    return old.face == carrier.face ||
           (old.type != GeomAbs_SurfaceOfExtrusion && are_alike(old, carrier, start, reach_mm));
  });
  if (twin == rim.carriers.end()) {
    rim.carriers.push_back(carrier);
  } else {
    rim.carriers.erase(twin);
  }
}

/// Nothing if a face is of another kind, or an edge has no curve.
std::optional<std::vector<Rim>> rims_of(const TopoDS_Shape& shape, double reach_mm) {
  TopTools_IndexedMapOfShape edges;
  std::vector<Rim> rims;
  int faces = 0;
  for (const TopoDS_Shape& face : parts_of(shape, TopAbs_FACE)) {
    const std::optional<Carrier> carrier = carrier_of(face, faces++);
    if (!carrier) {
      return std::nullopt;
    }
    for (TopExp_Explorer used(face, TopAbs_EDGE); used.More(); used.Next()) {
      const TopoDS_Edge& edge = TopoDS::Edge(used.Current());
      if (!BRep_Tool::IsGeometric(edge) || BRep_Tool::Degenerated(edge)) {
        return std::nullopt;
      }
      const int index = edges.Add(edge) - 1;
      if (index == std::ssize(rims)) {
        Rim& rim = rims.emplace_back();
        rim.curve = new BRepAdaptor_Curve(edge);
        rim.stations = stations_along(*rim.curve);
        rim.slack_mm = std::min(BRep_Tool::Tolerance(edge), kMostEdgeSlackMm);
        BndLib_Add3dCurve::Add(*rim.curve, reach_mm + 2 * kMostEdgeSlackMm, rim.box);
      }
      if (edge.Orientation() == TopAbs_FORWARD || edge.Orientation() == TopAbs_REVERSED) {
        toggle(rims[index], *carrier, reach_mm);
      }
    }
  }
  std::erase_if(rims, [](const Rim& rim) { return rim.carriers.empty(); });
  return rims;
}

/// By Gauss-Newton steps from the parameter `at`.
double nearest_parameter(const BRepAdaptor_Curve& curve, const gp_Pnt& point, double at) {
  for (int step = 0; step < 12; ++step) {
    gp_Pnt here;
    gp_Vec along;
    curve.D1(at, here, along);
    const double ahead = gp_Vec(here, point).Dot(along);
    if (std::abs(ahead) <= 1e-8 * along.Magnitude()) {
      break;
    }
    at = std::clamp(at + ahead / along.SquareMagnitude(), curve.FirstParameter(),
                    curve.LastParameter());
  }
  return at;
}

bool passes(const Rim& rim, const gp_Pnt& point, double reach_mm) {
  const BRepAdaptor_Curve& curve = *rim.curve;
  const double first = curve.FirstParameter();
  const double last = curve.LastParameter();
  const auto is_near = [&](double at) {
    return curve.Value(std::clamp(at, first, last)).Distance(point) <= reach_mm;
  };
  if (curve.GetType() == GeomAbs_Line) {
    return is_near(ElCLib::Parameter(curve.Line(), point));
  }
  if (curve.GetType() == GeomAbs_Circle) {
    const double opposite = (first + last - kFullTurn) / 2;
    return is_near(
        ElCLib::InPeriod(ElCLib::Parameter(curve.Circle(), point), opposite, opposite + kFullTurn));
  }
  const auto station = std::ranges::min_element(
      rim.stations, {}, [&](const Station& one) { return one.point.SquareDistance(point); });
  // A closed curve's nearest station may lie at its other end.
  return std::ranges::any_of(std::array{station->parameter, first, last}, [&](double start) {
    return is_near(nearest_parameter(curve, point, start));
  });
}

bool lies_on(const Rim& rim, const std::vector<Rim>& others, double reach_mm) {
  std::vector<const Rim*> near;
  for (const Rim& other : others) {
    if (!other.box.IsOut(rim.box)) {
      near.push_back(&other);
    }
  }
  for (const Station& station : rim.stations) {
    const gp_Pnt& point = station.point;
    std::vector<Carrier> missing = rim.carriers;
    for (const Rim* other : near) {
      const auto is_found = [&](const Carrier& wanted) {
        return std::ranges::any_of(other->carriers, [&](const Carrier& carrier) {
          return are_alike(wanted, carrier, point, reach_mm);
        });
      };
      if (!other->box.IsOut(point) && std::ranges::any_of(missing, is_found) &&
          passes(*other, point, reach_mm + rim.slack_mm + other->slack_mm)) {
        std::erase_if(missing, is_found);
      }
    }
    if (!missing.empty()) {
      return false;
    }
  }
  return true;
}

}  // namespace

bool have_same_faces(const Bodies& first, const Bodies& second) {
  const TopoDS_Shape one = compound_of(first.solids);
  const TopoDS_Shape other = compound_of(second.solids);
  const auto is_known = [](const TopoDS_Shape& face) { return carrier_of(face, 0).has_value(); };
  if (!std::ranges::all_of(parts_of(compound_of({one, other}), TopAbs_FACE), is_known)) {
    return false;
  }
  // Equal borders leave open which side is solid, and whether a body is there twice.
  const Integrals size = integrate(one);
  const Integrals other_size = integrate(other);
  if (!(size.volume > 0) || std::abs(other_size.volume / size.volume - 1) > kMatchedShare ||
      std::abs(other_size.area / size.area - 1) > 10 * kMatchedShare) {
    return false;
  }
  // Faces this far apart enclose half that share of the volume, or are one face to a Boolean.
  const double reach_mm = std::max(kFuzzMm, kMatchedShare / 2 * size.volume / size.area);
  const std::optional<std::vector<Rim>> ours = rims_of(one, reach_mm);
  const std::optional<std::vector<Rim>> theirs = rims_of(other, reach_mm);
  const auto all_lie_on = [&](const std::vector<Rim>& rims, const std::vector<Rim>& others) {
    return std::ranges::all_of(rims,
                               [&](const Rim& rim) { return lies_on(rim, others, reach_mm); });
  };
  return ours && theirs && all_lie_on(*ours, *theirs) && all_lie_on(*theirs, *ours);
}

}  // namespace dexel::cad::occt
