#include "host/plan/job/stock.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>

#include "host/support/text.h"

namespace dexel::plan {
namespace {

Money price_in_steps(double price) {
  return std::max<Money>(1, std::llround(price * 20)) * (kMoneyPerUnit / 20);
}

/// North American softwood is planed down from its nominal size.
Length dressed(int nominal) {
  const int quarters = nominal == 1 ? 1 : (nominal < 8 ? 2 : 3);
  return nominal * kInch - quarters * kInch / 4;
}

void add_size(StockList& list, std::string id, Form form, Length length, Section section,
              double price) {
  Stock& stock = list.items.emplace_back();
  stock.id = std::move(id);
  stock.form = form;
  stock.length = length;
  stock.width = section.width;
  stock.thickness = section.thickness;
  stock.cost = price_in_steps(price);
}

void add_imperial(StockList& list) {
  // Nominal thickness and width, and the price of 96 in.
  constexpr int kSections[][3] = {{1, 2, 5},   {1, 3, 7},   {1, 4, 9},   {1, 6, 14},  {1, 8, 19},
                                  {1, 10, 25}, {1, 12, 31}, {2, 2, 10},  {2, 3, 10},  {2, 4, 10},
                                  {2, 6, 17},  {2, 8, 25},  {2, 10, 31}, {2, 12, 38}, {4, 4, 25}};
  constexpr int kLengths[][2] = {{24, 30}, {48, 55}, {96, 100}, {120, 130}, {144, 160}, {192, 220}};
  for (const auto& [thickness, width, price] : kSections) {
    for (const auto& [length, percent] : kLengths) {
      add_size(list, fmt::format("{}x{}-{}", thickness, width, length), Form::kLumber,
               length * kInch, {dressed(thickness), dressed(width)}, price * percent / 100.0);
    }
  }
  constexpr int kSheets[][2] = {{12, 20}, {24, 20}, {48, 24}, {48, 48}, {96, 48}};
  // The thickness in eighths, and the price of each size.
  constexpr double kPrices[][6] = {{1, 3, 5, 10, 16, 26},    {2, 4, 7, 13, 21, 35},
                                   {3, 5, 8.5, 17, 27, 45},  {4, 5.5, 10, 21, 33, 55},
                                   {5, 6.5, 11, 24, 38, 63}, {6, 7, 12, 26, 42, 70}};
  for (const auto& prices : kPrices) {
    const Length thickness = std::llround(prices[0]) * kInch / 8;
    const double* price = prices;
    for (const auto& [length, width] : kSheets) {
      add_size(list, fmt::format("sheet{:g}-{}x{}", prices[0] / 8, length, width), Form::kSheet,
               length * kInch, {thickness, width * kInch}, *++price);
    }
  }
}

void add_metric(StockList& list) {
  constexpr int kSections[][2] = {{18, 44},  {18, 70},  {18, 95}, {21, 95}, {21, 120}, {21, 145},
                                  {28, 70},  {28, 120}, {45, 45}, {45, 70}, {45, 95},  {45, 120},
                                  {45, 145}, {45, 195}, {70, 70}, {95, 95}};
  for (const auto& [thickness, width] : kSections) {
    for (const int length : {600, 1200, 2400, 3000, 3600, 4200, 4800, 6000}) {
      const double per_metre = 1 + thickness * width / 1400.0;
      add_size(list, fmt::format("{}x{}-{}", thickness, width, length), Form::kLumber, length * kMm,
               {thickness * kMm, width * kMm}, per_metre * (length + 150) / 1000);
    }
  }
  constexpr int kSheets[][3] = {
      {610, 610, 22}, {1220, 610, 37}, {2440, 1220, 100}, {2800, 2070, 205}};
  for (const int thickness : {3, 4, 6, 8, 9, 10, 12, 15, 16, 18, 19, 22, 25}) {
    for (const auto& [length, width, percent] : kSheets) {
      add_size(list, fmt::format("sheet{}-{}x{}", thickness, length, width), Form::kSheet,
               length * kMm, {thickness * kMm, width * kMm},
               (17 + 2.5 * thickness) * percent / 100);
    }
  }
}

}  // namespace

StockList built_in_stock() {
  StockList list{{}, true};
  add_imperial(list);
  add_metric(list);
  return list;
}

std::optional<Section> section_in_name(std::string_view name) {
  std::string text = to_lower(name);
  for (const std::string_view by : {"×", " x ", "x ", " x"}) {
    if (const std::size_t at = text.find(by); at != std::string::npos) {
      text.replace(at, by.size(), 1, 'x');
    }
  }
  for (const std::string_view word : split(text, ' ')) {
    const char* end = word.data() + word.size();
    int a = 0;
    int b = 0;
    const char* at = std::from_chars(word.data(), end, a).ptr;
    if (a <= 0 || at == end || *at != 'x') {
      continue;
    }
    at = std::from_chars(at + 1, end, b).ptr;
    const bool metric = std::string_view(at, end).starts_with("mm");
    if (b <= 0 || (at != end && (*at == '.' || *at == '/')) || std::max(a, b) > 305) {
      continue;
    }
    const auto [thin, wide] = std::minmax(a, b);
    if (thin <= 8 && wide <= 12 && !metric) {
      return Section{dressed(thin), dressed(wide)};
    }
    return Section{thin * kMm, wide * kMm};
  }
  return std::nullopt;
}

bool names_a_sheet(std::string_view name) {
  const std::string text = to_lower(name);
  return std::ranges::any_of(
      split("plywood mdf hdf osb melamin chipboard particle hardboard multiplex sperrholz platte "
            "contreplaqu panneau sheet baltic",
            ' '),
      [&](std::string_view word) { return text.find(word) != std::string::npos; });
}

}  // namespace dexel::plan
