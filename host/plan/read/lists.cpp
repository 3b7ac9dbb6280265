#include "host/plan/read/lists.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/support/input.h"
#include "host/support/text.h"

namespace dexel::plan {
namespace {

constexpr std::size_t kMaxListBytes = std::size_t{32} << 20;
constexpr double kSteepestEnd = 80;

bool mentions(std::string_view text, std::string_view words) {
  const std::string plain = simplified(text);
  return std::ranges::any_of(split(words, ' '), [&](std::string_view word) {
    return plain.find(word) != std::string::npos;
  });
}

Form form_named(std::string_view kind) {
  if (mentions(kind, "sheet panel panneau platte plaat")) {
    return Form::kSheet;
  }
  return mentions(kind, "lumber dimensional timber barre kantholz linear") ? Form::kLumber
                                                                           : Form::kAny;
}

/// The rows of each [SECTION], by its name. Rows above the first have the name "".
std::map<std::string, Csv> read_sections(Context& context, const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  if (extension == ".xlsx" || extension == ".xls" || extension == ".ods" ||
      extension == ".numbers") {
    throw InputError(path.string() + ": save the spreadsheet as CSV first");
  }
  Csv csv = parse_csv(read_text(context, path, kMaxListBytes), path.string(), header_score);
  std::map<std::string, Csv> sections;
  std::string name;
  for (CsvRow& row : csv.rows) {
    const std::string& first = row.cells[0];
    if (row.cells.size() == 1 && first.starts_with('[') && first.ends_with(']') &&
        mentions(first, "parts stock settings")) {
      name = simplified(first);
    } else {
      sections[name].separator = csv.separator;
      sections[name].rows.push_back(std::move(row));
    }
  }
  return sections;
}

void read_grain(const Table& table, const CsvRow& row, Part& part) {
  if (const std::optional<bool> rotates = table.yes_or_no(row, Role::kRotate)) {
    part.grain = !*rotates;
  }
  const std::string grain = simplified(table.text(row, Role::kGrain));
  const bool across = grain == "w" || mentions(grain, "width cross quer breite largeur");
  if (across || grain == "l" || mentions(grain, "length long lang")) {
    part.grain = true;
  } else if (const std::optional<bool> follows = table.yes_or_no(row, Role::kGrain)) {
    part.grain = *follows || part.grain.value_or(false);
  }
  if (across && part.form != Form::kLumber && part.width != 0) {
    if (part.ends != Ends{}) {
      table.refuse(row, Role::kGrain, "a part with slanted ends needs its grain along its length");
    }
    for (Point& corner : part.outline) {
      corner = {part.width - corner.y, corner.x};
    }
    std::swap(part.length, part.width);
  }
}

void read_shape(const Table& table, const CsvRow& row, Part& part) {
  part.ends = {slant_of(part, 0, table.number(row, Role::kMitreStart).value_or(0),
                        table.number(row, Role::kBevelStart).value_or(0)),
               slant_of(part, 1, table.number(row, Role::kMitreEnd).value_or(0),
                        table.number(row, Role::kBevelEnd).value_or(0))};
  std::vector<Point> corners;
  for (const std::string_view corner : split(table.text(row, Role::kOutline), ';')) {
    const std::vector<std::string_view> numbers = split(corner, ',');
    if (numbers.size() == 2) {
      corners.push_back({table.coordinate(row, numbers[0]), table.coordinate(row, numbers[1])});
    } else if (!trim(corner).empty()) {
      table.refuse(row, Role::kOutline, "write the corners as \"x,y;x,y;x,y\"");
    }
  }
  if (!corners.empty()) {
    if (part.ends != Ends{}) {
      table.refuse(row, Role::kOutline, "a part has an outline or slanted ends, not both");
    }
    set_outline(part, std::move(corners));
  }
}

/// Nothing if the row is no part: hardware, a remark, or a size or quantity of zero.
std::optional<Part> read_part(const Table& table, const CsvRow& row) {
  Part part;
  part.id = table.text(row, Role::kId);
  part.id = part.id.empty() ? fmt::format("line {}", row.line) : part.id;
  part.origin = table.where(row);
  part.material = table.text(row, Role::kMaterial);
  const std::string_view kind = table.text(row, Role::kKind);
  if (mentions(kind,
               "banding chant kantenband anleimer hardware accessoire quincaillerie zubehor "
               "beschlag veneer placage furnier") ||
      simplified(kind) == "edge" || simplified(kind) == "kante") {
    return std::nullopt;
  }
  part.form = form_named(kind) == Form::kAny && names_a_sheet(part.material) ? Form::kSheet
                                                                             : form_named(kind);
  part.length = table.length(row, Role::kLength).value_or(0);
  const std::optional<Length> width = table.length(row, Role::kWidth);
  if (part.length == 0 || width == 0) {
    return std::nullopt;
  }
  part.quantity = table.count(row, Role::kQuantity).value_or(1);
  part.width = width.value_or(0);
  part.thickness = table.length(row, Role::kThickness).value_or(0);
  if (!take_section(table.text(row, Role::kSection), part.width, part.thickness, part.form)) {
    take_section(part.material, part.width, part.thickness, part.form);
  }
  if (part.width == 0 && part.form == Form::kSheet) {
    throw InputError(fmt::format("{}: the sheet part \"{}\" has no width", part.origin, part.id));
  }
  read_shape(table, row, part);
  read_grain(table, row, part);
  return part.quantity > 0 ? std::optional(part) : std::nullopt;
}

/// A column "names" lists each copy's own name.
void append_part(const Table& table, Part part, std::vector<Part>& parts) {
  const std::string ids = part.id;
  const std::vector<std::string_view> names = split(ids, ',');
  if (simplified(table.heading(Role::kId)) != "names" || std::ssize(names) != part.quantity) {
    parts.push_back(std::move(part));
    return;
  }
  for (const std::string_view name : names) {
    part.id = trim(name);
    part.quantity = 1;
    parts.push_back(part);
  }
}

std::vector<Part> read_parts(Context& context, const Table& table, const std::string& name) {
  std::vector<Part> parts;
  std::vector<int> skipped;
  std::int64_t total = 0;
  for (const CsvRow& row : table.rows()) {
    if (!table.yes_or_no(row, Role::kEnabled).value_or(true)) {
      continue;
    }
    std::optional<Part> part = read_part(table, row);
    if (!part) {
      skipped.push_back(row.line);
      continue;
    }
    if ((total += part->quantity) > kMaxParts) {
      throw InputError(fmt::format("{}: a list has at most {} parts", part->origin, kMaxParts));
    }
    if (!table.text(row, Role::kHoles).empty()) {
      context.warn(fmt::format("{}: the holes in \"{}\" are not planned", part->origin, part->id));
    }
    append_part(table, std::move(*part), parts);
  }
  if (parts.empty()) {
    throw InputError(name + ": no row is a part with a size and a quantity");
  }
  if (const std::size_t count = skipped.size(); count > 0) {
    skipped.resize(std::min<std::size_t>(count, 12));
    context.warn(
        fmt::format("{}: left out {} with no size, no quantity or nothing to saw: line {}{}", name,
                    count == 1 ? "1 row" : fmt::format("{} rows", count), fmt::join(skipped, ", "),
                    count > skipped.size() ? ", …" : ""));
  }
  return parts;
}

std::optional<Stock> read_stock(const Table& table, const CsvRow& row) {
  Stock stock;
  stock.id = table.text(row, Role::kId);
  stock.material = table.text(row, Role::kMaterial);
  stock.form = form_named(table.text(row, Role::kKind));
  stock.length = table.length(row, Role::kLength).value_or(0);
  stock.width = table.length(row, Role::kWidth).value_or(0);
  stock.thickness = table.length(row, Role::kThickness).value_or(0);
  stock.trim = table.length(row, Role::kTrim);
  for (const std::string_view name :
       {table.text(row, Role::kSection), {stock.material}, {stock.id}}) {
    take_section(name, stock.width, stock.thickness, stock.form);
  }
  const std::string grain = simplified(table.text(row, Role::kGrain));
  stock.grain = grain == "l" || mentions(grain, "length long lang") ||
                table.yes_or_no(row, Role::kGrain).value_or(false);
  const bool owned = table.yes_or_no(row, Role::kOwned).value_or(false);
  const bool endless = mentions(table.text(row, Role::kQuantity), "unlimited inf") ||
                       table.text(row, Role::kQuantity) == "∞";
  stock.quantity =
      endless ? kUnlimited : table.count(row, Role::kQuantity).value_or(owned ? 1 : kUnlimited);
  if (stock.length == 0 || stock.quantity == 0 ||
      !table.yes_or_no(row, Role::kEnabled).value_or(true)) {
    return std::nullopt;
  }
  const std::optional<double> price = owned ? 0.0 : table.number(row, Role::kCost);
  if (table.has(Role::kCost) && (!price || *price < 0 || *price > 1e9)) {
    table.refuse(row, Role::kCost,
                 "give a price from 0 to 1000000000; an offcut that you own costs 0");
  }
  stock.cost = price ? std::llround(*price * kMoneyPerUnit) : -1;
  return stock;
}

StockList read_stock_table(Context& context, const Table& table, const std::string& name) {
  StockList list;
  double largest = 0;
  const auto size = [](const Stock& stock) {
    return in_mm(stock.length) * std::max(1.0, in_mm(stock.width));
  };
  for (const CsvRow& row : table.rows()) {
    if (std::optional<Stock> stock = read_stock(table, row)) {
      stock->id = stock->id.empty() ? fmt::format("s{}", list.items.size() + 1) : stock->id;
      largest = stock->cost < 0 ? std::max(largest, size(*stock)) : largest;
      list.items.push_back(std::move(*stock));
    }
    if (list.items.size() > kMaxStockSizes) {
      throw InputError(fmt::format("{}: a stock list has at most {} rows", name, kMaxStockSizes));
    }
  }
  if (list.items.empty()) {
    throw InputError(name + ": no row is stock with a length and a quantity");
  }
  std::map<std::string, int> uses;
  for (Stock& stock : list.items) {
    if (stock.cost < 0) {
      stock.cost = std::max<Money>(1, std::llround(size(stock) / largest * kMoneyPerUnit));
      context.warn(name +
                   ": there is no cost column, so the largest stock costs 1 and the rest by size");
    }
    if (const int use = ++uses[stock.id]; use > 1) {
      stock.material = stock.material.empty() ? stock.id : stock.material;
      stock.id += fmt::format(" ({})", use);
    }
  }
  return list;
}

std::optional<Length> read_kerf_setting(const Csv& settings, Unit unit, const std::string& name) {
  for (std::size_t c = 0; settings.rows.size() > 1 && c < settings.rows[0].cells.size(); ++c) {
    const std::optional<Heading> heading = understand_heading(settings.rows[0].cells[c]);
    if (heading && heading->role == Role::kKerf && c < settings.rows[1].cells.size()) {
      return require_length(settings.rows[1].cells[c], heading->unit.value_or(unit),
                            fmt::format("{}:{}", name, settings.rows[1].line));
    }
  }
  return std::nullopt;
}

}  // namespace

Slant slant_of(const Part& part, int end, double mitre, double bevel) {
  if (std::abs(mitre) > kSteepestEnd || std::abs(bevel) > kSteepestEnd) {
    throw InputError(fmt::format("{}: an angle of \"{}\" is over {}°; a square end is 0°",
                                 part.origin, part.id, kSteepestEnd));
  }
  if ((mitre != 0 && part.width == 0) || (bevel != 0 && part.thickness == 0)) {
    throw InputError(fmt::format("{}: \"{}\" needs a width for a mitre and a thickness for a bevel",
                                 part.origin, part.id));
  }
  const double sense = end == 0 ? 1 : -1;
  return Slant::from_angles(sense * mitre, sense * bevel, part.width, part.thickness);
}

bool take_section(std::string_view name, Length& width, Length& thickness, Form& form) {
  const std::optional<Section> section =
      form == Form::kSheet ? std::nullopt : section_in_name(name);
  // A list may give "2x4" as the material, and then 2 and 4 as its thickness and width.
  const auto nominal = [](Length given, Length real) {
    return given == divide_up(real, kInch) * kInch;
  };
  if (!section ||
      (width != 0 && std::abs(width - section->width) > kMm / 2 &&
       !nominal(width, section->width)) ||
      (thickness != 0 && std::abs(thickness - section->thickness) > kMm / 2 &&
       !nominal(thickness, section->thickness))) {
    return false;
  }
  width = section->width;
  thickness = section->thickness;
  form = Form::kLumber;
  return true;
}

CutList read_cut_list(Context& context, const std::filesystem::path& path,
                      const ListOptions& options) {
  std::map<std::string, Csv> sections = read_sections(context, path);
  const std::string name = path.string();
  const Table table(context, name, std::move(sections[sections.contains("parts") ? "parts" : ""]),
                    options, Unit::kMillimetre);
  CutList list;
  list.design.name = path.stem().string();
  list.design.unit = table.unit() == Unit::kFeet ? Unit::kInches : table.unit();
  list.design.parts = read_parts(context, table, name);
  if (sections.contains("stock")) {
    const ListOptions plain{options.unit, options.decimal_mark, {}, "--stock"};
    list.stock = read_stock_table(
        context, Table(context, name, std::move(sections["stock"]), plain, table.unit()), name);
  }
  list.kerf = read_kerf_setting(sections["settings"], table.unit(), name);
  return list;
}

StockList read_stock_list(Context& context, const std::filesystem::path& path,
                          const ListOptions& options, Unit fallback) {
  std::map<std::string, Csv> sections = read_sections(context, path);
  const Table table(context, path.string(),
                    std::move(sections[sections.contains("stock") ? "stock" : ""]), options,
                    fallback);
  return read_stock_table(context, table, path.string());
}

}  // namespace dexel::plan
