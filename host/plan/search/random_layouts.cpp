#include <algorithm>

#include "host/plan/search/layouts.h"

namespace dexel::plan {
namespace {

/// Only the latest pieces stay open, so the time grows with the parts and not with their square.
constexpr std::size_t kOpenPieces = 32;

/// What both heuristics share: the order of the parts, and the choice of stock.
class Shopper {
 public:
  Shopper(const Job& job, const Bag& bag, Supply supply, Random& random)
      : job_(job),
        material_(job.materials()[job.shape(bag[0].first).material]),
        useful_(useful_stock(job, bag, supply)),
        supply_(std::move(supply)),
        random_(random) {
    random.shuffle(useful_);
    if (random.chance(0.5)) {
      std::ranges::stable_partition(useful_, [&](int s) { return job.stock()[s].cost == 0; });
    }
  }

  const Material& material() const { return material_; }
  Point room(int stock) const { return job_.usable(stock, material_); }

  /// The first stock, in this run's order of preference, that holds `size`. Or -1.
  int buy(Point size) {
    for (const int stock : useful_) {
      if (supply_[stock] > 0 && size.x <= room(stock).x && size.y <= room(stock).y) {
        take_from(supply_, stock);
        return stock;
      }
    }
    return -1;
  }

  /// Trades `stock` for the cheapest that holds `size`.
  int trade_down(int stock, Point size) {
    const auto key = [&](int s) { return std::tuple(job_.stock()[s].cost, room(s).x, room(s).y); };
    take_from(supply_, stock, -1);
    const bool exact = size == room(stock) && random_.chance(0.5);
    for (const int other : useful_) {
      if (!exact && supply_[other] > 0 && size.x <= room(other).x && size.y <= room(other).y &&
          key(other) < key(stock)) {
        stock = other;
      }
    }
    take_from(supply_, stock);
    return stock;
  }

 private:
  const Job& job_;
  const Material& material_;
  std::vector<int> useful_;
  Supply supply_;
  Random& random_;
};

class BoardFiller {
 public:
  BoardFiller(const Job& job, Shopper& shopper, Random& random, int part_count)
      : job_(job), shopper_(shopper), random_(random) {
    lanes_ = random.chance(0.4) ? 1 : 1 + random.below(std::min(part_count, 8));
    one_size_ = random.chance(0.2);
    any_pose_ = random.chance(0.1);
  }

  /// Deals the parts out over several boards, so that the boards can be cut as one stack.
  bool add(int index) {
    const Shape& shape = job_.shape(index);
    const int pose = any_pose_ ? random_.below(shape.poses.size()) : -1;
    const auto pose_on = [&](const Board& board) {
      return pose < 0 ? board.cursor.best_pose(shape) : pose;
    };
    Board* chosen = nullptr;
    const bool row_complete = boards_.size() % lanes_ == 0;
    for (std::size_t b = boards_.size() - std::min(boards_.size(), kOpenPieces); b < boards_.size();
         ++b) {
      Board& board = boards_[b];
      const bool fits =
          board.cursor.end_with(shape, pose_on(board)) <= shopper_.room(board.layout.stock).x;
      if (fits && (!one_size_ || board.layout.parts[0].shape == index) &&
          (chosen == nullptr ||
           (lanes_ > 1 && board.layout.parts.size() < chosen->layout.parts.size()))) {
        chosen = &board;
      }
    }
    if (chosen == nullptr || !row_complete) {
      if (const int stock = shopper_.buy({shape.length, 0}); stock >= 0) {
        chosen = &boards_.emplace_back(Board{{stock, {}}, {shopper_.material(), job_.shop().kerf}});
      }
    }
    if (chosen != nullptr) {
      chosen->layout.parts.push_back({index, pose_on(*chosen), {}});
      chosen->cursor.add(shape, chosen->layout.parts.back().pose);
    }
    return chosen != nullptr;
  }

  Layouts finish() {
    Layouts layouts;
    for (Board& board : boards_) {
      board.layout.stock =
          shopper_.trade_down(board.layout.stock, {board.cursor.used(), shopper_.material().width});
      layouts.push_back(std::move(board.layout));
    }
    return layouts;
  }

 private:
  struct Board {
    Layout layout;
    BoardCursor cursor;
  };

  const Job& job_;
  Shopper& shopper_;
  Random& random_;
  std::vector<Board> boards_;
  std::size_t lanes_ = 1;
  bool one_size_ = false;
  bool any_pose_ = false;
};

/// Rips each sheet into strips, and cuts the strips across. In a Point here, x runs along a strip.
class StripFiller {
 public:
  StripFiller(const Job& job, Shopper& shopper, Random& random)
      : job_(job),
        shopper_(shopper),
        along_width_(random.chance(0.4)),
        equal_only_(random.chance(0.5)) {}

  Point size_in_strip(int shape, int pose) const {
    return flip(extent_of(job_, {shape, pose, {}}));
  }

