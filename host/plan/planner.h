// `dexel plan` from its files to its files.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "host/plan/write/writers.h"
#include "host/support/output.h"

namespace dexel::plan {

struct JobFiles {
  std::filesystem::path design;  ///< A design in JSON, a cut list or a model.
  std::optional<std::filesystem::path> stock;
  std::optional<std::filesystem::path> shop;
  std::optional<Unit> unit;
  std::optional<std::string> kerf;  ///< As typed.
  std::optional<std::string> trim;
  bool keep_grain = false;
  DecimalMark decimal_mark = DecimalMark::kUnknown;
  std::vector<std::string> columns;
  std::vector<std::string> stock_columns;
  std::vector<std::string> definitions;  ///< For a .scad file.
};

Job read_job(Context& context, const JobFiles& files);

/// From a list such as "material,time". With no list: all that the design has.
Goals parse_goals(const std::optional<std::string>& list, const Design& design);

/// From "drawn", or a variant for each joint such as "0,2,1,0".
Choice parse_choice(const std::string& text, const Design& design);

/// Whether write_results() could have written a file of this name.
bool is_result_file(const std::string& name);
void write_results(Context& context, const Results& results, const OutputFolder& folder);

}  // namespace dexel::plan
