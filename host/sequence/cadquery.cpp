#include <fmt/core.h>

#include <algorithm>

#include "host/sequence/script_plan.h"
#include "host/sequence/scripts.h"
#include "host/sequence/text.h"
#include "host/sequence/touching.h"

namespace dexel::cad {
namespace {

constexpr std::string_view kSplineImports =
    R"(from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge
from OCP.Geom import Geom_BSplineCurve
from OCP.TColgp import TColgp_Array1OfPnt
from OCP.TColStd import TColStd_Array1OfInteger, TColStd_Array1OfReal
)";

constexpr std::string_view kSplineHelper = R"(

class Workplane(cq.Workplane):
    def nurbs(self, degree, points, knots, weights=None):
        """Draws a spline from its control points, which CadQuery itself cannot."""

        def array(kind, values):
            filled = kind(1, len(values))
            for index, value in enumerate(values, 1):
                filled.SetValue(index, value)
            return filled

        distinct = sorted(set(knots))
        curve = Geom_BSplineCurve(
            array(TColgp_Array1OfPnt, [self.plane.toWorldCoords(p).toPnt() for p in points]),
            array(TColStd_Array1OfReal, weights or [1] * len(points)),
            array(TColStd_Array1OfReal, distinct),
            array(TColStd_Array1OfInteger, [knots.count(knot) for knot in distinct]),
            degree,
        )
        return self.newObject([cq.Edge(BRepBuilderAPI_MakeEdge(curve).Edge())]).toPending()
)";

constexpr std::string_view kTaperHelper = R"(

def tapered(prism, normal, near, far, degrees):
    """Tapers a prism that reaches `far` from its start. A positive angle widens it, with sharp corners."""

    def loft(wire, slope):
        ends = []
        for height in (near, far):
            end = cq.Wire.assembleEdges([edge.transformShape(cq.Matrix()) for edge in wire.Edges()])
            end = end.offset2D(abs(height) * slope, "intersection")[0] if height else end
            ends.append(end.translate(normal * height))
        return cq.Solid.makeLoft(ends, ruled=True)

    slope = math.tan(math.radians(degrees))
    solids = cq.Workplane()
    for face in prism.faces(cq.DirectionMinMaxSelector(normal, far < 0)).vals():
        solid = loft(face.outerWire(), slope)
        for hole in face.innerWires():
            solid = solid.cut(loft(hole, -slope))
        solids = solids.union(solid, tol=TOLERANCE)
    return solids
)";

constexpr std::string_view kCheckedHelper = R"(

def checked(operation, tool):
    """Booleans and the merging of faces can fail silently, so each is kept only if it is sound."""
    for tolerance in (10 * TOLERANCE, TOLERANCE, 100 * TOLERANCE):
        plain = operation(tool, clean=False, tol=tolerance).val()
        if plain.Solids() and plain.isValid():
            break
    else:  # A tool that only grazes the solid works once it is a hair larger.
        center = tool.val().Center()
        grown = operation(tool.val().translate(-center).scale(1.00001).translate(center), clean=False).val()
        # It must agree with the failed result, unless that has lost more than the operation can.
        before, after = operation.__self__.val().Volume(), plain.Volume() if plain.Solids() else 0
        least = {"union": before, "cut": before - tool.val().Volume()}.get(operation.__name__, 0)
        if grown.Solids() and grown.isValid():
            if after < 0.999 * least or abs(grown.Volume() - after) < 1e-3 * before:
                plain = grown
    try:
        merged = plain.copy().clean()
        sound = merged.isValid() and abs(merged.Volume() / plain.Volume() - 1) < 1e-6
    except Exception:
        sound = False
    return cq.Workplane(obj=merged if sound else plain)
)";

constexpr std::string_view kMeshableImports = R"(from OCP.BRep import BRep_Tool
from OCP.BRepTools import BRepTools
)";

// The mesher skips a face if chords of its edges cross. That can happen at a line of contact, which
// is an edge inside a face, if rounding puts its end past the border; and at the sharp tip between
// tangent edges, unless both have a vertex at the same distance from it.
constexpr std::string_view kMeshableHelper = R"(

