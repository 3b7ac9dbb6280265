// What can be bought, or is already owned.
#pragma once

#include <string>
#include <vector>

#include "host/plan/job/design.h"
#include "host/plan/pack/packing.h"

namespace dexel::plan {

inline constexpr int kMaxStockSizes = 2'000;

struct Stock {
  std::string id;
  std::string material;  ///< Empty serves every material.
  Form form = Form::kAny;
  Length length = 0;
  Length width = 0;      ///< 0 serves lumber of any section.
  Length thickness = 0;  ///< 0 serves every thickness.
  Money cost = 0;
  int quantity = kUnlimited;
  bool grain = false;  ///< Parts keep their length along its length, unless they say otherwise.
  std::optional<Length> trim;  ///< Replaces the shop's.
};

struct StockList {
  std::vector<Stock> items;
  bool built_in = false;
};

/// Common imperial and metric lumber and sheets, at example prices.
StockList built_in_stock();

struct Section {
  Length thickness = 0;
  Length width = 0;
};

/// The real section that a name such as "2x4 pine" or "45x95" stands for.
std::optional<Section> section_in_name(std::string_view name);

/// Whether a name such as "Birch plywood" is that of a sheet material.
bool names_a_sheet(std::string_view name);

}  // namespace dexel::plan
