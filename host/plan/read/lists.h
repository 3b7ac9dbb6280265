// Cut lists and stock lists, as people and other programs save them.
#pragma once

#include <filesystem>
#include <optional>

#include "host/plan/job/stock.h"
#include "host/plan/read/table.h"

namespace dexel::plan {

struct CutList {
  Design design;
  /// From the [STOCK] and [SETTINGS] sections, if the file has them.
  std::optional<StockList> stock;
  std::optional<Length> kerf;
};

CutList read_cut_list(Context& context, const std::filesystem::path& path,
                      const ListOptions& options);

/// `fallback` is the unit if neither the file nor the options give one.
StockList read_stock_list(Context& context, const std::filesystem::path& path,
                          const ListOptions& options, Unit fallback);

/// Positive mitres shorten the far edge, and positive bevels the top face, at either end.
Slant slant_of(const Part& part, int end, double mitre, double bevel);

/// Fills a missing width and thickness in from a name such as "2x4". False if it names no section.
bool take_section(std::string_view name, Length& width, Length& thickness, Form& form);

}  // namespace dexel::plan