def meshable(result):
    """Where faces or edges are tangent, CadQuery can leave a face out of an STL. This avoids that."""

    def unmeshed(shape):
        failed = set()
        for tolerance in (0.1, 1e-3):
            trial = shape.copy()
            trial.mesh(tolerance)
            meshes = [BRep_Tool.Triangulation_s(face.wrapped, cq.Location().wrapped) for face in trial.Faces()]
            failed |= {index for index, mesh in enumerate(meshes) if mesh is None}
        return [shape.Faces()[index] for index in sorted(failed)]

    solid = result.val().copy()
    BRepTools.RemoveInternals_s(solid.wrapped, True)
    flat = [face for face in unmeshed(solid) if face.geomType() == "PLANE"]
    for share in (0.005, 0.9, 0.2) if flat else ():  # Make the sharp tips faces of their own.
        arcs = []
        for face in flat:
            for vertex in face.Vertices():
                radius = share * min(edge.Length() for edge in vertex.ancestors(face, "Edge"))
                arcs += cq.Edge.makeCircle(radius, vertex.Center(), face.normalAt()).intersect(face).Edges()
        parted = solid.split(*arcs) if arcs else solid
        if parted.isValid() and not unmeshed(parted):
            return cq.Workplane(obj=parted)
    return cq.Workplane(obj=solid) if solid.isValid() else result
)";

constexpr std::string_view kBodiesHelper = R"(

def combine(bodies, operation, tool):
    """Keeps bodies apart as Fusion does: a join takes in only those that the tool touches."""
    if operation != "join":
        trimmed = [getattr(cq.Workplane(obj=body), operation)(tool, tol=TOLERANCE) for body in bodies]
        return [solid for body in trimmed for solid in body.solids().vals()]
    apart, grown = [], tool
    for body in bodies:
        if tool.union(body, tol=TOLERANCE).solids().size() > tool.solids().size():
            apart.append(body)
        else:
            grown = grown.union(body, tol=TOLERANCE)
    return apart + grown.solids().vals()
)";

std::string nurbs_call(Spline spline, Vec2 start, Vec2 end) {
  spline.points.front() = start;
  spline.points.back() = end;
  const auto listed = [](const auto& values, auto text_of) {
    std::string text;
    for (const auto& value : values) {
      text += (text.empty() ? "" : ", ") + text_of(value);
    }
    return "        [" + text + "],\n";
  };
  const auto exact = [](double value) { return fmt::format("{}", value); };
  return fmt::format(
      "    .nurbs(\n        {},\n{}{}{}    )\n", spline.degree,
      listed(spline.points, [](Vec2 point) { return "(" + point_text(point) + ")"; }),
      listed(spline.knots, exact), spline.weights.empty() ? "" : listed(spline.weights, exact));
}

/// `start` and `end` are the loop's vertices, which neighbours must repeat to the digit.
std::string curve_call(const Curve& curve, Vec2 start, Vec2 end) {
  if (std::holds_alternative<Line>(curve.geometry)) {
    return fmt::format("    .lineTo({})\n", point_text(end));
  }
  if (const auto* arc = std::get_if<Arc>(&curve.geometry)) {
    const auto through = [&](double t, Vec2 to) {
      return fmt::format("    .threePointArc(({}), ({}))\n",
                         point_text(sample_curve(curve, t).point), point_text(to));
    };
    // Three points fix a circle badly when two of them nearly meet.
    return std::abs(arc->sweep) < 0.95 * kFullTurn
               ? through(0.5, end)
               : through(0.25, sample_curve(curve, 0.5).point) + through(0.75, end);
  }
  const auto* ellipse = std::get_if<EllipticalArc>(&curve.geometry);
  return nurbs_call(ellipse != nullptr ? to_spline(*ellipse) : std::get<Spline>(curve.geometry),
                    start, end);
}

