#include "host/sequence/script_plan.h"

#include <fmt/core.h>

#include <algorithm>

#include "host/sequence/text.h"

namespace dexel::cad {
namespace {

std::string declare(ScriptStep& step, const std::string& role, std::string value) {
  return step.parameters.emplace_back(Parameter{step.name + "_" + role, std::move(value)}).name;
}

/// Equal sizes share a parameter, so that one edit changes every hole of a pattern.
std::string declare_size(ScriptStep& step, const std::string& role, double size_mm) {
  const std::string value = script_length(size_mm);
  int earlier = 0;
  for (const Parameter& parameter : step.parameters) {
    if (parameter.name.starts_with(step.name + "_" + role)) {
      if (parameter.value == value) {
        return parameter.name;
      }
      ++earlier;
    }
  }
  return declare(step, earlier == 0 ? role : fmt::format("{}{}", role, earlier + 1), value);
}

bool is_upright_line(const Curve& curve) {
  const auto* line = std::get_if<Line>(&curve.geometry);
  return line != nullptr && std::min(std::abs(line->end.x - line->start.x),
                                     std::abs(line->end.y - line->start.y)) < 1e-7;
}

std::optional<Figure> figure_of(ScriptStep& step, const Loop& loop) {
  if (const auto* arc = std::get_if<Arc>(&loop.curves.front().geometry);
      arc != nullptr && loop.curves.size() == 1) {
    return Figure{arc->center, {declare_size(step, "diameter", 2 * arc->radius)}};
  }
  if (loop.curves.size() == 4 && std::ranges::all_of(loop.curves, is_upright_line)) {
    const auto [low, high] = bounds_of({{{}, {loop}}});
    return Figure{(low + high) * 0.5,
                  {declare_size(step, "width", high.x - low.x),
                   declare_size(step, "height", high.y - low.y)}};
  }
  return std::nullopt;
}

void declare_sweeps(ScriptStep& step, const Extrude& extrude) {
  const auto declare_taper = [&](const char* role, double taper) {
    return taper == 0 ? std::string() : declare(step, role, degrees_text(taper));
  };
  const std::string distance = declare(step, "distance", script_length(extrude.one.distance_mm));
  const std::string taper = declare_taper("taper", extrude.one.taper);
  ScriptSweep front{"0", distance, taper};
  ScriptSweep back{"0", "0", taper};
  if (extrude.extent_type == ExtentType::kSymmetric) {
    front.far += extrude.full_length ? " / 2" : "";
    back.far = "-" + front.far;
  } else if (extrude.extent_type == ExtentType::kTwoSides) {
    back.far = "-" + declare(step, "distance2", script_length(extrude.two.distance_mm));
    back.taper = declare_taper("taper2", extrude.two.taper);
  }
  const bool is_straight = front.taper.empty() && back.taper.empty();
  const bool front_leads = is_straight || extrude.extent_type != ExtentType::kTwoSides ||
                           std::abs(extrude.two.distance_mm) <= std::abs(extrude.one.distance_mm);
  if (step.feature.sweeps.size() == 2) {
    step.sweeps = {front, back};
  } else if (front_leads) {
    step.sweeps = {{back.far, front.far, front.taper}};
  } else {
    step.sweeps = {{front.far, back.far, back.taper}};
  }
}

}  // namespace

std::vector<ScriptStep> plan_script(const Sequence& sequence) {
  std::vector<ScriptStep> steps(sequence.extrudes.size());
  for (size_t i = 0; i < steps.size(); ++i) {
    ScriptStep& step = steps[i];
    step.name = fmt::format("extrude{}", i + 1);
    step.feature = feature_of(sequence, i);
    declare_sweeps(step, sequence.extrudes[i]);
    const std::string offset = script_length(step.feature.start_offset_mm);
    step.offset = offset == "0" ? offset : declare(step, "offset", offset);
    for (const Profile& profile : step.feature.profiles) {
      std::vector<std::optional<Figure>>& figures = step.figures.emplace_back();
      for (const Loop& loop : profile.loops) {
        figures.push_back(figure_of(step, loop));
      }
    }
  }
  return steps;
}

std::string sum_text(const std::string& a, const std::string& b) {
  if (a == "0" || b == "0") {
    return a == "0" ? b : a;
  }
  return b.starts_with('-') ? a + " - " + b.substr(1) : a + " + " + b;
}

std::string difference_text(const std::string& a, const std::string& b) {
  if (b == "-" + a && a.ends_with(" / 2")) {
    return a.substr(0, a.size() - 4);
  }
  return b == "0" ? a : sum_text(a, b.starts_with('-') ? b.substr(1) : "-" + b);
}

std::string point_text(Vec2 point) {
  return fmt::format("{}, {}", script_length(point.x), script_length(point.y));
}

std::string point_text(Vec3 point) {
  return fmt::format("{}, {}", point_text(Vec2{point.x, point.y}), script_length(point.z));
}

std::string direction_text(Vec3 direction) {
  return fmt::format("{}, {}, {}", script_number(direction.x), script_number(direction.y),
                     script_number(direction.z));
}

std::string degrees_text(double radians) {
  return script_number(radians * 360 / kFullTurn);
}

}  // namespace dexel::cad
