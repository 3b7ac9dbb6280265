#include "host/plan/read/csv.h"

#include <fmt/core.h>

#include <algorithm>

#include "host/support/text.h"
#include "include/dexel/error.h"

namespace dexel::plan {
namespace {

constexpr std::size_t kMaxCells = 1'000;
constexpr std::size_t kMaxRows = 1'100'000;
constexpr std::size_t kRowsToSniff = 60;

std::string_view trim_cell(std::string_view cell) {
  constexpr std::string_view kNoBreakSpace = "\u00a0";
  for (cell = trim(cell); cell.starts_with(kNoBreakSpace) || cell.ends_with(kNoBreakSpace);) {
    cell = trim(cell.substr(cell.starts_with(kNoBreakSpace) ? 2 : 0, cell.size() - 2));
  }
  return cell;
}

class CsvScanner {
 public:
  CsvScanner(std::string_view text, char separator, int first_line)
      : text_(text), separator_(separator), line_(first_line) {}

  /// Stops early at a fault, which `fault` then describes.
  std::vector<CsvRow> rows(std::size_t most) {
    std::vector<CsvRow> rows;
    while (at_ < text_.size() && rows.size() < most && fault.empty()) {
      CsvRow row{line_, {}};
      do {
        row.cells.emplace_back(trim_cell(next_cell()));
      } while (at_ < text_.size() && text_[at_++] == separator_ &&
               row.cells.size() <= 20 * kMaxCells);
      while (!row.cells.empty() && row.cells.back().empty()) {
        row.cells.pop_back();
      }
      if (row.cells.size() > kMaxCells) {
        fault = fmt::format("{}: a row has at most {} cells", row.line, kMaxCells);
      }
      ++line_;
      if (!row.cells.empty()) {
        rows.push_back(std::move(row));
      }
    }
    return rows;
  }

  std::string fault;

 private:
  std::string_view rest_of_cell() {
    const std::size_t start = at_;
    while (at_ < text_.size() && text_[at_] != separator_ && text_[at_] != '\n') {
      ++at_;
    }
    return text_.substr(start, at_ - start);
  }

  /// A quote counts only at the start of a cell, so an inch mark needs no escape.
  std::string next_cell() {
    while (at_ < text_.size() && text_[at_] == ' ') {
      ++at_;
    }
    if (at_ == text_.size() || text_[at_] != '"') {
      return std::string(rest_of_cell());
    }
    const int opened = line_;
    std::string cell;
    for (++at_; at_ < text_.size(); ++at_) {
      if (text_[at_] == '"' && (++at_ == text_.size() || text_[at_] != '"')) {
        return cell + std::string(rest_of_cell());
      }
      line_ += text_[at_] == '\n' ? 1 : 0;
      cell += text_[at_];
    }
    fault = fmt::format("{}: a quote is opened and never closed", opened);
    return cell;
  }

  std::string_view text_;
  char separator_;
  int line_;
  std::size_t at_ = 0;
};

}  // namespace

Csv parse_csv(std::string_view text, const std::string& name,
              const std::function<int(const CsvRow&)>& header_score) {
  std::string first = to_lower(text.substr(0, std::min<std::size_t>(text.find('\n'), 100)));
  std::erase(first, '"');
  const bool stated = first.starts_with("sep=") && first.size() > 4;
  Csv csv;
  if (stated) {
    csv.separator = first[4];
    text.remove_prefix(std::min(text.size() - 1, text.find('\n')) + 1);
  } else {
    std::pair<int, std::size_t> best;
    // The comma comes last and so loses a tie: it may be a decimal mark.
    for (const char separator : {'\t', ';', '|', ','}) {
      std::pair<int, std::size_t> own;
      for (const CsvRow& row : CsvScanner(text, separator, 1).rows(kRowsToSniff)) {
        own = {std::max(own.first, header_score(row)), own.second + (row.cells.size() > 1 ? 1 : 0)};
      }
      csv.separator = own > best ? separator : csv.separator;
      best = std::max(best, own);
    }
  }
  CsvScanner scanner(text, csv.separator, stated ? 2 : 1);
  csv.rows = scanner.rows(kMaxRows + 1);
  if (!scanner.fault.empty()) {
    throw InputError(fmt::format("{}:{}", name, scanner.fault));
  }
  if (csv.rows.size() > kMaxRows) {
    throw InputError(fmt::format("{}: a list has at most {} rows", name, kMaxRows));
  }
  return csv;
}

}  // namespace dexel::plan
