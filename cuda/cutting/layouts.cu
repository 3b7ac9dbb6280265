#include "cuda/cutting/board_cursor.h"
#include "cuda/cutting/shopper.h"
#include "cuda/cutting/sorting.h"

namespace dexel::cutting::DEXEL_BACKEND {
namespace {

/// Only the latest pieces stay open, so the time grows with the parts and not with their square.
constexpr int kOpenPieces = 32;

struct OpenBoard {
  BoardCursor cursor;
  int first_shape;
};

/// Here, x runs along the strips.
struct OpenSheet {
  Point used;
  int first_strip;
};

struct Strip {
  Point next;
  Length width;
  int following;  ///< On the same sheet, or -1.
};

/// Each has an item for every part of every attempt.
struct BenchArrays {
  Piece* pieces;
  LaidPart* parts;
  OpenBoard* boards;
  OpenSheet* sheets;
  Strip* strips;
};

/// One attempt's stretch of the arrays.
struct Bench {
  const BenchArrays& arrays;
  int next_piece;
  int next_part;

  DEXEL_DEVICE int open(int stock, int first_axis) {
    arrays.pieces[next_piece] = {stock, 0, first_axis, 0};
    return next_piece++;
  }

  DEXEL_DEVICE void put(int piece, Placement placement) {
    arrays.parts[next_part++] = {placement, piece};
    ++arrays.pieces[piece].parts;
  }
};

/// Largest first, and otherwise in their present order.
template <class SizeOf>
DEXEL_DEVICE void sort_lots(Span<Lot> lots, SizeOf size_of) {
  for (int k = 0; k < lots.size(); ++k) {
    lots[k].rank = k;
  }
  sort_in_place(lots.data(), static_cast<int>(lots.size()), [&](const Lot& a, const Lot& b) {
    return is_larger(size_of(a), size_of(b), a.rank < b.rank);
  });
}

/// Deals the parts out over several boards, so that the boards can be cut as one stack.
class BoardFiller {
 public:
  DEXEL_DEVICE BoardFiller(const Catalogue& catalogue, Shopper& shopper, Bench& bench, Dice& dice)
      : catalogue_(catalogue),
        shopper_(shopper),
        bench_(bench),
        dice_(dice),
        first_(bench.next_piece) {}

  DEXEL_DEVICE void prepare(Span<Lot> lots, bool sorts) {
    if (sorts) {
      sort_lots(lots, [&](const Lot& lot) { return catalogue_.shapes[lot.shape].size; });
    }
    int parts = 0;
    for (int k = 0; k < lots.size(); ++k) {
      parts += lots[k].count;
    }
    stack_ = dice_.chance(0.4) ? 1 : 1 + dice_.below(dexel::min(parts, 8));
    one_size_ = dice_.chance(0.2);
    any_pose_ = dice_.chance(0.1);
  }

  DEXEL_DEVICE bool add(const Lot& lot) {
    const Shape shape = catalogue_.shapes[lot.shape];
    const Pose* poses = &catalogue_.poses[shape.poses.first];
    const int drawn = any_pose_ ? dice_.below(shape.poses.count) : -1;
    const auto pose_on = [&](int board) {
      return drawn < 0 ? bench_.arrays.boards[board].cursor.best_pose(poses, shape.poses.count)
                       : drawn;
    };
    int chosen = -1;
    for (int b = dexel::max(first_, bench_.next_piece - kOpenPieces); b < bench_.next_piece; ++b) {
      const OpenBoard& board = bench_.arrays.boards[b];
      if ((chosen < 0 ||
           (stack_ > 1 && bench_.arrays.pieces[b].parts < bench_.arrays.pieces[chosen].parts)) &&
          (!one_size_ || board.first_shape == lot.shape) &&
          board.cursor.start_for(poses[pose_on(b)].start) + shape.size.x <=
              shopper_.room(bench_.arrays.pieces[b].stock).x) {
        chosen = b;
      }
    }
    if (chosen < 0 || (bench_.next_piece - first_) % stack_ != 0) {
      if (const int stock = shopper_.buy({shape.size.x, 0}); stock >= 0) {
        chosen = bench_.open(stock, 0);
        bench_.arrays.boards[chosen] = {{}, lot.shape};
      }
    }
    if (chosen >= 0) {
      const int pose = pose_on(chosen);
      bench_.put(chosen, {lot.shape, pose, {}});
      bench_.arrays.boards[chosen].cursor.add(poses[pose], shape.size.x);
    }
    return chosen >= 0;
  }

