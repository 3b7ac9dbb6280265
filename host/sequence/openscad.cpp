#include <fmt/core.h>

#include "host/sequence/script_plan.h"
#include "host/sequence/scripts.h"
#include "host/sequence/text.h"

namespace dexel::cad {
namespace {

constexpr std::string_view kScadHelpers = R"(
$fn = 128;

// Points of an arc without its last, which is the next curve's first.
function arc(center, radius, start, sweep) =
  let(n = ceil(abs(sweep) * $fn / 360))
  [for (i = [0:n - 1]) center + radius * [cos(start + sweep * i / n), sin(start + sweep * i / n)]];

module on_plane(origin, x, y, z)
  multmatrix([for (i = [0:2]) [x[i], y[i], z[i], origin[i]]]) children();

module sweep(from, to) translate([0, 0, min(from, to)]) linear_extrude(abs(to - from)) children();
)";

constexpr std::string_view kScadTaperHelper = R"(
// A positive angle widens the section away from z = 0. Steps overlap a little, so that they fuse.
module tapered(from, to, angle, steps = 50)
  for (i = [0:steps - 1]) let(rise = (to - from) / steps, z = from + i * rise)
    sweep(z, i < steps - 1 ? z + rise * 1.001 : to)
      offset(delta = abs(z + rise / 2) * tan(angle)) children();
)";

/// The curve's points without its last.
std::string points_expression(const Curve& curve) {
  if (const auto* arc = std::get_if<Arc>(&curve.geometry)) {
    return fmt::format("arc([{}], {}, {}, {})", point_text(arc->center), script_length(arc->radius),
                       degrees_text(arc->start_angle), degrees_text(arc->sweep));
  }
  const std::vector<Vec2> points = polyline(curve);
  std::string text;
  for (size_t i = 0; i + 1 < points.size(); ++i) {
    text += fmt::format("{}[{}]", i == 0 ? "" : (i % 3 == 0 ? ",\n       " : ", "),
                        point_text(points[i]));
  }
  return "[" + text + "]";
}

std::string loop_statement(const Loop& loop, const std::optional<Figure>& figure) {
  if (figure) {
    return fmt::format("    translate([{}]) {};\n", point_text(figure->center),
                       figure->size.size() == 1 ? fmt::format("circle(d = {})", figure->size[0])
                                                : fmt::format("square([{}, {}], center = true)",
                                                              figure->size[0], figure->size[1]));
  }
  std::string parts;
  for (const Curve& curve : loop.curves) {
    parts += (parts.empty() ? "\n      " : ",\n      ") + points_expression(curve);
  }
  return fmt::format("    polygon(concat({}));\n", parts);
}

std::string step_modules(const ScriptStep& step) {
  std::string text = fmt::format("\n// {}\nmodule {}_sketch() {{\n", step.feature.label, step.name);
  for (size_t profile = 0; profile < step.feature.profiles.size(); ++profile) {
    const std::vector<Loop>& loops = step.feature.profiles[profile].loops;
    text += loops.size() > 1 ? "  difference() {\n" : "  union() {\n";
    for (size_t loop = 0; loop < loops.size(); ++loop) {
      text += loop_statement(loops[loop], step.figures[profile][loop]);
    }
    text += "  }\n";
  }
  const Frame& frame = step.feature.frame;
  text += fmt::format("}}\n\nmodule {}() on_plane([{}], [{}], [{}], [{}]) {{\n", step.name,
                      point_text(frame.origin), direction_text(frame.x_axis),
                      direction_text(frame.y_axis), direction_text(frame.z_axis));
  for (const ScriptSweep& sweep : step.sweeps) {
    const std::string shift = step.offset == "0" ? "" : "translate([0, 0, " + step.offset + "]) ";
    const std::string call =
        sweep.taper.empty()
            ? fmt::format("sweep({}, {})", sweep.near, sweep.far)
            : fmt::format("tapered({}, {}, {})", sweep.near, sweep.far, sweep.taper);
    text += fmt::format("  {}{} {}_sketch();\n", shift, call, step.name);
  }
  return text + "}\n";
}

const char* scad_operation(BodyOperation operation) {
  return operation == BodyOperation::kCut
             ? "difference"
             : (operation == BodyOperation::kIntersect ? "intersection" : "union");
}

/// A run of extrudes with one operation is one stage.
std::string stage_modules(const std::vector<ScriptStep>& steps) {
  std::string text = "\n";
  std::string previous = steps.front().name;
  for (size_t i = 1, stage = 1; i < steps.size(); ++stage) {
    const std::string_view operation = scad_operation(steps[i].feature.operation);
    text += fmt::format("module stage{}() {}() {{\n  {}();\n", stage, operation, previous);
    for (; i < steps.size() && scad_operation(steps[i].feature.operation) == operation; ++i) {
      text += fmt::format("  {}();\n", steps[i].name);
    }
    text += "}\n\n";
    previous = fmt::format("stage{}", stage);
  }
  return text + previous + "();\n";
}

}  // namespace

std::string openscad_script(const Sequence& sequence) {
  const std::vector<ScriptStep> steps = plan_script(sequence);
  std::string text =
      "// Written by Dexel, script version 1. Lengths are millimetres and angles degrees.\n";
  text += sequence.name.empty() ? "\n" : "// " + quoted_text(sequence.name) + "\n\n";
  std::string modules;
  bool has_taper = false;
  for (const ScriptStep& step : steps) {
    for (const Parameter& parameter : step.parameters) {
      text += fmt::format("{} = {};\n", parameter.name, parameter.value);
    }
    for (const ScriptSweep& sweep : step.sweeps) {
      has_taper = has_taper || !sweep.taper.empty();
    }
    modules += step_modules(step);
  }
  text += kScadHelpers;
  text += has_taper ? kScadTaperHelper : "";
  return steps.empty() ? text : text + modules + stage_modules(steps);
}

}  // namespace dexel::cad
