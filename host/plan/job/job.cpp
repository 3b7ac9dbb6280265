#include "host/plan/job/job.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "host/support/text.h"

namespace dexel::plan {
namespace {

Ends rolled_a_quarter(const Ends& ends) {
  return {{{ends[0].through, -ends[0].across}, {ends[1].through, -ends[1].across}}};
}

std::vector<Ends> poses_of(Ends ends, bool square_section) {
  std::set<Ends> poses;
  for (int quarter = 0; quarter < 4; ++quarter, ends = rolled_a_quarter(ends)) {
    if (quarter % 2 == 0 || square_section) {
      poses.insert(ends);
      poses.insert({{{ends[1].across, -ends[1].through}, {ends[0].across, -ends[0].through}}});
    }
  }
  return {poses.begin(), poses.end()};
}

/// Keeps the angles where the stock's section differs a little from the part's.
Ends scaled_to(const Material& material, const Part& part, Ends ends) {
  Length width = part.width;
  Length thickness = part.thickness;
  if (std::abs(width - material.width) > std::abs(thickness - material.width) && thickness != 0) {
    ends = rolled_a_quarter(ends);
    std::swap(width, thickness);
  }
  const auto scaled = [](Length run, Length from, Length to) {
    return run == 0
               ? 0
               : static_cast<double>(run) * static_cast<double>(to) / static_cast<double>(from);
  };
  for (Slant& end : ends) {
    end = Slant::rounded(scaled(end.across, width, material.width),
                         scaled(end.through, thickness, material.thickness));
  }
  return ends;
}

}  // namespace

Bag make_bag(Bag entries) {
  if (!std::ranges::is_sorted(entries, {}, &Bag::value_type::first)) {
    std::ranges::sort(entries, {}, &Bag::value_type::first);
  }
  std::size_t size = 0;
  for (const auto& [shape, count] : entries) {
    if (size > 0 && entries[size - 1].first == shape) {
      entries[size - 1].second += count;
    } else {
      entries[size++] = {shape, count};
    }
  }
  entries.resize(size);
  std::erase_if(entries, [](const auto& entry) { return entry.second == 0; });
  return entries;
}

Job::Job(Context& context, Design design, const StockList& stock, Shop shop, bool keep_grain)
    : design_(std::move(design)),
      stock_(stock.items),
      shop_(std::move(shop)),
      keep_grain_(keep_grain) {
  for (Material material : match_materials(context, design_, stock)) {
    const std::string spelled = material.name;
    const auto known = std::ranges::find_if(materials_, [&](const Material& other) {
      material.name = to_lower(other.name) == to_lower(spelled) ? other.name : spelled;
      return material == other;
    });
    material_of_part_.push_back(static_cast<int>(known - materials_.begin()));
    if (known == materials_.end()) {
      material.name = spelled;
      materials_.push_back(std::move(material));
    }
  }
}

Point Job::usable(int stock, const Material& material) const {
  return cutting::usable({{stock_[stock].length, stock_[stock].width}, trim(stock), 0},
                         {material.thickness, material.width, material.form == Form::kLumber, {}});
}

bool Job::fits(const Shape& shape, int stock) const {
  return cutting::fits({shape.length, shape.width}, shape.turns,
                       usable(stock, materials_[shape.material]));
}

Shape Job::make_shape(const Piece& piece) const {
  const Part& part = design_.parts[piece.part];
  const int index = material_of_part_[piece.part];
  const Material& material = materials_[index];
  if (material.form == Form::kLumber) {
    const Ends ends = scaled_to(material, part, piece.ends);
    return {index,
            piece.length,
            material.width,
            poses_of(ends, material.width == material.thickness),
            {}};
  }
  const bool turns = !keep_grain_ && !part.grain.value_or(material.grain);
  // A sheet part can be turned over and end for end, but not on edge.
  return {index, piece.length, part.width, {poses_of(piece.ends, false)[0]}, part.outline, turns};
}

int Job::shape_of(const Piece& piece) {
  const auto [known, fresh_piece] =
      shape_of_piece_.try_emplace({piece.part, piece.length, piece.ends});
  if (fresh_piece) {
    const Shape shape = make_shape(piece);
    const auto [entry, fresh] = shape_index_.try_emplace(shape, static_cast<int>(shapes_.size()));
    if (fresh) {
      shapes_.push_back(shape);
      can_be_made_.push_back(ends_fit(shape.poses[0], shape.length) &&
                             std::ranges::any_of(materials_[shape.material].stock,
                                                 [&](int stock) { return fits(shape, stock); }));
    }
    known->second = entry->second;
  }
  return known->second;
}

std::optional<Bag> Job::bag_of(const Choice& choice) {
  Bag entries;
  for (const Piece& piece : pieces_of(design_, choice)) {
    entries.emplace_back(shape_of(piece), design_.parts[piece.part].quantity);
    if (!can_be_made_[entries.back().first]) {
      return std::nullopt;
    }
  }
  return entries.empty() ? std::nullopt : std::optional(make_bag(std::move(entries)));
}

void Job::explain_misfit(const Choice& choice) {
  for (const Piece& piece : pieces_of(design_, choice)) {
    const int index = shape_of(piece);
    if (can_be_made_[index]) {
      continue;
    }
    const Part& part = design_.parts[piece.part];
    Shape shape = shapes_[index];
    const Material& material = materials_[shape.material];
    const std::string what =
        fmt::format("{}: part \"{}\" ({})", part.origin, id_of(design_, piece),
                    format_size(piece.length, part.width, part.thickness, unit()));
    if (!ends_fit(shape.poses[0], shape.length)) {
      throw InputError(what + " is too short for the angles of its ends");
    }
    const auto excess = [&](int s, Length along, Length across) {
      const Point room = usable(s, material);
      return std::max<Length>(0, along - room.x) + std::max<Length>(0, across - room.y);
    };
    const int nearest = std::ranges::min(material.stock, {}, [&](int s) {
      const Length turned = shape.turns ? excess(s, shape.width, shape.length) : 2 * kMaxLength;
      return std::min(excess(s, shape.length, shape.width), turned);
    });
    const Length off = 2 * trim(nearest);
    Shape untrimmed = shape;
    untrimmed.length -= off;
    untrimmed.width -= material.form == Form::kSheet ? off : 0;
    shape.turns = material.form == Form::kSheet;
    std::string advice;
    if (off > 0 && fits(untrimmed, nearest)) {
      advice = fmt::format(". It would fit but for the trim of {}; use --trim 0",
                           format_length(trim(nearest), unit()));
    } else if (std::ranges::any_of(material.stock, [&](int s) { return fits(shape, s); })) {
      advice = fmt::format(". It would fit turned, but {} forbids that",
                           keep_grain_ ? "--no-rotate" : "its grain");
    }
    throw InputError(fmt::format("{} fits no stock; the nearest is {}{}", what,
                                 describe(stock_[nearest], unit()), advice));
  }
  throw InputError(fmt::format("{}: the joints leave nothing of the parts", design_.name));
}

}  // namespace dexel::plan