std::string loop_calls(const Loop& loop, const std::optional<Figure>& figure) {
  if (figure) {
    return fmt::format("    .moveTo({})\n    .{}\n", point_text(figure->center),
                       figure->size.size() == 1
                           ? fmt::format("circle({} / 2)", figure->size[0])
                           : fmt::format("rect({}, {})", figure->size[0], figure->size[1]));
  }
  if (const auto* ellipse = std::get_if<EllipticalArc>(&loop.curves.front().geometry);
      ellipse != nullptr && loop.curves.size() == 1) {
    return fmt::format("    .moveTo({})\n    .ellipse({}, {}, {})\n", point_text(ellipse->center),
                       script_length(ellipse->major_radius), script_length(ellipse->minor_radius),
                       degrees_text(ellipse->rotation));
  }
  std::string calls = fmt::format("    .moveTo({})\n", point_text(start_of(loop.curves.front())));
  for (size_t i = 0; i < loop.curves.size(); ++i) {
    const Vec2 start = start_of(loop.curves[i]);
    const Vec2 end = start_of(loop.curves[(i + 1) % loop.curves.size()]);
    if (!std::holds_alternative<Line>(loop.curves[i].geometry) ||
        point_text(start) != point_text(end)) {
      calls += curve_call(loop.curves[i], start, end);
    }
  }
  return calls + "    .wire()\n";
}

bool any_curve(const ScriptStep& step, bool (*test)(const Loop&, const Curve&)) {
  for (const Profile& profile : step.feature.profiles) {
    for (const Loop& loop : profile.loops) {
      if (std::ranges::any_of(loop.curves, [&](const Curve& curve) { return test(loop, curve); })) {
        return true;
      }
    }
  }
  return false;
}

bool needs_nurbs(const ScriptStep& step) {
  return any_curve(step, [](const Loop& loop, const Curve& curve) {
    return std::holds_alternative<Spline>(curve.geometry) ||
           (std::holds_alternative<EllipticalArc>(curve.geometry) && loop.curves.size() > 1);
  });
}

bool needs_taper(const ScriptStep& step) {
  return std::ranges::any_of(step.sweeps,
                             [](const ScriptSweep& sweep) { return !sweep.taper.empty(); });
}

bool is_curved(const ScriptStep& step) {
  return any_curve(step, [](const Loop& /*loop*/, const Curve& curve) {
    return !std::holds_alternative<Line>(curve.geometry);
  });
}

/// The holes of a profile that are cut from its prism, and not drawn with it.
std::vector<bool> holes_to_cut(const ScriptStep& step, const Profile& profile) {
  return needs_taper(step) ? std::vector<bool>(profile.loops.size()) : touching_holes(profile);
}

bool cuts_holes(const ScriptStep& step) {
  return std::ranges::any_of(step.feature.profiles, [&](const Profile& profile) {
    return std::ranges::count(holes_to_cut(step, profile), true) > 0;
  });
}

/// Loops over one sweep, without its taper, as an expression.
std::string prism_expression(const ScriptStep& step, const ScriptSweep& sweep,
                             const std::string& loops) {
  const bool straight = sweep.taper.empty();
  const std::string offset = straight ? sum_text(step.offset, sweep.near) : step.offset;
  std::string calls = fmt::format("    {}Workplane(plane)\n", needs_nurbs(step) ? "" : "cq.");
  if (offset != "0") {
    calls += fmt::format("    .workplane(offset={})\n", offset);
  }
  return fmt::format("(\n{}{}    .extrude({})\n)", calls, loops,
                     straight ? difference_text(sweep.far, sweep.near) : sweep.far);
}

/// Leaves one profile over one sweep in the variable `name`.
std::string piece_statements(const ScriptStep& step, size_t profile, const ScriptSweep& sweep,
                             const char* name) {
  const std::vector<Loop>& loops = step.feature.profiles[profile].loops;
  const std::vector<bool> is_cut = holes_to_cut(step, step.feature.profiles[profile]);
  std::string drawn;
  std::string cuts;
  for (size_t loop = 0; loop < loops.size(); ++loop) {
    const std::string calls = loop_calls(loops[loop], step.figures[profile][loop]);
    if (is_cut[loop]) {
      cuts += fmt::format("hole = {1}\n{0} = checked({0}.cut, hole)\n", name,
                          prism_expression(step, sweep, calls));
    } else {
      drawn += calls;
    }
  }
  return fmt::format("{} = {}\n{}", name, prism_expression(step, sweep, drawn), cuts);
}

/// Leaves one sweep of all the profiles in the variable `name`.
std::string sweep_statements(const ScriptStep& step, const ScriptSweep& sweep, const char* name) {
  std::string text = piece_statements(step, 0, sweep, name);
  for (size_t profile = 1; profile < step.feature.profiles.size(); ++profile) {
    text += piece_statements(step, profile, sweep, "piece");
    text += fmt::format("{0} = {0}.union(piece, tol=TOLERANCE)\n", name);
  }
  if (!sweep.taper.empty()) {
    text += fmt::format("{0} = tapered({0}, plane.zDir, {1}, {2}, {3})\n", name, sweep.near,
                        sweep.far, sweep.taper);
  }
  return text;
}

