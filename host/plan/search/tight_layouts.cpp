#include "host/plan/search/tight_layouts.h"

#include <algorithm>

#include "cuda/cutting/board_cursor.h"

namespace dexel::plan {
namespace {

/// How much of a board a part with slanted ends is charged.
enum class Charge : std::uint8_t {
  kLeast,   ///< Its middle length. No plan does better, so this gives the lower bound.
  kNested,  ///< The same, on a board that is shorter by the slants of its two ends.
  kSafe,    ///< From long point to long point, which fits in any order.
};

/// The stock in supply that can hold at least one of the parts.
std::vector<int> useful_stock(const Job& job, const Bag& bag, const Supply& supply) {
  std::vector<int> useful;
  for (const int stock : job.materials()[job.shape(bag[0].first).material].stock) {
    if (supply[stock] > 0 && std::ranges::any_of(bag, [&](const auto& entry) {
          return job.fits(job.shape(entry.first), stock);
        })) {
      useful.push_back(stock);
    }
  }
  return useful;
}

class TightPacker {
 public:
  TightPacker(Workshop& workshop, const Bag& bag, const Supply& supply, const PackLimits& limits)
      : workshop_(workshop),
        job_(workshop.job()),
        bag_(bag),
        supply_(supply),
        limits_(limits),
        material_(job_.materials()[job_.shape(bag[0].first).material]),
        stock_(useful_stock(job_, bag, supply)) {
    for (const auto& [shape, count] : bag) {
      poses_[shape] = saw_poses(job_, job_.shape(shape));
      for (const Slant& end : job_.shape(shape).poses[0]) {
        longest_reach_ = std::max(longest_reach_, end.reach());
      }
    }
  }

  TightLayouts run() const {
    const bool covered = std::ranges::all_of(bag_, [&](const auto& entry) {
      return std::ranges::any_of(stock_,
                                 [&](int s) { return job_.fits(job_.shape(entry.first), s); });
    });
    if (!covered) {
      return {};
    }
    return material_.form == Form::kLumber ? pack_lumber() : pack_sheet_goods();
  }

 private:
  PackProblem problem_for(Charge charge) const {
    const Length kerf = job_.shop().kerf;
    PackProblem problem;
    for (const auto& [index, count] : bag_) {
      const Shape& shape = job_.shape(index);
      const auto& [start, end] = poses_.at(index)[0];
      Length length = shape.length + kerf;
      if (material_.form == Form::kLumber && charge != Charge::kLeast) {
        length += std::max(start.kerf, end.kerf) - kerf;
      }
      length -= charge == Charge::kSafe ? 0 : start.reach() + end.reach();
      problem.items.push_back({length, shape.width + kerf, count, shape.turns});
    }
    for (const int s : stock_) {
      const Point room = job_.usable(s, material_);
      const Length length = room.x + kerf - (charge == Charge::kNested ? 2 * longest_reach_ : 0);
      problem.bins.push_back({length, room.y + kerf, job_.stock()[s].cost, supply_[s]});
    }
    return problem;
  }

  TightLayouts pack_sheet_goods() const {
    const Packing packing = pack_sheets(problem_for(Charge::kSafe), limits_);
    if (!packing.found()) {
      return {};
    }
    Layouts layouts;
    for (const PackedBin& bin : packing.bins) {
      Layout layout{stock_[bin.bin], {}, 1};
      for (const PackedItem& item : bin.items) {
        layout.parts.push_back({bag_[item.item].first, item.turned ? 1 : 0, {item.x, item.y}});
      }
      if (!layout.parts.empty()) {
        layouts.push_back(std::move(layout));
      }
    }
    return {{std::move(layouts)}, packing.lower_bound};
  }

  /// Orders the parts longest first, or so that their ends nest. Those that then stick out go to
  /// `overflow`.
  Layout line_up(const PackedBin& bin, Bag& overflow) const {
    std::vector<int> shapes;
    for (const PackedItem& item : bin.items) {
      shapes.push_back(bag_[item.item].first);
    }
    std::ranges::sort(shapes, std::greater{},
                      [&](int s) { return std::pair(job_.shape(s).length, s); });
    Layout layout{stock_[bin.bin], {}};
    cutting::BoardCursor cursor;
    const auto best_pose = [&](int shape) {
      const std::vector<cutting::Pose>& poses = poses_.at(shape);
      return cursor.best_pose(poses.data(), static_cast<int>(poses.size()));
    };
    const auto waste = [&](int shape) {
      const cutting::End& start = poses_.at(shape)[best_pose(shape)].start;
      return cursor.start_for(start) + start.reach();
    };
    for (auto next = shapes.begin(); next != shapes.end(); ++next) {
      if (longest_reach_ > 0) {
        const auto snug = std::ranges::min_element(next, shapes.end(), {}, waste);
        std::rotate(next, snug, snug + 1);
      }
      const int pose = best_pose(*next);
      cutting::BoardCursor after = cursor;
      after.add(poses_.at(*next)[pose], job_.shape(*next).length);
      if (after.used() <= job_.usable(layout.stock, material_).x) {
        cursor = after;
        layout.parts.push_back({*next, pose, {}});
      } else {
        overflow.emplace_back(*next, 1);
      }
    }
    return layout;
  }

  std::optional<Layouts> boards_of(const Packing& packing) const {
    Layouts layouts;
    Bag overflow;
    Supply left = supply_;
    for (const PackedBin& bin : packing.bins) {
      if (Layout layout = line_up(bin, overflow); !layout.parts.empty()) {
        take_from(left, layout.stock);
        layouts.push_back(std::move(layout));
      }
    }
    if (!overflow.empty()) {
      const LayoutRequest request{make_bag(overflow), left, Random(limits_.seed)};
      const Layouts rest = workshop_.lay_out(std::array{&request})[0];
      if (rest.empty()) {
        return std::nullopt;
      }
      layouts.insert(layouts.end(), rest.begin(), rest.end());
    }
    return layouts;
  }

  TightLayouts pack_lumber() const {
    TightLayouts result;
    const int runs = longest_reach_ > 0 ? 3 : 1;
    for (int run = 0; run < runs; ++run) {
      const PackLimits share{limits_.device, limits_.effort / runs,
                             limits_.deadline.share(1.0 / (runs - run)), limits_.seed};
      const Packing packing = pack_bars(problem_for(static_cast<Charge>(run)), share);
      result.lower_bound = run == 0 ? packing.lower_bound : result.lower_bound;
      if (std::optional<Layouts> layouts = packing.found() ? boards_of(packing) : std::nullopt) {
        result.candidates.push_back(std::move(*layouts));
      }
    }
    return result;
  }

  Workshop& workshop_;
  const Job& job_;
  const Bag& bag_;
  const Supply& supply_;
  const PackLimits& limits_;
  const Material& material_;
  std::vector<int> stock_;
  std::map<int, std::vector<cutting::Pose>> poses_;
  Length longest_reach_ = 0;
};

}  // namespace

TightLayouts tight_layouts(Workshop& workshop, const Bag& bag, const Supply& supply,
                           const PackLimits& limits) {
  return TightPacker(workshop, bag, supply, limits).run();
}

}  // namespace dexel::plan
