// Area and volume by Green's theorem in each face's parameter plane. OpenCASCADE's own rules
// ignore the knots of a swept spline and take too few points on an ellipse, and are then off by
// up to several per cent.
#include <BRepAdaptor_Curve2d.hxx>
#include <BRepAdaptor_Surface.hxx>
#include <BRep_Tool.hxx>
#include <TColStd_Array1OfReal.hxx>
#include <TopExp_Explorer.hxx>
#include <math.hxx>
#include <math_Vector.hxx>

#include <algorithm>
#include <cmath>

#include "host/brep/occt/bodies.h"

namespace dexel::cad::occt {
namespace {

constexpr int kGaussPoints = 8;

struct GaussRule {
  math_Vector nodes{1, kGaussPoints};
  math_Vector weights{1, kGaussPoints};

  GaussRule() {
    math::GaussPoints(kGaussPoints, nodes);
    math::GaussWeights(kGaussPoints, weights);
  }
};

/// Calls term(t, weight) for a Gauss rule on each piece of [from, to] between `breaks`.
template <class Term>
void quadrature(double from, double to, const std::vector<double>& breaks, Term term) {
  static const GaussRule rule;
  const double sign = from < to ? 1 : -1;
  double low = std::min(from, to);
  const double end = std::max(from, to);
  auto next = std::ranges::upper_bound(breaks, low);
  while (low < end) {
    const double high = next != breaks.end() ? std::min(*next++, end) : end;
    const double half = (high - low) / 2;
    for (int i = 1; i <= kGaussPoints; ++i) {
      term(low + half * (1 + rule.nodes(i)), sign * half * rule.weights(i));
    }
    low = high;
  }
}

/// The ends of the smooth intervals, with more between them so that there are at least `least`.
template <class Fill>
std::vector<double> breaks_of(int intervals, int least, Fill fill) {
  TColStd_Array1OfReal ends(1, intervals + 1);
  fill(ends);
  const int parts = (least + intervals - 1) / intervals;
  std::vector<double> breaks;
  for (int i = 1; i <= intervals; ++i) {
    for (int part = 0; part < parts; ++part) {
      breaks.push_back(ends(i) + (ends(i + 1) - ends(i)) * part / parts);
    }
  }
  return breaks;
}

class FaceIntegrator {
 public:
  FaceIntegrator(const TopoDS_Face& face, const gp_Pnt& pivot)
      : face_(TopoDS::Face(face.Oriented(TopAbs_FORWARD))), surface_(face_), pivot_(pivot) {
    const GeomAbs_SurfaceType type = surface_.GetType();
    is_plane_ = type == GeomAbs_Plane;
    // Along v these are straight lines, so the inner integral needs no subdivision.
    const bool ruled = is_plane_ || type == GeomAbs_Cylinder || type == GeomAbs_Cone ||
                       type == GeomAbs_SurfaceOfExtrusion;
    if (!ruled) {
      v_breaks_ = breaks_of(surface_.NbVIntervals(GeomAbs_CN), 4,
                            [&](auto& ends) { surface_.VIntervals(ends, GeomAbs_CN); });
    }
    if (!is_plane_) {
      const bool round = type != GeomAbs_SurfaceOfExtrusion && type != GeomAbs_BSplineSurface;
      u_breaks_ = breaks_of(surface_.NbUIntervals(GeomAbs_CN), round ? 4 : 32,
                            [&](auto& ends) { surface_.UIntervals(ends, GeomAbs_CN); });
    }
  }

  /// The integral of f over the face is that of -(f integrated along v) du around its boundary.
  Integrals integrate() {
    for (TopExp_Explorer edge(face_, TopAbs_EDGE); edge.More(); edge.Next()) {
      const TopAbs_Orientation sense = edge.Current().Orientation();
      if (sense == TopAbs_FORWARD || sense == TopAbs_REVERSED) {
        add_edge(BRepAdaptor_Curve2d(TopoDS::Edge(edge.Current()), face_),
                 sense == TopAbs_FORWARD ? -1 : 1);
      }
    }
    return sum_;
  }

 private:
  void add_edge(const BRepAdaptor_Curve2d& curve, double sign) {
    const double first = curve.FirstParameter();
    const double last = curve.LastParameter();
    std::vector<double> breaks;
    if (curve.GetType() != GeomAbs_Line) {
      breaks = breaks_of(curve.NbIntervals(GeomAbs_CN), is_plane_ ? 4 : 16,
                         [&](auto& ends) { curve.Intervals(ends, GeomAbs_CN); });
    } else if (const double start = curve.Value(first).X(), rise = curve.Value(last).X() - start;
               rise != 0) {
      for (const double u : u_breaks_) {
        breaks.push_back(first + (last - first) * (u - start) / rise);
      }
      std::ranges::sort(breaks);
    }
    quadrature(first, last, breaks, [&](double t, double weight) {
      gp_Pnt2d at;
      gp_Vec2d tangent;
      curve.D1(t, at, tangent);
      if (tangent.X() != 0) {
        add_strip(at, sign * weight * tangent.X());
      }
    });
  }

  void add_strip(const gp_Pnt2d& at, double width) {
    const auto term = [&](double v, double weight) {
      gp_Pnt point;
      gp_Vec along_u;
      gp_Vec along_v;
      surface_.D1(at.X(), v, point, along_u, along_v);
      const gp_Vec normal = along_u.Crossed(along_v);
      sum_.area += width * weight * normal.Magnitude();
      sum_.volume += width * weight * normal.Dot(gp_Vec(pivot_, point)) / 3;
    };
    const double base = surface_.FirstVParameter();
    if (is_plane_) {
      term(at.Y(), at.Y() - base);
    } else {
      quadrature(base, at.Y(), v_breaks_, term);
    }
  }

  TopoDS_Face face_;
  BRepAdaptor_Surface surface_;
  gp_Pnt pivot_;
  bool is_plane_ = false;
  std::vector<double> u_breaks_;
  std::vector<double> v_breaks_;
  Integrals sum_;
};

}  // namespace

Integrals integrate(const TopoDS_Shape& shape) {
  Integrals total;
  const TopExp_Explorer vertex(shape, TopAbs_VERTEX);
  const gp_Pnt pivot = vertex.More() ? BRep_Tool::Pnt(TopoDS::Vertex(vertex.Current())) : gp_Pnt();
  for (TopExp_Explorer face(shape, TopAbs_FACE); face.More(); face.Next()) {
    const TopAbs_Orientation sense = face.Current().Orientation();
    if (sense == TopAbs_FORWARD || sense == TopAbs_REVERSED) {
      const Integrals part = FaceIntegrator(TopoDS::Face(face.Current()), pivot).integrate();
      total.area += part.area;
      total.volume += sense == TopAbs_FORWARD ? part.volume : -part.volume;
    }
  }
  return total;
}

}  // namespace dexel::cad::occt
