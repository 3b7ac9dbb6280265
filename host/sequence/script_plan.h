// What both script writers share: a sequence with its dimensions turned into named parameters.
#pragma once

#include "host/sequence/sequence.h"

namespace dexel::cad {

struct Parameter {
  std::string name;
  std::string value;
};

/// A circle or an upright rectangle, whose size is one or two parameters.
struct Figure {
  Vec2 center;
  std::vector<std::string> size;  ///< The diameter, or the width and the height.
};

/// Expressions that read the same in Python and OpenSCAD.
struct ScriptSweep {
  std::string near;  ///< From the start plane.
  std::string far;
  std::string taper;  ///< In degrees. Empty if there is none.
};

struct ScriptStep {
  std::string name;  ///< "extrude3": never taken from the file.
  Feature feature;
  std::vector<Parameter> parameters;
  std::string offset;  ///< Of the start plane.
  std::vector<ScriptSweep> sweeps;
  std::vector<std::vector<std::optional<Figure>>> figures;  ///< By profile and loop.
};

std::vector<ScriptStep> plan_script(const Sequence& sequence);

/// "a + b" and "a - b", without terms that are 0.
std::string sum_text(const std::string& a, const std::string& b);
std::string difference_text(const std::string& a, const std::string& b);

/// "x, y" and "x, y, z".
std::string point_text(Vec2 point);
std::string point_text(Vec3 point);
std::string direction_text(Vec3 direction);
std::string degrees_text(double radians);

}  // namespace dexel::cad
