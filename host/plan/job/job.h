// A design, its stock and the shop, with the parts reduced to the shapes that a saw tells apart.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <vector>

#include "host/plan/job/materials.h"
#include "host/plan/job/shop.h"

namespace dexel::plan {

struct Shape {
  int material = 0;
  Length length = 0;
  Length width = 0;
  /// For lumber, the ends in each way that it can be turned. For a sheet part, just its own.
  std::vector<Ends> poses;
  std::vector<Point> outline;
  bool turns = false;  ///< Whether its length may lie across a sheet.

  auto operator<=>(const Shape&) const = default;
};

/// A bag of parts: shapes in rising order, and how many there are of each.
using Bag = std::vector<std::pair<int, int>>;

/// Sorts the entries and adds up those of one shape.
Bag make_bag(Bag entries);

class Job {
 public:
  /// With `keep_grain`, no part is turned on a sheet.
  Job(Context& context, Design design, const StockList& stock, Shop shop, bool keep_grain);

  const Design& design() const { return design_; }
  const Shop& shop() const { return shop_; }
  Unit unit() const { return design_.unit; }
  const std::vector<Stock>& stock() const { return stock_; }
  const std::vector<Material>& materials() const { return materials_; }
  /// References stay valid while shapes are added.
  const Shape& shape(int index) const { return shapes_[index]; }
  int shape_count() const { return static_cast<int>(shapes_.size()); }

  Length trim(int stock) const { return stock_[stock].trim.value_or(shop_.trim); }
  /// The length and width that are left after trimming.
  Point usable(int stock, const Material& material) const;
  bool fits(const Shape& shape, int stock) const;

  int shape_of(const Piece& piece);
  /// Nothing if one of the pieces fits no stock.
  std::optional<Bag> bag_of(const Choice& choice);
  /// Throws the InputError that says why bag_of() gave nothing.
  [[noreturn]] void explain_misfit(const Choice& choice);

 private:
  Shape make_shape(const Piece& piece) const;

  Design design_;
  std::vector<Stock> stock_;
  Shop shop_;
  bool keep_grain_;
  std::vector<Material> materials_;
  std::vector<int> material_of_part_;
  std::deque<Shape> shapes_;
  std::vector<bool> can_be_made_;
  std::map<Shape, int> shape_index_;
  std::map<std::tuple<int, Length, Ends>, int> shape_of_piece_;
};

}  // namespace dexel::plan
