#include "host/model/arrange.h"

#include <algorithm>
#include <functional>

namespace dexel {
namespace {

struct Footprint {
  std::size_t solid;
  double width;
  double depth;
  bool turned;
  double x = 0;
  double y = 0;
};

struct Layout {
  std::vector<Footprint> footprints;
  double width = 0;
  double depth = 0;
};

enum class Turning { kNever, kLongSideAlongX, kLongSideAlongY };

std::vector<Footprint> deepest_first(const std::vector<Box>& bounds, Turning turning) {
  std::vector<Footprint> footprints;
  for (std::size_t i = 0; i < bounds.size(); ++i) {
    const Vec3 size = bounds[i].size();
    const bool turn = (turning == Turning::kLongSideAlongX && size.y > size.x) ||
                      (turning == Turning::kLongSideAlongY && size.x > size.y);
    footprints.push_back({i, turn ? size.y : size.x, turn ? size.x : size.y, turn});
  }
  std::ranges::stable_sort(footprints, std::greater(), &Footprint::depth);
  return footprints;
}

/// First-fit shelf packing: each footprint goes in the first row with room for it.
Layout in_rows(std::vector<Footprint> footprints, double row_width, double gap) {
  struct Row {
    double y;
    double next_x;
  };
  Layout layout;
  std::vector<Row> rows;
  for (Footprint& f : footprints) {
    auto row = std::ranges::find_if(rows, [&](Row r) { return r.next_x + f.width <= row_width; });
    if (row == rows.end()) {
      row = rows.insert(row, {rows.empty() ? 0 : layout.depth + gap, 0});
    }
    f.x = row->next_x;
    f.y = row->y;
    row->next_x += f.width + gap;
    layout.width = std::max(layout.width, f.x + f.width);
    layout.depth = std::max(layout.depth, f.y + f.depth);
  }
  layout.footprints = std::move(footprints);
  return layout;
}

Layout tightest_layout(const std::vector<Box>& bounds, const Plate& plate) {
  const auto plate_scale = [&](const Layout& layout) {
    return std::max(layout.width / plate.width_mm, layout.depth / plate.depth_mm);
  };
  Layout best{{}, HUGE_VAL, HUGE_VAL};
  for (const Turning turning :
       {Turning::kNever, Turning::kLongSideAlongX, Turning::kLongSideAlongY}) {
    const std::vector<Footprint> footprints = deepest_first(bounds, turning);
    // Each round's rows are a little narrower than the last layout, until single solids fill them.
    for (double row_width = HUGE_VAL;;) {
      Layout layout = in_rows(footprints, row_width, plate.gap_mm);
      const bool narrowest = !(layout.width <= row_width && layout.width > 0);
      row_width = 0.995 * layout.width;
      if (plate_scale(layout) < plate_scale(best)) {
        best = std::move(layout);
      }
      if (narrowest) {
        break;
      }
    }
  }
  return best;
}

}  // namespace

Solid arrange(const std::vector<Solid>& solids, const std::vector<Box>& bounds,
              const Plate& plate) {
  const Layout layout = tightest_layout(bounds, plate);
  const Affine quarter_turn = Affine::frame({0, 1, 0}, {-1, 0, 0}, {0, 0, 1});
  Solid all;
  std::vector<NodeId> roots;
  for (const Footprint& f : layout.footprints) {
    const Box& box = bounds[f.solid];
    const Vec3 foot{box.center().x, box.center().y, box.min.z};
    const Vec3 place{f.x + (f.width - layout.width) / 2, f.y + (f.depth - layout.depth) / 2, 0};
    roots.push_back(
        all.add(solids[f.solid], Affine::translation(place) * (f.turned ? quarter_turn : Affine{}) *
                                     Affine::translation(-foot)));
  }
  all.add(Operation::kUnion, std::move(roots));
  return all;
}

}  // namespace dexel
