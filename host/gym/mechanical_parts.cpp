// Families of parts. Each starts with one body and tries its features in turn; one that would
// split the part or miss it is left out.
#include "host/gym/design_builder.h"
#include "host/gym/generate.h"

namespace dexel::cad {
namespace {

std::vector<Loop> holes_at(const std::vector<Vec2>& centers, double diameter) {
  std::vector<Loop> holes;
  for (const Vec2 center : centers) {
    holes.push_back(circle_loop(center, diameter / 2));
  }
  return holes;
}

/// The outermost are `span` apart. With `rim_only`, the inner ones are left out.
std::vector<Vec2> grid_pattern(Vec2 span, int columns, int rows, bool rim_only = true) {
  const auto share = [](int i, int count) { return count > 1 ? i / (count - 1.0) - 0.5 : 0.0; };
  std::vector<Vec2> centers;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      if (!rim_only || row == 0 || column == 0 || row == rows - 1 || column == columns - 1) {
        centers.push_back({span.x * share(column, columns), span.y * share(row, rows)});
      }
    }
  }
  return centers;
}

std::vector<Vec2> ring_pattern(double radius, int count) {
  std::vector<Vec2> centers;
  for (int i = 0; i < count; ++i) {
    centers.push_back(direction(360.0 * i / count) * radius);
  }
  return centers;
}

/// Works in the part's own axes. `top_` is its xy plane, `front_` its zx plane, `side_` its yz.
class PartMaker {
 public:
  PartMaker(Modeler& modeler, Dice& dice, const char* name)
      : dice_(dice),
        builder_(modeler, name),
        top_(dice.named_frame()),
        front_{{}, top_.z_axis, top_.x_axis, top_.y_axis},
        side_{{}, top_.y_axis, top_.z_axis, top_.x_axis} {}

  const Sequence& sequence() const { return builder_.sequence(); }

  void plate() {
    const Vec2 size{dice_.round(50, 160, 5), dice_.round(40, 100, 5)};
    const double thickness = dice_.round(3, 16, 1);
    const double bolt = dice_.pick({3.0, 4.0, 5.0});
    const double corner = dice_.chance(0.5) ? dice_.round(2, 6, 1) : 0;
    const int columns = dice_.whole(2, 4);
    const std::vector<Vec2> bolts = grid_pattern(size - Vec2{3 * bolt, 3 * bolt}, columns, 2);
    const bool drilled_later = dice_.chance(0.5);
    start(rectangle_loop({0, 0}, size, corner),
          drilled_later ? std::vector<Loop>() : holes_at(bolts, bolt), thickness);
    if (drilled_later) {
      cut(top_, holes_at(bolts, bolt), thickness, 0);
    }
    if (dice_.chance(0.3)) {
      cut(top_, holes_at(bolts, 1.8 * bolt), thickness,
          thickness - dice_.round(1, thickness / 2, 0.5));
    }
    // One or two features share the field between the rows of bolts.
    const int fields = dice_.whole(1, 2);
    const Vec2 field{(size.x - 10) / fields - 4, size.y - 6 * bolt};
    for (const Vec2 center : grid_pattern({(size.x - 10) / 2, 0}, fields, 1)) {
      plate_feature(center, field, thickness);
    }
    if (thickness >= 8 && dice_.chance(0.4)) {
      cut(side_, {circle_loop({0, thickness / 2}, 2)}, size.x / 2,
          dice_.chance(0.5) ? -size.x / 2 : size.x / 4);
    }
  }

  void shaft() {
    double radius = dice_.round(6, 20, 0.5);
    double length = dice_.round(10, 60, 1);
    const double first_length = length;
    const double first_radius = radius;
    const bool has_head = dice_.chance(0.25);
    start(has_head ? polygon_loop(ring_pattern(radius, 6)) : circle_loop({0, 0}, radius), {},
          length);
    for (int steps = dice_.whole(1, 3); steps > 0; --steps) {
      radius = dice_.round(0.55 * radius, 0.8 * radius, 0.25);
      const double step = dice_.round(5, 40, 1);
      join(top_, {circle_loop({0, 0}, radius)}, length, length + step);
      length += step;
    }
    if (dice_.chance(0.4)) {
      const double bore = dice_.round(0.3 * radius, 0.7 * radius, 0.25);
      cut(top_, {circle_loop({0, 0}, bore)}, 0, dice_.chance(0.6) ? length : first_length / 2);
    }
    const double middle = first_length / 2;
    if (dice_.chance(0.4)) {
      cut(front_, {circle_loop({middle, 0}, dice_.round(1, first_radius / 4, 0.25))}, first_radius,
          -first_radius);
    } else if (!has_head && dice_.chance(0.5)) {
      const Loop keyway = slot_loop({middle - first_length / 5, 0}, {middle + first_length / 5, 0},
                                    std::min(first_radius / 4, first_length / 5));
      cut(front_, {keyway}, first_radius, 0.75 * first_radius);
    }
    if (dice_.chance(0.3)) {
      cut(top_, {rectangle_loop({1.25 * radius, 0}, {radius, 2 * radius})}, length, length - 4);
    }
  }

