// Parts laid out in one piece of stock, and the cuts that free them.
#pragma once

#include <vector>

#include "cuda/cutting/sawing.h"
#include "host/plan/job/job.h"

namespace dexel::plan {

using cutting::CutKind;
using cutting::Placement;
using cutting::Setting;
using cutting::ToolPolicy;

/// cutting::Task says what its members mean.
struct Layout {
  int stock = 0;
  std::vector<Placement> parts;
  int style = 0;
  ToolPolicy policy = ToolPolicy::kMostPrecise;
};

using Layouts = std::vector<Layout>;

struct Cut : cutting::Line, cutting::Way {
  std::vector<Point> path;  ///< From `from` to `to`, with the corners of a contour.
};

struct Pattern {
  int stock = 0;
  int material = 0;
  std::vector<Placement> parts;
  std::vector<Cut> cuts;
};

bool is_lumber(const Job& job, const Layout& layout);

/// Style 0 is the plain one: boards are cut from one end, and sheets as they were laid out.
void restyle(const Job& job, int style, ToolPolicy policy, Layout& layout);

/// A part's corners in the stock, at half thickness.
std::vector<Point> outline_of(const Job& job, const Placement& placement);
/// The size of its bounding box along and across the stock.
Point extent_of(const Job& job, const Placement& placement);

}  // namespace dexel::plan