  bool add(int shape, int pose) {
    const int poses = job_.shape(shape).turns ? 2 : 1;
    for (int turn = 0; turn < poses; ++turn) {
      if (add_to_open_sheet(shape, pose ^ turn)) {
        return true;
      }
    }
    for (int turn = 0; turn < poses; ++turn) {
      if (const int stock = shopper_.buy(flip(size_in_strip(shape, pose ^ turn))); stock >= 0) {
        sheets_.push_back({{stock, {}, along_width_ ? 0 : 1}, {}, {}});
        return add_to_open_sheet(shape, pose ^ turn);
      }
    }
    return false;
  }

  Layouts finish() {
    Layouts layouts;
    for (Sheet& sheet : sheets_) {
      sheet.layout.stock = shopper_.trade_down(sheet.layout.stock, flip(sheet.used));
      layouts.push_back(std::move(sheet.layout));
    }
    return layouts;
  }

 private:
  struct Strip {
    Point next;
    Length width = 0;
  };
  struct Sheet {
    Layout layout;
    std::vector<Strip> strips;
    Point used;
  };

  Point flip(Point point) const { return along_width_ ? Point{point.y, point.x} : point; }

  bool add_to_open_sheet(int shape, int pose) {
    const Point size = size_in_strip(shape, pose);
    const Length kerf = job_.shop().kerf;
    for (std::size_t s = sheets_.size() - std::min(sheets_.size(), kOpenPieces); s < sheets_.size();
         ++s) {
      Sheet& sheet = sheets_[s];
      const Point room = flip(shopper_.room(sheet.layout.stock));
      auto strip = std::ranges::find_if(sheet.strips, [&](const Strip& open) {
        return open.next.x + size.x <= room.x &&
               (equal_only_ ? size.y == open.width : size.y <= open.width);
      });
      if (strip == sheet.strips.end()) {
        const Length y = sheet.strips.empty() ? 0 : sheet.used.y + kerf;
        if (size.x > room.x || y + size.y > room.y) {
          continue;
        }
        strip = sheet.strips.insert(strip, {{0, y}, size.y});
      }
      sheet.layout.parts.push_back({shape, pose, flip(strip->next)});
      sheet.used = {std::max(sheet.used.x, strip->next.x + size.x),
                    std::max(sheet.used.y, strip->next.y + size.y)};
      strip->next.x += size.x + kerf;
      return true;
    }
    return false;
  }

  const Job& job_;
  Shopper& shopper_;
  bool along_width_;
  bool equal_only_;
  std::vector<Sheet> sheets_;
};

struct Entry {
  int shape = 0;
  int count = 0;
  int pose = 0;
};

template <class Filler, class Add>
std::optional<Layouts> fill(Filler& filler, const std::vector<Entry>& entries, const Add& add) {
  for (const Entry& entry : entries) {
    for (int copy = 0; copy < entry.count; ++copy) {
      if (!add(entry)) {
        return std::nullopt;
      }
    }
  }
  return filler.finish();
}

}  // namespace

Supply full_supply(const Job& job) {
  Supply supply;
  for (const Stock& stock : job.stock()) {
    supply.push_back(stock.quantity);
  }
  return supply;
}

void take_from(Supply& supply, int stock, int count) {
  supply[stock] -= supply[stock] == kUnlimited ? 0 : count;
}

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

std::optional<Layouts> random_layouts(const Job& job, const Bag& bag, Supply supply,
                                      Random& random) {
  Shopper shopper(job, bag, std::move(supply), random);
  std::vector<Entry> entries;
  entries.reserve(bag.size());
  int total = 0;
  for (const auto& [shape, count] : bag) {
    entries.push_back({shape, count, 0});
    total += count;
  }
  random.shuffle(entries);
  const bool sorted = random.chance(0.7);
  if (shopper.material().form == Form::kLumber) {
    if (sorted) {
      std::ranges::stable_sort(entries, std::greater{},
                               [&](const Entry& entry) { return job.shape(entry.shape).length; });
    }
    BoardFiller filler(job, shopper, random, total);
    return fill(filler, entries, [&](const Entry& entry) { return filler.add(entry.shape); });
  }
  StripFiller filler(job, shopper, random);
  const int rule = random.below(4);  // As drawn, narrow strips, wide strips, or at random.
  for (Entry& entry : entries) {
    const Point size = filler.size_in_strip(entry.shape, 0);
    const std::array turned = {false, size.y > size.x, size.y < size.x, random.chance(0.5)};
    entry.pose = job.shape(entry.shape).turns && turned[rule] ? 1 : 0;
  }
  if (sorted) {
    std::ranges::stable_sort(entries, std::greater{}, [&](const Entry& entry) {
      const Point size = filler.size_in_strip(entry.shape, entry.pose);
      return std::pair(size.y, size.x);
    });
  }
  return fill(filler, entries,
              [&](const Entry& entry) { return filler.add(entry.shape, entry.pose); });
}

}  // namespace dexel::plan