  DEXEL_DEVICE Point used(int piece) const {
    return {bench_.arrays.boards[piece].cursor.used(),
            shopper_.room(bench_.arrays.pieces[piece].stock).y};
  }

 private:
  const Catalogue& catalogue_;
  Shopper& shopper_;
  Bench& bench_;
  Dice& dice_;
  int first_;
  int stack_ = 1;
  bool one_size_ = false;
  bool any_pose_ = false;
};

/// Rips each sheet into strips, and cuts the strips across.
class StripFiller {
 public:
  DEXEL_DEVICE StripFiller(const Catalogue& catalogue, Shopper& shopper, Bench& bench, Dice& dice)
      : catalogue_(catalogue),
        shopper_(shopper),
        bench_(bench),
        dice_(dice),
        first_(bench.next_piece) {}

  DEXEL_DEVICE void prepare(Span<Lot> lots, bool sorts) {
    along_width_ = dice_.chance(0.4);
    equal_only_ = dice_.chance(0.5);
    const int rule = dice_.below(4);  // As drawn, narrow strips, wide strips, or at random.
    for (int k = 0; k < lots.size(); ++k) {
      const Point size = size_in_strip(lots[k].shape, 0);
      const bool luck = dice_.chance(0.5);
      const bool turned =
          (rule == 1 && size.y > size.x) || (rule == 2 && size.y < size.x) || (rule == 3 && luck);
      lots[k].pose = catalogue_.shapes[lots[k].shape].turns && turned ? 1 : 0;
    }
    if (sorts) {
      sort_lots(lots,
                [&](const Lot& lot) { return size_in_strip(lot.shape, lot.pose).flipped(true); });
    }
  }

  /// Tries each pose on the open sheets, and then each on a new one.
  DEXEL_DEVICE bool add(const Lot& lot) {
    const int poses = catalogue_.shapes[lot.shape].turns ? 2 : 1;
    for (int turn = 0; turn < 2 * poses; ++turn) {
      const int pose = lot.pose ^ (turn % poses);
      if (turn >= poses) {
        const int stock = shopper_.buy(size_in_strip(lot.shape, pose).flipped(along_width_));
        if (stock < 0) {
          continue;
        }
        bench_.arrays.sheets[bench_.open(stock, along_width_ ? 0 : 1)] = {{}, -1};
      }
      if (add_to_open_sheet(lot.shape, pose)) {
        return true;
      }
    }
    return false;
  }

  DEXEL_DEVICE Point used(int piece) const {
    return bench_.arrays.sheets[piece].used.flipped(along_width_);
  }

 private:
  DEXEL_DEVICE Point size_in_strip(int shape, int pose) const {
    return catalogue_.shapes[shape].size.flipped((pose != 0) != along_width_);
  }

  DEXEL_DEVICE bool add_to_open_sheet(int shape, int pose) {
    const Point size = size_in_strip(shape, pose);
    for (int s = dexel::max(first_, bench_.next_piece - kOpenPieces); s < bench_.next_piece; ++s) {
      OpenSheet& sheet = bench_.arrays.sheets[s];
      const Point room = shopper_.room(bench_.arrays.pieces[s].stock).flipped(along_width_);
      int* link = &sheet.first_strip;
      while (*link >= 0 && !takes(bench_.arrays.strips[*link], size, room)) {
        link = &bench_.arrays.strips[*link].following;
      }
      if (*link < 0) {
        const Length y = sheet.first_strip < 0 ? 0 : sheet.used.y + catalogue_.kerf;
        if (size.x > room.x || y + size.y > room.y) {
          continue;
        }
        *link = bench_.next_part;
        bench_.arrays.strips[*link] = {{0, y}, size.y, -1};
      }
      Point& next = bench_.arrays.strips[*link].next;
      bench_.put(s, {shape, pose, next.flipped(along_width_)});
      sheet.used = {dexel::max(sheet.used.x, next.x + size.x),
                    dexel::max(sheet.used.y, next.y + size.y)};
      next.x += size.x + catalogue_.kerf;
      return true;
    }
    return false;
  }

