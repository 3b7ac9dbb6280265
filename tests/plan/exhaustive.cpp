// Shares no code with the planner. Lengths are inches, and the frame is of 2x4 laid flat.
#include <algorithm>
#include <cmath>
#include <set>

#include "tests/plan/planning.h"

namespace dexel::plan {
namespace {

constexpr double kHalfWidth = 1.75;
constexpr double kKerf = 0.125;

/// An end is square (0) or leans one way or the other (1, -1).
struct Rail {
  double length;
  int start;
  int end;
  auto operator<=>(const Rail&) const = default;
};

/// A cut, by the long points of the pieces on its two sides.
struct Notch {
  double left_end;
  double right_start;
  bool mitred;
  bool measured;
  auto operator<=>(const Notch&) const = default;
};

struct Stick {
  double from;
  double to;
  std::vector<Notch> cuts;
  auto operator<=>(const Stick&) const = default;
};

class Exhaustion {
 public:
  std::vector<std::array<double, 3>> front;

  void share_out(const std::vector<Rail>& rails, std::vector<Stick>& bought, double cost) {
    if (beaten(cost, 76, 1.0 / 64)) {
      return;
    }
    if (rails.empty()) {
      saw(bought, cost, 0, 0, {-1, 0});
      return;
    }
    // The first rail's board, with each subset of the others.
    for (unsigned subset = 1; subset < 1U << rails.size(); subset += 2) {
      std::array<std::vector<Rail>, 2> sides;
      for (std::size_t r = 0; r < rails.size(); ++r) {
        sides[subset >> r & 1U].push_back(rails[r]);
      }
      for (const auto& [price, stick] : boards_for(sides[1])) {
        bought.push_back(stick);
        share_out(sides[0], bought, cost + price);
        bought.pop_back();
      }
    }
  }

 private:
  using Boards = std::set<std::pair<double, Stick>>;

  const Boards& boards_for(std::vector<Rail> rails) {
    const auto [entry, fresh] = boards_.try_emplace(rails);
    if (fresh) {
      do {
        line_up(rails, 0, 0, 0, {}, entry->second);
      } while (std::next_permutation(rails.begin(), rails.end()));
    }
    return entry->second;
  }

  /// `middle` is where the last cut left the middle of the board's end.
  static void line_up(const std::vector<Rail>& rails, std::size_t next, double middle, int lean,
                      const std::vector<Notch>& cuts, Boards& boards) {
    if (next == rails.size()) {
      for (const auto& [length, price] : {std::pair(24.0, 3.0), {48.0, 5.5}, {96.0, 10.0}}) {
        if (cuts.back().left_end <= length) {
          const bool own_end = cuts.back().left_end == length && lean == 0;
          boards.insert({price, {0, length, {cuts.begin(), cuts.end() - (own_end ? 1 : 0)}}});
        }
      }
      return;
    }
    const Rail& r = rails[next];
    for (const Rail& rail : std::set<Rail>{r,
                                           {r.length, -r.start, -r.end},
                                           {r.length, r.end, r.start},
                                           {r.length, -r.end, -r.start}}) {
      std::vector<Notch> more = cuts;
      const double low = middle + kHalfWidth * (std::abs(rail.start - lean) - std::abs(rail.start));
      if (rail.start != lean) {
        more.push_back({low, low, rail.start != 0, false});
      }
      const double reach = kHalfWidth * std::abs(rail.end);
      const double after = low + rail.length - reach + kKerf * (rail.end == 0 ? 1 : std::sqrt(2.0));
      more.push_back({low + rail.length, after - reach, rail.end != 0, true});
      line_up(rails, next + 1, after, rail.end, more, boards);
    }
  }

  bool beaten(double cost, double seconds, double error) const {
    return std::ranges::any_of(front, [&](const auto& known) {
      return known[0] <= cost && known[1] * 60 <= seconds + 1e-6 && known[2] <= error + 1e-9;
    });
  }

  static std::pair<int, double> setting_of(const Stick& stick, const Notch& cut) {
    return {cut.mitred ? 1 : 0,
            cut.measured ? std::round((cut.left_end - stick.from) * 1e6) / 1e6 : 0};
  }

  static double handling(const Stick& stick, double at_24, double at_48, double at_96) {
    const double size = std::max(24.0, stick.to - stick.from);
    return size <= 48 ? std::lerp(at_24, at_48, size / 24 - 1)
                      : std::lerp(at_48, at_96, size / 48 - 1);
  }

