// A list under its header: finds the columns, the units and the decimal mark, and reads cells.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "host/plan/read/columns.h"
#include "host/plan/read/csv.h"
#include "host/support/context.h"

namespace dexel::plan {

struct ListOptions {
  std::optional<Unit> unit;  ///< For numbers that the file gives no unit.
  DecimalMark decimal_mark = DecimalMark::kUnknown;
  std::vector<std::string> columns;  ///< Such as "length=Cell value" or "length=3".
  std::string column_flag = "--column";
};

/// How much a row looks like a header.
int header_score(const CsvRow& row);

class Table {
 public:
  /// `fallback` is the unit if neither the file nor the options give one. Throws an InputError
  /// that names the flag which settles the matter.
  Table(Context& context, std::string name, Csv csv, const ListOptions& options, Unit fallback);

  /// The rows below the header, without comments and repeated headers.
  const std::vector<CsvRow>& rows() const { return rows_; }
  bool has(Role role) const { return column(role).index >= 0; }
  const std::string& heading(Role role) const { return column(role).text; }
  /// The unit that the file mostly uses.
  Unit unit() const { return unit_; }
  std::string where(const CsvRow& row) const;

  /// Empty if the column is missing or the cell says "n/a".
  std::string_view text(const CsvRow& row, Role role) const;
  std::optional<Length> length(const CsvRow& row, Role role) const;
  /// A length in the unit of the row's `Role::kLength`.
  Length coordinate(const CsvRow& row, std::string_view text) const;
  std::optional<double> number(const CsvRow& row, Role role) const;
  std::optional<int> count(const CsvRow& row, Role role) const;
  std::optional<bool> yes_or_no(const CsvRow& row, Role role) const;

  [[noreturn]] void refuse(const CsvRow& row, Role role, const std::string& complaint) const;

 private:
  struct Column {
    int index = -1;
    std::string text;
    std::optional<Unit> unit;
  };

  const Column& column(Role role) const { return columns_[static_cast<int>(role)]; }
  Column& column(Role role) { return columns_[static_cast<int>(role)]; }
  std::size_t find_header(const std::vector<CsvRow>& rows) const;
  void choose_columns(const CsvRow& header);
  void recognise_columns(const CsvRow& header);
  void resolve_height();
  bool take_units_from(const CsvRow& row);
  void warn_of_unknown_numbers(const CsvRow& header) const;
  bool is_data(const CsvRow& row, const CsvRow& header) const;
  void find_decimal_mark();
  void find_unit(Unit fallback);
  std::optional<Unit> stated_unit(const CsvRow& row, Role role) const;
  std::optional<TypedLength> typed(const CsvRow& row, Role role, std::string_view text) const;

  Context& context_;
  std::string name_;
  ListOptions options_;
  char separator_;
  std::map<Role, std::string> chosen_;
  std::array<Column, kRoleCount> columns_;
  std::vector<CsvRow> rows_;
  std::optional<Unit> bare_unit_;
  Unit unit_ = Unit::kMillimetre;
};

std::optional<bool> parse_yes_or_no(std::string_view text);

}  // namespace dexel::plan