  DEXEL_DEVICE bool takes(const Strip& strip, Point size, Point room) const {
    return strip.next.x + size.x <= room.x &&
           (equal_only_ ? size.y == strip.width : size.y <= strip.width);
  }

  const Catalogue& catalogue_;
  Shopper& shopper_;
  Bench& bench_;
  Dice& dice_;
  int first_;
  bool along_width_ = false;
  bool equal_only_ = false;
};

/// False if the supply runs out.
template <class Filler>
DEXEL_DEVICE bool fill_stock(const Catalogue& catalogue, Span<Lot> lots, Shopper& shopper,
                             Bench& bench, Dice& dice) {
  const int first = bench.next_piece;
  Filler filler(catalogue, shopper, bench, dice);
  dice.shuffle(lots.data(), lots.size());
  filler.prepare(lots, dice.chance(0.7));
  // One loop over all parts, so that the lanes of a warp stay in step however their lots differ.
  for (int k = 0, copies = 0; k < lots.size();) {
    if (!filler.add(lots[k])) {
      return false;
    }
    copies = copies + 1 == lots[k].count ? 0 : copies + 1;
    k += copies == 0 ? 1 : 0;
  }
  for (int piece = first; piece < bench.next_piece; ++piece) {
    int& stock = bench.arrays.pieces[piece].stock;
    stock = shopper.trade_down(stock, filler.used(piece), dice);
  }
  const int style = dice.chance(0.7) ? 0 : 1 + dice.below(3);
  for (int piece = first; piece < bench.next_piece; ++piece) {
    bench.arrays.pieces[piece].style = style;
  }
  return true;
}

}  // namespace

void lay_out(Device& device, const Catalogue& catalogue, const LayingOut& work) {
  const Index stocks = catalogue.stock.size();
  Buffer<OpenBoard> board_buffer(device, work.parts.size());
  Buffer<OpenSheet> sheet_buffer(device, work.parts.size());
  Buffer<Strip> strip_buffer(device, work.parts.size());
  Buffer<int> order_buffer(device, 2 * work.supplies.size());
  const BenchArrays arrays{work.pieces.data(), work.parts.data(), board_buffer.data(),
                           sheet_buffer.data(), strip_buffer.data()};
  int* orders = order_buffer.data();
  const auto attempt_one = [=] DEXEL_DEVICE(Index i) {
    Attempt attempt = work.attempts[i];
    Bench bench{arrays, attempt.first_part, attempt.first_part};
    const Span<Lot> all = work.lots.subspan(attempt.lots.first, attempt.lots.count);
    const auto material_of = [&](Index k) { return catalogue.shapes[all[k].shape].material; };
    bool is_done = true;
    for (Index first = 0, end = 0; first < all.size() && is_done; first = end) {
      while (end < all.size() && material_of(end) == material_of(first)) {
        ++end;
      }
      const Span<Lot> lots = all.subspan(first, end - first);
      Shopper shopper(catalogue, lots, &work.supplies[i * stocks], orders + 2 * i * stocks,
                      attempt.dice);
      is_done = catalogue.materials[material_of(first)].is_lumber
                    ? fill_stock<BoardFiller>(catalogue, lots, shopper, bench, attempt.dice)
                    : fill_stock<StripFiller>(catalogue, lots, shopper, bench, attempt.dice);
    }
    work.attempts[i].pieces = is_done ? bench.next_piece - attempt.first_part : 0;
  };
  for_each(device, "lay out parts", work.attempts.size(), attempt_one,
           1 + 512 * work.attempts.size() / (work.parts.size() + 1));
}

}  // namespace dexel::cutting::DEXEL_BACKEND