  struct Stacking {
    std::pair<int, double> setting;
    std::vector<Stick> after;
    int height = 0;
    double further = 0;
    double slowest = 0;
  };

  /// Every choice of at most one cut with the setting from each stick.
  void stack_up(const std::vector<Stick>& sticks, std::size_t next, const Stacking& stack,
                double cost, double seconds, double error) {
    if (next == sticks.size()) {
      if (stack.height > 0) {
        saw(stack.after, cost, seconds + stack.further + stack.slowest + 1, error, stack.setting);
      }
      return;
    }
    const Stick& stick = sticks[next];
    for (auto cut = stick.cuts.begin(); cut != stick.cuts.end() && stack.height < 4; ++cut) {
      // A cut that is not measured trims an end.
      if (setting_of(stick, *cut) == stack.setting &&
          (cut->measured || cut == stick.cuts.begin())) {
        Stacking higher = stack;
        higher.after.push_back({stick.from, cut->left_end, {stick.cuts.begin(), cut}});
        higher.after.push_back({cut->right_start, stick.to, {cut + 1, stick.cuts.end()}});
        std::erase_if(higher.after, [](const Stick& s) { return s.cuts.empty(); });
        ++higher.height;
        higher.further += handling(stick, 2, 4, 6);
        higher.slowest = std::max(higher.slowest, handling(stick, 13, 21, 49));
        stack_up(sticks, next + 1, higher, cost, seconds, error);
      }
    }
    Stacking without = stack;
    without.after.push_back(stick);
    stack_up(sticks, next + 1, without, cost, seconds, error);
  }

  void saw(const std::vector<Stick>& sticks, double cost, double seconds, double error,
           std::pair<int, double> last) {
    std::size_t most = 0;
    for (const Stick& stick : sticks) {
      most = std::max(most, stick.cuts.size());
    }
    // One step at best halves the cuts that are left in a stick, and takes at least 16 s.
    const double steps = std::bit_width(most);
    if (beaten(cost, std::max(seconds, 60.0) + 16 * steps, error + steps / 64)) {
      return;
    }
    if (most == 0) {
      std::erase_if(front, [&](const auto& known) {
        return cost <= known[0] && seconds <= known[1] * 60 + 1e-6 && error <= known[2] + 1e-9;
      });
      front.push_back({cost, seconds / 60, error});
      return;
    }
    std::set<std::pair<int, double>> settings;
    for (const Stick& stick : sticks) {
      std::ranges::for_each(stick.cuts,
                            [&](const Notch& cut) { settings.insert(setting_of(stick, cut)); });
    }
    for (const auto& setting : settings) {
      const double set_up = setting == last ? 0 : (setting.first == last.first ? 15 : 60);
      stack_up(sticks, 0, {setting, {}}, cost, seconds + set_up,
               error + 1.0 / 64 + std::abs(std::remainder(setting.second, 1.0 / 16)));
    }
  }

  std::map<std::vector<Rail>, Boards> boards_;
};

}  // namespace

std::vector<std::array<double, 3>> exhaustive_frame_front(bool only_mitres) {
  // At a corner, 0 is a mitre, 1 lets the rail before it run through, and 2 the rail after it.
  std::set<std::vector<Rail>> bags;
  for (int design = 0; design < (only_mitres ? 1 : 81); ++design) {
    const std::array corners = {design % 3, design / 3 % 3, design / 9 % 3, design / 27};
    std::vector<Rail> rails;
    for (int side = 0; side < 4; ++side) {
      const int before = corners[side];
      const int after = corners[(side + 1) % 4];
      const int mitres = (before == 0 ? 1 : 0) + (after == 0 ? 1 : 0);
      rails.push_back({19.5 - (before == 1 ? 3.5 : 0) - (after == 2 ? 3.5 : 0), mitres > 0 ? 1 : 0,
                       mitres > 1 ? -1 : 0});
    }
    std::ranges::sort(rails);
    bags.insert(rails);
  }
  EXPECT_EQ(bags.size(), only_mitres ? 1U : 13U);
  Exhaustion exhaustion;
  for (const std::vector<Rail>& rails : bags) {
    std::vector<Stick> bought;
    exhaustion.share_out(rails, bought, 0);
  }
  std::ranges::sort(exhaustion.front);
  return exhaustion.front;
}

}  // namespace dexel::plan
