// Runs the planner on files, and has every plan sawn by the checker.
#pragma once

#include <string>
#include <vector>

#include "host/plan/planner.h"
#include "tests/harness/harness.h"

namespace dexel::plan {

/// What the checker found by sawing. Lengths are in the design's unit.
struct Sawn {
  double cost = 0;
  double minutes = 0;
  double error = 0;
  std::vector<std::string> stock;     ///< Sorted.
  std::vector<std::string> settings;  ///< For each step.
  std::size_t parts = 0;
};

/// Follows the steps of each plan in plans.json on polygons, with geometry and arithmetic of its
/// own. Throws a std::runtime_error unless every step is possible in the shop, and they give
/// exactly the design's parts and the stated time, error and cost.
std::vector<Sawn> saw_plans(const std::string& plans_json, const Job& job);

struct Planned {
  Job job;
  SearchResult search;
  std::vector<Sawn> sawn;
  std::vector<std::string> warnings;
};

SearchSettings quick_search();
JobFiles example(const std::string& name);
Planned plan_files(const JobFiles& files, const SearchSettings& settings = quick_search(),
                   Device& device = testing::cpu_device());
/// `stock` may be empty.
Planned plan_list(const std::string& parts, const std::string& stock, JobFiles files = {},
                  const SearchSettings& settings = quick_search());

/// Cost, minutes and error in inches of the best plans for the frame on a chop saw, by trying all
/// designs, all ways to share out, order and turn the parts, and all orders and stacks of cuts.
std::vector<std::array<double, 3>> exhaustive_frame_front(bool only_mitres);

}  // namespace dexel::plan