  void flange() {
    const double radius = dice_.round(20, 70, 2.5);
    const double thickness = dice_.round(3, 12, 1);
    const double hub = dice_.round(0.3 * radius, 0.5 * radius, 0.5);
    const double height = thickness + dice_.round(6, 25, 1);
    const double bore = dice_.round(0.4 * hub, 0.7 * hub, 0.5);
    const std::vector<Vec2> bolts = ring_pattern(0.75 * radius, dice_.pick({3, 4, 6, 8}));
    start(circle_loop({0, 0}, radius), holes_at(bolts, dice_.round(3, radius / 5, 0.5)), thickness);
    if (dice_.chance(0.85)) {
      join(top_, {circle_loop({0, 0}, hub)}, thickness, height);
    }
    cut(top_, {circle_loop({0, 0}, bore)}, 0, height);
    if (dice_.chance(0.35)) {
      cut(top_, {rectangle_loop({bore, 0}, {bore / 2, bore / 2})}, 0, height);
    }
    if (dice_.chance(0.4)) {
      cut(front_, {circle_loop({(thickness + height) / 2, 0}, std::min(2.0, bore / 2))}, 0, hub);
    }
    if (dice_.chance(0.3)) {
      cut(top_, {circle_loop({0, 0}, 0.9 * hub)}, 0, dice_.round(1, thickness / 2, 0.5));
    }
  }

  void bracket() {
    const double foot = dice_.round(30, 80, 5);
    const double rise = dice_.round(25, 80, 5);
    const double wall = dice_.round(2, 6, 1);
    const double width = dice_.round(20, 60, 5);
    const bool is_channel = dice_.chance(0.35);
    std::vector<Vec2> section{{wall, wall}, {wall, rise}, {0, rise}, {0, 0}, {foot, 0}};
    if (is_channel) {
      section.insert(section.end(), {{foot, rise}, {foot - wall, rise}});
    }
    section.push_back({is_channel ? foot - wall : foot, wall});
    start(polygon_loop(section), {}, width);
    const double bolt = dice_.pick({3.0, 4.0, 5.0});
    const std::vector<double> places =
        width >= 30 ? std::vector{width / 4, 3 * width / 4} : std::vector{width / 2};
    const bool slotted = dice_.chance(0.4);
    std::vector<Loop> in_foot;
    std::vector<Loop> in_wall;
    for (const double z : places) {
      in_foot.push_back(slotted ? slot_loop({z, 0.45 * foot}, {z, 0.7 * foot}, bolt / 2)
                                : circle_loop({z, 0.6 * foot}, bolt / 2));
      in_wall.push_back(circle_loop({0.7 * rise, z}, bolt / 2));
    }
    cut(front_, in_foot, 0, wall);
    if (dice_.chance(0.8)) {
      cut(side_, in_wall, 0, foot);
    }
    if (!is_channel && places.size() == 2 && dice_.chance(0.5)) {
      join(top_, {polygon_loop({{wall, wall}, {0.7 * foot, wall}, {wall, 0.7 * rise}})},
           width / 2 - 1.5, width / 2 + 1.5);
    }
  }

  void enclosure() {
    const Vec2 size{dice_.round(40, 120, 5), dice_.round(35, 80, 5)};
    const double height = dice_.round(15, 45, 5);
    const double wall = dice_.round(1.5, 4, 0.5);
    const double corner = dice_.chance(0.5) ? wall + dice_.round(1, 4, 1) : 0;
    const Vec2 inside = size - Vec2{2 * wall, 2 * wall};
    start(rectangle_loop({0, 0}, size, corner), {}, height);
    cut(top_, {rectangle_loop({0, 0}, inside, std::max(0.0, corner - wall))}, height, wall);
    if (dice_.chance(0.6)) {
      const std::vector<Vec2> posts = grid_pattern(inside - Vec2{12, 12}, 2, 2);
      const double top = wall + dice_.round(3, height / 2, 1);
      join(top_, holes_at(posts, 6), wall, top);
      cut(top_, holes_at(posts, 2.5), top, dice_.chance(0.5) ? wall : 0);
    }
    if (dice_.chance(0.6)) {
      const Vec2 at{0, 0.6 * height};
      const Loop port = dice_.chance(0.5) ? circle_loop(at, 0.2 * height)
                                          : rectangle_loop(at, {12, 0.3 * height});
      cut(side_, {port}, size.x / 2, inside.x / 2);
    }
    if (dice_.chance(0.3)) {
      std::vector<Loop> vents;
      for (const Vec2 at : grid_pattern({inside.x / 3, 0}, dice_.whole(2, 4), 1)) {
        vents.push_back(slot_loop(at - Vec2{0, inside.y / 6}, at + Vec2{0, inside.y / 6}, 1));
      }
      cut(top_, vents, 0, wall);
    }
  }

