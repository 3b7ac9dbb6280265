// Decides which stock each part can be cut from.
#pragma once

#include <string>
#include <vector>

#include "host/plan/job/stock.h"
#include "host/support/context.h"

namespace dexel::plan {

/// Parts that can share a piece of stock.
struct Material {
  std::string name;
  Form form = Form::kSheet;
  Length thickness = 0;
  Length width = 0;  ///< For lumber.
  /// False where no file gives it, and a common size stands in for the saws' limits.
  bool thickness_given = true;
  bool width_given = true;
  bool grain = false;
  std::vector<int> stock;

  bool operator==(const Material&) const = default;
};

/// The material of each part. Throws an InputError that names a part and the nearest stock.
std::vector<Material> match_materials(Context& context, const Design& design,
                                      const StockList& stock);

/// Such as "2x4-96 (96 × 3 1/2 × 1 1/2 in)".
std::string describe(const Stock& stock, Unit unit);
/// Leaves out sizes of 0.
std::string format_size(Length length, Length width, Length thickness, Unit unit);

}  // namespace dexel::plan
