#include "host/plan/read/table.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/support/text.h"

namespace dexel::plan {
namespace {

constexpr std::array kSizes = {Role::kLength, Role::kWidth, Role::kThickness};
constexpr std::size_t kRowsAboveHeader = 50;

bool is_one_of(std::string_view word, std::string_view words) {
  return std::ranges::count(split(words, ' '), word) > 0;
}

std::map<Role, std::string> parse_choices(const ListOptions& options) {
  std::map<Role, std::string> chosen;
  const std::vector<std::string_view> names = role_names();
  for (const std::string& choice : options.columns) {
    const std::size_t equals = choice.find('=');
    const std::optional<Heading> heading = understand_heading(choice.substr(0, equals));
    if (equals == std::string::npos || !heading || heading->role == Role::kHeight) {
      throw InputError(
          fmt::format("{} {}: write ROLE=HEADING or ROLE=NUMBER, where ROLE is one of {}",
                      options.column_flag, choice, fmt::join(names, ", ")));
    }
    chosen[heading->role] = trim(std::string_view(choice).substr(equals + 1));
  }
  return chosen;
}

int index_of_heading(const CsvRow& row, const std::string& wanted) {
  const auto found = std::ranges::find(row.cells, to_lower(wanted), to_lower);
  return found == row.cells.end() ? -1 : static_cast<int>(found - row.cells.begin());
}

}  // namespace

int header_score(const CsvRow& row) {
  std::set<Role> roles;
  for (const std::string& cell : row.cells) {
    if (const std::optional<Heading> heading = understand_heading(cell)) {
      roles.insert(heading->role);
    }
  }
  const bool sized = roles.contains(Role::kLength) || roles.contains(Role::kHeight);
  return static_cast<int>(roles.size()) + (sized ? 2 : 0);
}

std::optional<bool> parse_yes_or_no(std::string_view text) {
  const std::string word = simplified(text);
  if (is_one_of(word, "1 y yes true t x on ja j wahr oui vrai si waar") || text == "✓") {
    return true;
  }
  if (is_one_of(word, "0 n no false f off none nein falsch non faux nee onwaar")) {
    return false;
  }
  return std::nullopt;
}

Table::Table(Context& context, std::string name, Csv csv, const ListOptions& options, Unit fallback)
    : context_(context),
      name_(std::move(name)),
      options_(options),
      separator_(csv.separator),
      chosen_(parse_choices(options)) {
  if (csv.rows.empty()) {
    throw InputError(name_ + ": the list is empty");
  }
  std::size_t first = find_header(csv.rows);
  const CsvRow header = csv.rows[first];
  choose_columns(header);
  recognise_columns(header);
  resolve_height();
  if (!has(Role::kLength)) {
    throw InputError(fmt::format(
        "{}: no column is a length among \"{:.300}\". Name it with {} length=HEADING, or by its "
        "number",
        where(header), fmt::format("{}", fmt::join(header.cells, "\", \"")), options_.column_flag));
  }
  // Columns that were chosen by number need no header.
  const std::string& top = heading(Role::kLength);
  const bool headless = !top.empty() && top[0] >= '0' && top[0] <= '9';
  first += headless ? 0 : 1;
  first += first < csv.rows.size() && take_units_from(csv.rows[first]) ? 1 : 0;
  for (; first < csv.rows.size(); ++first) {
    CsvRow& row = csv.rows[first];
    if (!headless && !is_data(row, header)) {
      continue;
    }
    if (!headless && row.cells.size() > header.cells.size() && separator_ == ',') {
      throw InputError(fmt::format(
          "{}: the row has {} cells under {} headings; put quotes around a cell that holds a comma",
          where(row), row.cells.size(), header.cells.size()));
    }
    rows_.push_back(std::move(row));
  }
  warn_of_unknown_numbers(header);
  find_decimal_mark();
  find_unit(fallback);
}

/// Some lists have a row of units below the header.
bool Table::take_units_from(const CsvRow& row) {
  const auto unit_in = [&](Role role) {
    std::string cell(text(row, role));
    std::erase_if(cell, [](char c) { return c == '(' || c == ')' || c == '[' || c == ']'; });
    return parse_unit(cell);
  };
  if (!unit_in(Role::kLength)) {
    return false;
  }
  for (const Role role : {Role::kLength, Role::kWidth, Role::kThickness, Role::kTrim}) {
    column(role).unit = unit_in(role) ? unit_in(role) : column(role).unit;
  }
  return true;
}

/// A quantity or a width under an unknown heading would be missed without a word.
void Table::warn_of_unknown_numbers(const CsvRow& header) const {
  for (int c = 0; c < std::ssize(header.cells) && !rows_.empty(); ++c) {
    const bool numbers = std::ranges::all_of(rows_, [&](const CsvRow& row) {
      return c < std::ssize(row.cells) && row.cells[c].find_first_of("0123456789") == 0;
    });
    if (numbers && !(has(Role::kQuantity) && has(Role::kWidth)) &&
        !understand_heading(header.cells[c]) && header.cells[c] != "#" &&
        std::ranges::count(columns_, c, &Column::index) == 0) {
      context_.warn(
          fmt::format("{}: the numbers under \"{}\" are not used; if they are {}, say {} {}={}",
                      name_, header.cells[c], has(Role::kQuantity) ? "widths" : "quantities",
                      options_.column_flag, has(Role::kQuantity) ? "width" : "quantity", c + 1));
    }
  }
}

std::string Table::where(const CsvRow& row) const {
  return fmt::format("{}:{}", name_, row.line);
}

std::size_t Table::find_header(const std::vector<CsvRow>& rows) const {
  std::size_t best = 0;
  int best_score = 0;
  for (std::size_t r = 0; r < std::min(rows.size(), kRowsAboveHeader); ++r) {
    int score = header_score(rows[r]);
    for (const auto& [role, wanted] : chosen_) {
      score += index_of_heading(rows[r], wanted) >= 0 && !parse_number(wanted) ? 3 : 0;
    }
    const bool has_numbers = std::ranges::any_of(
        rows[r].cells, [](const std::string& cell) { return parse_number(cell).has_value(); });
    if (score > best_score && (!has_numbers || score > 4)) {
      best = r;
      best_score = score;
    }
  }
  return best;
}

void Table::choose_columns(const CsvRow& header) {
  for (const auto& [role, wanted] : chosen_) {
    const std::optional<double> number = parse_number(wanted);
    const bool numbered =
        number && *number >= 1 && *number <= static_cast<double>(header.cells.size());
    const int index = numbered ? static_cast<int>(*number) - 1 : index_of_heading(header, wanted);
    if (index < 0 && !wanted.empty()) {
      throw InputError(fmt::format("{}: {} names \"{}\", but the headings are \"{}\"",
                                   where(header), options_.column_flag, wanted,
                                   fmt::join(header.cells, "\", \"")));
    }
    if (index >= 0) {
      const std::string& text = header.cells[index];
      const std::size_t last_word = text.find_last_of(" _([") + 1;
      column(role) = {
          index, text,
          parse_unit(text.substr(last_word, text.find_last_not_of(")]") + 1 - last_word))};
    }
  }
}

void Table::recognise_columns(const CsvRow& header) {
  std::array<int, kRoleCount> ranks{};
  std::map<Role, std::pair<int, std::string>> rivals;
  for (int c = 0; c < std::ssize(header.cells); ++c) {
    const std::optional<Heading> found = understand_heading(header.cells[c]);
    if (!found || chosen_.contains(found->role) ||
        std::ranges::count(columns_, c, &Column::index) > 0) {
      continue;
    }
    int& rank = ranks[static_cast<int>(found->role)];
    if (!has(found->role) || found->rank < rank) {
      if (has(found->role)) {
        rivals[found->role] = {rank, heading(found->role)};
      }
      column(found->role) = {c, header.cells[c], found->unit};
      rank = found->rank;
    } else if (!rivals.contains(found->role) || found->rank == rank) {
      rivals[found->role] = {found->rank, header.cells[c]};
    }
  }
  for (const auto& [role, rival] : rivals) {
    const bool size = std::ranges::count(kSizes, role) > 0;
    const bool tie = rival.first == ranks[static_cast<int>(role)];
    if (role == Role::kHeight && !has(Role::kThickness) && !chosen_.contains(Role::kThickness) &&
        !tie) {
      const int index = index_of_heading(header, rival.second);
      column(Role::kThickness) = {index, rival.second, understand_heading(rival.second)->unit};
    } else if (tie && (size || role == Role::kQuantity || role == Role::kCost)) {
      throw InputError(fmt::format(
          "{}: both \"{}\" and \"{}\" could be the {}; choose with {} {}=NUMBER", where(header),
          heading(role), rival.second, name_of(role), options_.column_flag, name_of(role)));
    } else if (role == Role::kLength) {
      context_.warn(fmt::format("{}: the sizes are those like \"{}\", not \"{}\"; {} changes that",
                                name_, heading(role), rival.second, options_.column_flag));
    }
  }
}

void Table::resolve_height() {
  if (!has(Role::kHeight)) {
    return;
  }
  const auto open = std::ranges::find_if(
      kSizes, [&](Role role) { return !has(role) && !chosen_.contains(role); });
  if (open != kSizes.end()) {
    column(*open) = column(Role::kHeight);
  } else if (chosen_.empty()) {
    context_.warn(fmt::format("{}: the column \"{}\" is not used; {} changes that", name_,
                              heading(Role::kHeight), options_.column_flag));
  }
}

bool Table::is_data(const CsvRow& row, const CsvRow& header) const {
  const std::string& first = row.cells[0];
  // "#4" may name a part, but no size starts with the sign.
  const bool comment =
      first.starts_with("//") ||
      (first.starts_with('#') &&
       (column(Role::kId).index != 0 || first.starts_with("# ") || row.cells.size() == 1) &&
       header.cells[0] != "#");
  const bool rule = std::ranges::all_of(row.cells, [](const std::string& cell) {
    return cell.find_first_not_of("-=:") == std::string::npos;
  });
  const auto is_total = [](std::string_view cell) {
    return is_one_of(simplified(cell), "total totals subtotal grandtotal sum summe gesamt totaal");
  };
  if (is_total(first) || is_total(text(row, Role::kId))) {
    context_.warn(
        fmt::format("{}: the row \"{}\" is taken to be a total, and left out", where(row), first));
    return false;
  }
  return !comment && !rule && row.cells != header.cells;
}

void Table::find_decimal_mark() {
  std::set<DecimalMark> seen;
  for (const CsvRow& row : rows_) {
    for (const Role role : {Role::kLength, Role::kWidth, Role::kThickness, Role::kCost}) {
      seen.insert(decimal_mark_in(text(row, role)));
    }
  }
  seen.erase(DecimalMark::kUnknown);
  if (options_.decimal_mark == DecimalMark::kUnknown && seen.size() == 1) {
    options_.decimal_mark = *seen.begin();
  }
}

std::optional<Unit> Table::stated_unit(const CsvRow& row, Role role) const {
  // A column of units may also hold "pcs".
  const std::optional<Unit> of_row = parse_unit(text(row, Role::kUnit));
  return column(role).unit ? column(role).unit : of_row;
}

void Table::find_unit(Unit fallback) {
  std::map<Unit, int> stated;
  const CsvRow* bare = nullptr;
  const CsvRow* fraction = nullptr;
  for (const CsvRow& row : rows_) {
    for (const Role role : kSizes) {
      const std::optional<TypedLength> size = typed(row, role, text(row, role));
      if (const std::optional<Unit> own =
              !size ? std::nullopt : (size->unit ? size->unit : stated_unit(row, role))) {
        stated[*own] += role == Role::kLength ? 3 : 1;
      } else if (size && size->value != 0) {
        bare = bare != nullptr ? bare : &row;
        fraction = size->has_fraction && fraction == nullptr ? &row : fraction;
      }
    }
  }
  bare_unit_ = options_.unit;
  if (bare != nullptr && !bare_unit_) {
    // A length in feet or metres says little about the width beside it.
    const bool inherits =
        stated.size() == 1 && !stated.contains(Unit::kFeet) && !stated.contains(Unit::kMetre);
    bare_unit_ = inherits ? stated.begin()->first : fallback;
    if (!stated.empty() && !inherits) {
      throw InputError(
          fmt::format("{}: a size has no unit, and others are in {}; say which it is with --units",
                      where(*bare), name_of(stated.rbegin()->first)));
    }
    if (fraction != nullptr && !is_imperial(*bare_unit_)) {
      throw InputError(fmt::format(
          "{}: a size has a fraction but no unit; say which it is with --units, such as --units in",
          where(*fraction)));
    }
    context_.warn(fmt::format("{}: sizes with no unit are read as {}; --units changes that", name_,
                              name_of(*bare_unit_)));
  }
  const auto commonest =
      std::ranges::max_element(stated, {}, [](const auto& entry) { return entry.second; });
  unit_ = options_.unit.value_or(stated.empty() ? fallback : commonest->first);
}

std::string_view Table::text(const CsvRow& row, Role role) const {
  const int index = column(role).index;
  if (index < 0 || index >= std::ssize(row.cells)) {
    return {};
  }
  const std::string& cell = row.cells[index];
  const bool missing = role != Role::kId && cell.size() <= 4 && !cell.empty() &&
                       (cell[0] < '0' || cell[0] > '9') &&
                       is_one_of(to_lower(cell), "n/a na n.a. #n/a - -- – — null nan");
  return missing ? std::string_view() : cell;
}

void Table::refuse(const CsvRow& row, Role role, const std::string& complaint) const {
  throw InputError(fmt::format("{}: column \"{}\": {}", where(row), heading(role), complaint));
}

std::optional<TypedLength> Table::typed(const CsvRow& row, Role role, std::string_view cell) const {
  if (cell.empty()) {
    return std::nullopt;
  }
  DecimalMark mark = options_.decimal_mark;
  const bool comma = cell.find(',') != std::string::npos;
  const std::optional<Unit> unit = stated_unit(row, role) ? stated_unit(row, role) : options_.unit;
  const bool large_unit = role != Role::kCost && (unit == Unit::kMetre || unit == Unit::kFeet);
  if (mark == DecimalMark::kUnknown &&
      (large_unit || (!comma && (separator_ == ',' || unit == Unit::kInches)))) {
    mark = comma ? DecimalMark::kComma : DecimalMark::kPoint;
  }
  std::optional<TypedLength> value;
  try {
    value = parse_length(cell, mark);
  } catch (const InputError& error) {
    refuse(row, role, error.what());
  }
  if (!value) {
    refuse(row, role,
           fmt::format("cannot read \"{:.60}\" as a number; {} picks another column", cell,
                       options_.column_flag));
  }
  return value;
}

std::optional<Length> Table::length(const CsvRow& row, Role role) const {
  const std::optional<TypedLength> size = typed(row, role, text(row, role));
  try {
    return size ? std::optional(
                      to_length(*size, stated_unit(row, role).value_or(bare_unit_.value_or(unit_))))
                : std::nullopt;
  } catch (const InputError& error) {
    refuse(row, role, error.what());
  }
}

Length Table::coordinate(const CsvRow& row, std::string_view cell) const {
  const std::optional<TypedLength> size = typed(row, Role::kLength, text(row, Role::kLength));
  const Unit unit = size && size->unit
                        ? *size->unit
                        : stated_unit(row, Role::kLength).value_or(bare_unit_.value_or(unit_));
  return require_length(cell, unit, where(row));
}

std::optional<double> Table::number(const CsvRow& row, Role role) const {
  std::string cell = to_lower(text(row, role));
  for (const std::string_view mark :
       {"$", "€", "£", "¥", "°", "usd", "eur", "gbp", "chf", "deg", "pcs", "pc", "stk", "x", "×"}) {
    if (const std::size_t at = cell.find(mark);
        at != std::string::npos && cell.size() > mark.size()) {
      cell.erase(at, mark.size());
    }
  }
  const std::optional<TypedLength> value = typed(row, role, cell);
  if (value && value->unit) {
    refuse(row, role, fmt::format("\"{}\" is a length, not a plain number", cell));
  }
  return value ? std::optional(value->value) : std::nullopt;
}

std::optional<int> Table::count(const CsvRow& row, Role role) const {
  const std::optional<double> value = number(row, role);
  if (value && !(*value >= 0 && *value <= 1e9 && *value == std::floor(*value))) {
    refuse(row, role,
           fmt::format("\"{}\" is not a whole number from 0 to 1000000000", text(row, role)));
  }
  return value ? std::optional(static_cast<int>(*value)) : std::nullopt;
}

std::optional<bool> Table::yes_or_no(const CsvRow& row, Role role) const {
  const std::string_view cell = text(row, role);
  // MaxCut adds a remark, as in "No (Same as Material)".
  const std::optional<bool> answer = parse_yes_or_no(trim(cell.substr(0, cell.find('('))));
  if (!cell.empty() && !answer && simplified(cell).find("material") == std::string::npos) {
    refuse(row, role,
           fmt::format("\"{:.60}\" is neither yes nor no; {} {}= leaves the column out", cell,
                       options_.column_flag, name_of(role)));
  }
  return answer;
}

}  // namespace dexel::plan
