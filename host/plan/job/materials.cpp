#include "host/plan/job/materials.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "host/support/text.h"

namespace dexel::plan {
namespace {

/// 38 mm and 1 1/2 in are the same board.
constexpr Length kSectionTolerance = kMm / 5;
/// Stock of no stated kind counts as lumber up to this width.
constexpr Length kWidestLumber = 305 * kMm;

Length difference(Length a, Length b) {
  return a == 0 || b == 0 ? 0 : std::abs(a - b);
}

Length section_difference(const Part& part, const Stock& stock) {
  const Length flat =
      std::max(difference(part.thickness, stock.thickness), difference(part.width, stock.width));
  if (part.thickness == 0 || stock.thickness == 0) {
    return flat;
  }
  return std::min(flat, std::max(difference(part.width, stock.thickness),
                                 difference(part.thickness, stock.width)));
}

class Matcher {
 public:
  Matcher(Context& context, const Design& design, const StockList& stock)
      : context_(context), unit_(design.unit), list_(stock), stock_(stock.items) {}

  std::vector<Material> run(std::vector<Part> parts) {
    std::set<std::pair<std::string, Length>> ripped;
    for (Part& part : parts) {
      assume_missing_sizes(part);
      if (part.form != Form::kLumber && lumber_for(part).empty() && !sheets_for(part).empty()) {
        ripped.emplace(to_lower(part.material), part.thickness);
      }
    }
    // Once sheets of a material are bought anyway, its narrow parts come from them too.
    std::vector<Material> materials;
    for (const Part& part : parts) {
      const bool sheet = part.form != Form::kLumber && part.width != 0 &&
                         ripped.contains({to_lower(part.material), part.thickness});
      materials.push_back(make_material(part, sheet ? Form::kSheet : Form::kLumber,
                                        sheet ? sheets_for(part) : lumber_for(part)));
    }
    return materials;
  }

 private:
  void assume_missing_sizes(Part& part) const {
    if (!list_.built_in || part.thickness != 0) {
      return;
    }
    const bool imperial = is_imperial(unit_);
    if (part.width == 0) {
      part.thickness = imperial ? 3 * kInch / 2 : 45 * kMm;
      part.width = imperial ? 7 * kInch / 2 : 95 * kMm;
      context_.warn(fmt::format(
          "parts with only a length are cut from {} lumber; give --stock FILE or a section",
          imperial ? "2x4" : "45 × 95 mm"));
    } else {
      part.thickness = imperial ? 3 * kInch / 4 : 18 * kMm;
      part.form = part.form == Form::kAny ? Form::kSheet : part.form;
      context_.warn(fmt::format(
          "parts with no thickness are taken to be {} thick; give --stock FILE or a thickness",
          format_length(part.thickness, unit_)));
    }
  }

  /// The stock that is named like the part's material, or else the stock of no material.
  const std::vector<int>& of_material(const Part& part) {
    const std::string name = to_lower(part.material);
    const auto [entry, fresh] = by_material_.try_emplace(name);
    for (int pass = 0; pass < 2 && fresh && entry->second.empty(); ++pass) {
      for (int s = 0; s < std::ssize(stock_); ++s) {
        const Stock& stock = stock_[s];
        const bool named =
            to_lower(stock.material) == name || (!name.empty() && to_lower(stock.id) == name);
        if (pass == 0 ? named : (stock.material.empty() || name.empty())) {
          entry->second.push_back(s);
        }
      }
    }
    return entry->second;
  }

  /// The stock with the least `distance`, if that is within the tolerance.
  template <class Distance>
  std::vector<int> closest(const Part& part, const Distance& distance) {
    std::vector<int> found;
    Length least = kSectionTolerance;
    for (const int s : of_material(part)) {
      const Length own = distance(stock_[s]);
      if (own < least) {
        found.clear();
        least = own;
      }
      if (own == least) {
        found.push_back(s);
      }
    }
    return found;
  }

  std::vector<int> sheets_for(const Part& part) {
    return closest(part, [&](const Stock& stock) {
      const bool sheet = stock.form != Form::kLumber && stock.width != 0 && part.width != 0;
      return sheet ? difference(part.thickness, stock.thickness) : kMaxLength;
    });
  }

  std::vector<int> lumber_for(const Part& part) {
    if (part.form == Form::kSheet) {
      return {};
    }
    return closest(part, [&](const Stock& stock) {
      const Length off = section_difference(part, stock);
      const bool board =
          stock.form == Form::kLumber || part.form == Form::kLumber ||
          (difference(part.width, stock.width) == 0 && stock.width <= kWidestLumber) ||
          (off == 0 && stock.width <= kWidestLumber) || part.width == 0;
      return stock.form != Form::kSheet && board ? off : kMaxLength;
    });
  }

