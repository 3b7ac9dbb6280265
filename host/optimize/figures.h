// The report's figures, as pieces of HTML and SVG.
#pragma once

#include "host/optimize/analysis.h"

namespace dexel::optimize {

/// The domain with its regions, supports and loads.
std::string problem_figure(Device& device, const Problem& problem);
std::string solid_figure(Device& device, const Problem& problem, const Mesh& mesh, int width);
std::string stress_figure(Device& device, const Problem& problem, const Mesh& mesh,
                          const Analysis& analysis);
/// Each node as the solid that it stands for, with its operands below it.
std::string tree_figure(Device& device, const Problem& problem, const Tree& tree);

struct Chart {
  std::string x_title;
  std::string y_title;
  std::vector<std::array<double, 2>> points;
  bool is_logarithmic = false;
  bool marks_points = false;
};

std::string chart_figure(const Chart& chart);

}  // namespace dexel::optimize