  void link() {
    const Vec2 end{dice_.round(15, 60, 2.5), 0};
    const double radius = dice_.round(4, 9, 0.5);
    const double thickness = dice_.round(2, 8, 1);
    const double pin = dice_.round(0.6 * radius, 1.1 * radius, 0.5);
    const std::vector<Vec2> eyes{end * -1, end};
    const bool has_bosses = dice_.chance(0.5);
    start(slot_loop(eyes[0], eyes[1], radius),
          has_bosses ? std::vector<Loop>() : holes_at(eyes, pin), thickness);
    if (has_bosses) {
      const double top = thickness + dice_.round(1, 8, 1);
      join(top_, holes_at(eyes, 2 * radius), thickness, top);
      cut(top_, holes_at(eyes, pin), 0, top);
    }
    if (dice_.chance(0.4)) {
      const Vec2 half{(end.x - radius) / 2, 0};
      cut(top_, {slot_loop(half * -1, half, radius / 3)}, thickness,
          dice_.chance(0.5) ? 0 : thickness / 2);
    }
  }

 private:
  void plate_feature(Vec2 center, Vec2 field, double thickness) {
    const Vec2 size{dice_.round(0.5 * field.x, field.x, 1), dice_.round(0.5 * field.y, field.y, 1)};
    const double least = std::min(size.x, size.y);
    const double top = thickness + dice_.round(2, 20, 1);
    const int kind = dice_.whole(0, 4);
    if (kind == 0) {
      const Loop pocket = rectangle_loop(center, size, dice_.chance(0.5) ? least / 4 : 0);
      cut(top_, {pocket}, thickness, dice_.chance(0.3) ? 0 : dice_.round(1, thickness - 1, 0.5));
    } else if (kind == 1) {
      join(top_, {circle_loop(center, least / 2)}, thickness, top);
      cut(top_, {circle_loop(center, least / 4)}, top, dice_.chance(0.7) ? 0 : thickness);
    } else if (kind == 2) {
      const Vec2 half{size.x / 2 - least / 4, 0};
      cut(top_, {slot_loop(center - half, center + half, least / 4)}, thickness, 0);
    } else if (kind == 3) {
      join(top_, {rectangle_loop(center, size)}, thickness, top);
      const Vec2 at{center.y, (thickness + top) / 2};
      const double radius = std::min(size.y, top - thickness) / 4;
      cut(side_, {circle_loop(at, radius)}, center.x - size.x / 2, center.x + size.x / 2);
    } else {
      std::vector<Vec2> centers = grid_pattern(size * 0.7, dice_.whole(2, 3), 2, false);
      std::ranges::transform(centers, centers.begin(), [&](Vec2 at) { return at + center; });
      cut(top_, holes_at(centers, least / 4), thickness, 0);
    }
  }

  void start(const Loop& outline, const std::vector<Loop>& holes, double height) {
    if (!builder_.add(top_, {make_profile(outline, holes)}, 0, height, BodyOperation::kNewBody)) {
      throw Error("OpenCASCADE could not build a part's first extrude");
    }
  }

  void apply(BodyOperation operation, const Frame& frame, const std::vector<Loop>& loops,
             double from, double to) {
    std::vector<Profile> profiles;
    for (const Loop& loop : loops) {
      profiles.push_back(make_profile(loop));
    }
    builder_.add(frame, std::move(profiles), from, to, operation);
  }

  void join(const Frame& frame, const std::vector<Loop>& loops, double from, double to) {
    apply(BodyOperation::kJoin, frame, loops, from, to);
  }

  void cut(const Frame& frame, const std::vector<Loop>& loops, double from, double to) {
    apply(BodyOperation::kCut, frame, loops, from, to);
  }

  Dice& dice_;
  DesignBuilder builder_;
  Frame top_;
  Frame front_;
  Frame side_;
};

}  // namespace

Sequence mechanical_design(Modeler& modeler, uint64_t seed) {
  using Family = std::pair<const char*, void (PartMaker::*)()>;
  Dice dice(seed);
  const auto [name, make] = dice.pick<Family>({{"Plate", &PartMaker::plate},
                                               {"Stepped shaft", &PartMaker::shaft},
                                               {"Flange", &PartMaker::flange},
                                               {"Bracket", &PartMaker::bracket},
                                               {"Enclosure", &PartMaker::enclosure},
                                               {"Link", &PartMaker::link}});
  PartMaker maker(modeler, dice, name);
  (maker.*make)();
  return maker.sequence();
}

}  // namespace dexel::cad
