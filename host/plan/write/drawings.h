// The pictures in the report, as SVG.
#pragma once

#include <string>
#include <vector>

#include "host/plan/write/writers.h"

namespace dexel::plan {

inline constexpr double kDrawingWidth = 900;

struct Drawing {
  double height = 0;
  std::string shapes;
};

/// The rules for the classes that cutting diagrams use.
extern const char* const kDiagramStyle;

/// One for each piece of stock, with its parts, their sizes and the numbers of the steps.
std::vector<Drawing> cutting_diagrams(const Job& job, const Plan& plan);

/// The design variant, drawn apart a little so that its joints show. Empty if no part has a place.
std::string assembly_svg(const Design& design, const Choice& choice);

/// Each point links to its plan.
std::string pareto_svg(const Results& results);

/// A light colour that depends on the part's name alone, so that all pictures agree.
std::string colour_of(std::string_view id, double shade = 1);

}  // namespace dexel::plan
