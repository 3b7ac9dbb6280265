// Splits a text into rows and cells, with the separator and quoting that its author chose.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace dexel::plan {

struct CsvRow {
  int line = 0;
  std::vector<std::string> cells;  ///< Trimmed, and without empty ones at the end.
};

struct Csv {
  char separator = ',';
  std::vector<CsvRow> rows;  ///< Without blank ones.
};

/// Obeys a first line such as "sep=;". Otherwise it takes the comma, semicolon, tab or bar that
/// gives a row the best `header_score`. An InputError starts with `name`.
Csv parse_csv(std::string_view text, const std::string& name,
              const std::function<int(const CsvRow&)>& header_score);

}  // namespace dexel::plan