std::string tool_statements(const ScriptStep& step) {
  const Frame& frame = step.feature.frame;
  std::string text = fmt::format("\n# {}\nplane = cq.Plane(origin=({}), xDir=({}), normal=({}))\n",
                                 step.feature.label, point_text(frame.origin),
                                 direction_text(frame.x_axis), direction_text(frame.z_axis));
  text += sweep_statements(step, step.sweeps.front(), "tool");
  if (step.sweeps.size() > 1) {
    text += sweep_statements(step, step.sweeps.back(), "back");
    text += "tool = tool.union(back, tol=TOLERANCE)\n";
  }
  return text;
}

std::string operation_statement(const ScriptStep& step, bool is_first, bool keeps_bodies) {
  constexpr std::array<const char*, 3> kVerbs{"join", "cut", "intersect"};
  const BodyOperation operation = step.feature.operation;
  if (!keeps_bodies && is_first) {
    return "result = tool\n";
  }
  if (is_first || operation == BodyOperation::kNewBody) {
    return fmt::format("bodies {} tool.solids().vals()\n", is_first ? "=" : "+=");
  }
  const char* verb = kVerbs.at(static_cast<size_t>(operation));
  if (keeps_bodies) {
    return fmt::format("bodies = combine(bodies, \"{}\", tool)\n", verb);
  }
  return fmt::format("result = checked(result.{}, tool)\n",
                     operation == BodyOperation::kJoin ? "union" : verb);
}

}  // namespace

std::string cadquery_script(const Sequence& sequence) {
  const std::vector<ScriptStep> steps = plan_script(sequence);
  const bool has_splines = std::ranges::any_of(steps, needs_nurbs);
  const bool has_taper = std::ranges::any_of(steps, needs_taper);
  bool keeps_bodies = false;
  bool combines = false;
  for (size_t i = 1; i < steps.size(); ++i) {
    (steps[i].feature.operation == BodyOperation::kNewBody ? keeps_bodies : combines) = true;
  }
  const bool checks = (combines && !keeps_bodies) || std::ranges::any_of(steps, cuts_holes);
  const auto has_pieces = [](const ScriptStep& step) { return step.feature.profiles.size() > 1; };
  const bool may_touch = (combines || checks || std::ranges::any_of(steps, has_pieces)) &&
                         std::ranges::any_of(steps, is_curved);
  // Python reads an encoding from a comment in the first two lines, so no name may stand there.
  std::string text =
      "# Written by Dexel, script version 1. Lengths are millimetres and angles degrees.\n\n";
  text += sequence.name.empty() ? "" : "# " + quoted_text(sequence.name) + "\n";
  text += has_taper ? "import math\n\n" : "";
  text += "import cadquery as cq\n";
  text += may_touch ? kMeshableImports : "";
  text += has_splines ? kSplineImports : "";
  text += "\n";
  for (const ScriptStep& step : steps) {
    for (const Parameter& parameter : step.parameters) {
      text += fmt::format("{} = {}\n", parameter.name, parameter.value);
    }
  }
  text += "\nTOLERANCE = 1e-5\n";
  text += has_splines ? kSplineHelper : "";
  text += has_taper ? kTaperHelper : "";
  text += checks ? kCheckedHelper : "";
  text += combines && keeps_bodies ? kBodiesHelper : "";
  text += may_touch ? kMeshableHelper : "";
  text += has_splines || has_taper || combines || checks || may_touch ? "\n" : "";
  for (size_t i = 0; i < steps.size(); ++i) {
    text += tool_statements(steps[i]) + operation_statement(steps[i], i == 0, keeps_bodies);
  }
  if (keeps_bodies) {
    text += "\nresult = cq.Workplane(obj=cq.Compound.makeCompound(bodies))\n";
  }
  text += may_touch ? "\nresult = meshable(result)\n" : "";
  return steps.empty() ? text + "result = cq.Workplane()\n" : text;
}

}  // namespace dexel::cad
