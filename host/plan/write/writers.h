// The files that hold plans. Names from the user's files stay plain text in all of them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/plan/search/icee.h"

namespace dexel::plan {

struct Results {
  const Job& job;
  const SearchResult& search;
  std::optional<double> hourly_rate;
  std::vector<std::string> warnings;

  const std::vector<Plan>& plans() const { return search.plans; }
  /// The plan that is cheapest with labour, or -1 without a rate.
  int cheapest_overall() const;
};

std::string plans_json(const Results& results);
std::string report_html(const Results& results);
/// For the terminal.
std::vector<std::string> summary_lines(const Results& results);

std::string plan_svg(const Job& job, const Plan& plan);
std::string plan_dxf(const Job& job, const Plan& plan);
std::string plan_csv(const Job& job, const Plan& plan);

}  // namespace dexel::plan