  [[noreturn]] void refuse(const Part& part) {
    const std::string what =
        fmt::format("{}: part \"{}\" ({})", part.origin, part.id,
                    format_size(part.length, part.width, part.thickness, unit_));
    if (of_material(part).empty()) {
      std::set<std::string> names;
      for (const Stock& stock : stock_) {
        names.insert(stock.material);
      }
      throw InputError(fmt::format("{} is of \"{}\", but the stock has only \"{}\"", what,
                                   part.material, fmt::join(names, "\", \"")));
    }
    const int nearest = std::ranges::min(of_material(part), {}, [&](int s) {
      const Stock& stock = stock_[s];
      const bool wrong_form =
          part.form != Form::kAny && stock.form != Form::kAny && stock.form != part.form;
      const Length off = stock.form == Form::kLumber ? section_difference(part, stock)
                                                     : difference(part.thickness, stock.thickness);
      // Two inches by four, typed as if they were the real size.
      const bool nominal =
          part.thickness % kInch == 0 && part.width % kInch == 0 &&
          stock.id.starts_with(fmt::format("{}x{}-", part.thickness / kInch, part.width / kInch));
      const bool foreign = list_.built_in && (stock.length % kInch == 0) != is_imperial(unit_);
      const bool small =
          stock.length < part.length || (stock.form == Form::kSheet && stock.width < part.width);
      return std::tuple(wrong_form, foreign, !nominal, off, small, stock.cost);
    });
    throw InputError(fmt::format(
        "{} matches the section or thickness of no stock; the nearest is {}. Change the part, or "
        "list its stock {}",
        what, describe(stock_[nearest], unit_), list_.built_in ? "in a file for --stock" : "too"));
  }

  void check_alike(const Part& part, const Material& material) const {
    const Stock& first = stock_[material.stock[0]];
    for (const int s : material.stock) {
      const Stock& other = stock_[s];
      const bool lumber = material.form == Form::kLumber;
      const bool thickness_open =
          part.thickness == 0 && difference(first.thickness, other.thickness) > 0;
      if (thickness_open ||
          (lumber && part.width == 0 && difference(first.width, other.width) > 0)) {
        throw InputError(fmt::format(
            "{}: part \"{}\" could be cut from {} or from {}; give it a {} or a material",
            part.origin, part.id, describe(first, unit_), describe(other, unit_),
            thickness_open ? "thickness" : "width"));
      }
      if (part.material.empty() && to_lower(first.material) != to_lower(other.material)) {
        context_.warn(fmt::format("parts with no material may be cut from \"{}\" or from \"{}\"",
                                  first.material, other.material));
      }
    }
  }

  Material make_material(const Part& part, Form form, std::vector<int> stock) {
    if (stock.empty()) {
      refuse(part);
    }
    Material material;
    material.name = part.material;
    material.form = form;
    material.stock = std::move(stock);
    check_alike(part, material);
    material.thickness = part.thickness;
    material.width = form == Form::kLumber ? part.width : 0;
    for (const int s : material.stock) {
      material.grain = material.grain || stock_[s].grain;
      material.thickness = stock_[s].thickness != 0 ? stock_[s].thickness : material.thickness;
      material.width =
          form == Form::kLumber && stock_[s].width != 0 ? stock_[s].width : material.width;
    }
    material.thickness_given = material.thickness != 0;
    material.width_given = form == Form::kSheet || material.width != 0;
    if (!material.thickness_given) {
      material.thickness = 3 * kInch / 4;
    }
    if (!material.width_given) {
      material.width = 7 * kInch / 2;
    }
    return material;
  }

  Context& context_;
  Unit unit_;
  const StockList& list_;
  const std::vector<Stock>& stock_;
  std::map<std::string, std::vector<int>> by_material_;
};

}  // namespace

std::vector<Material> match_materials(Context& context, const Design& design,
                                      const StockList& stock) {
  return Matcher(context, design, stock).run(design.parts);
}

std::string format_size(Length length, Length width, Length thickness, Unit unit) {
  std::vector<std::string> sizes;
  for (const Length size : {length, width, thickness}) {
    if (size != 0) {
      sizes.push_back(format_number(size, unit));
    }
  }
  return fmt::format("{} {}", fmt::join(sizes, " × "), name_of(unit));
}

std::string describe(const Stock& stock, Unit unit) {
  return fmt::format("{} ({})", stock.id,
                     format_size(stock.length, stock.width, stock.thickness, unit));
}

}  // namespace dexel::plan
