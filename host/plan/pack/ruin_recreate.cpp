#include "host/plan/pack/ruin_recreate.h"

#include <algorithm>
#include <cmath>

namespace dexel::plan {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
/// How often the best place for an item is overlooked.
constexpr double kBlinkRate = 0.02;
constexpr int kMostNodesRemoved = 5;
constexpr std::size_t kHistory = 300;
constexpr std::int64_t kPatience = 3000;

double square(double value) {
  return value * value;
}

bool fits(const PackItem& item, std::int64_t length, std::int64_t width) {
  // One branch on the result is easier to predict than one on each comparison.
  const std::int64_t spare = std::min(length - item.length, width - item.width);
  const std::int64_t spare_turned = std::min(length - item.width, width - item.length);
  return std::max(spare, item.turns ? spare_turned : spare) >= 0;
}

}  // namespace

RuinRecreate::RuinRecreate(const PackProblem& problem, std::uint64_t seed)
    : problem_(problem), random_(seed), smallest_{INT64_MAX, INT64_MAX} {
  open_count_.resize(problem.bins.size());
  for (int i = 0; i < std::ssize(problem.items); ++i) {
    const PackItem& item = problem.items[i];
    const std::int64_t shorter = std::min(item.length, item.width);
    smallest_[0] = std::min(smallest_[0], item.turns ? shorter : item.length);
    smallest_[1] = std::min(smallest_[1], item.turns ? shorter : item.width);
    weight_.push_back(static_cast<double>(item.length) * static_cast<double>(item.width));
    left_out_.insert(left_out_.end(), item.count, i);
  }
  recreate(kInfinity);
  commit();
  history_.assign(kHistory, current_);
  if (left_out_.empty()) {
    record();
  }
}

GuillotineTree& RuinRecreate::edit(int sheet) {
  if (std::ranges::find(edited_, sheet) == edited_.end()) {
    saved_sheets_.resize(std::max(saved_sheets_.size(), edited_.size() + 1));
    saved_sheets_[edited_.size()] = sheets_[sheet];
    edited_.push_back(sheet);
  }
  return sheets_[sheet];
}

void RuinRecreate::remove(int sheet, int node) {
  GuillotineTree& tree = edit(sheet);
  tree.remove(node, left_out_);
  tree.survey(smallest_);
  if (tree.empty()) {
    cost_ -= problem_.bins[tree.bin()].cost;
    --open_count_[tree.bin()];
  }
}

/// A sheet in use, or -1.
int RuinRecreate::random_sheet(bool prefer_empty) {
  const auto count = static_cast<int>(sheets_.size());
  int chosen = -1;
  for (int draw = 0; draw < (prefer_empty ? 2 : 1) && count > 0; ++draw) {
    int sheet = random_.below(count);
    for (int tries = 0; tries < count && sheets_[sheet].empty(); ++tries) {
      sheet = (sheet + 1) % count;
    }
    if (!sheets_[sheet].empty() &&
        (chosen < 0 || sheets_[sheet].free_area() > sheets_[chosen].free_area())) {
      chosen = sheet;
    }
  }
  return chosen;
}

void RuinRecreate::ruin() {
  int sheet = -1;
  for (int count = 1 + random_.below(kMostNodesRemoved); count > 0; --count) {
    if (sheet < 0 || sheets_[sheet].empty() || random_.chance(0.7)) {
      sheet = random_sheet(random_.chance(0.5));
    }
    if (sheet >= 0) {
      remove(sheet, sheets_[sheet].used_node(random_.next()));
    }
  }
}

/// Moves the items that are left out to `pending_`, the first to be placed last.
void RuinRecreate::order_left_out() {
  const int rule = iterations_ == 0 ? 0 : random_.below(8);
  const std::uint64_t salt = random_.next();
  const double noise = rule < 2 ? 0 : 0.5;
  pending_.clear();
  for (const int index : left_out_) {
    const PackItem& item = problem_.items[index];
    const double jitter = 1 + noise * Random(salt + index).uniform();
    const auto side = static_cast<double>(rule == 6 ? item.length : item.width);
    pending_.emplace_back((rule < 6 ? weight_[index] : side) * jitter, index);
  }
  left_out_.clear();
  std::ranges::sort(pending_);
}

RuinRecreate::Option RuinRecreate::best_option(const PackItem& item) {
  Option best{.loss = kInfinity};
  const auto consider = [&](int sheet, const GuillotineTree::Space& space, bool turned) {
    const std::int64_t length = turned ? item.width : item.length;
    const std::int64_t width = turned ? item.length : item.width;
    if (std::min(space.size[0] - length, space.size[1] - width) < 0) {
      return;
    }
    const auto full_x = static_cast<double>(space.size[0]);
    const auto full_y = static_cast<double>(space.size[1]);
    const auto rest_x = static_cast<double>(space.size[0] - length);
    const auto rest_y = static_cast<double>(space.size[1] - width);
    const std::array kept = {square(rest_x * full_y) + square((full_x - rest_x) * rest_y),
                             square(rest_y * full_x) + square((full_y - rest_y) * rest_x)};
    for (int axis = 0; axis < 2; ++axis) {
      const double loss = square(full_x * full_y) - kept[axis];
      if (loss < best.loss && (best.sheet < 0 || !random_.chance(kBlinkRate))) {
        best = {sheet, space.node, axis, turned, loss};
      }
    }
  };
  for (int sheet = 0; sheet < std::ssize(sheets_); ++sheet) {
    work_ += 4 + 3 * std::ssize(sheets_[sheet].spaces());
    const GuillotineTree::Size reach = sheets_[sheet].reach();
    if (!fits(item, reach[0], reach[1]) || sheets_[sheet].empty()) {
      continue;
    }
    for (const GuillotineTree::Space& space : sheets_[sheet].spaces()) {
      consider(sheet, space, false);
      if (item.turns) {
        consider(sheet, space, true);
      }
    }
  }
  if (best.sheet < 0) {
    if (const int sheet = open_sheet(item); sheet >= 0) {
      consider(sheet, sheets_[sheet].spaces()[0], false);
      if (item.turns) {
        consider(sheet, sheets_[sheet].spaces()[0], true);
      }
    }
  }
  if (iterations_ > 0 && random_.chance(0.1)) {
    best.axis = 1 - best.axis;
  }
  return best;
}

/// Starts a sheet that holds `item` and keeps the cost below the limit. Returns it, or -1.
int RuinRecreate::open_sheet(const PackItem& item) {
  int chosen = -1;
  double least = kInfinity;
  for (int b = 0; b < std::ssize(problem_.bins); ++b) {
    const PackBin& bin = problem_.bins[b];
    if (open_count_[b] < bin.count && bin.cost < limit_ - cost_ &&
        fits(item, bin.length, bin.width)) {
      const double area = static_cast<double>(bin.length) * static_cast<double>(bin.width);
      const double luck = iterations_ == 0 ? 1 : random_.uniform();
      const double rate = luck * (static_cast<double>(bin.cost) + 1e-3) / area;
      chosen = rate < least ? b : chosen;
      least = std::min(least, rate);
    }
  }
  if (chosen < 0) {
    return -1;
  }
  const auto slot =
      static_cast<int>(std::ranges::find_if(sheets_, &GuillotineTree::empty) - sheets_.begin());
  const PackBin& bin = problem_.bins[chosen];
  const GuillotineTree fresh(chosen, {bin.length, bin.width});
  if (slot == std::ssize(sheets_)) {
    sheets_.push_back(fresh);
  }
  edit(slot) = fresh;
  sheets_[slot].survey(smallest_);
  cost_ += bin.cost;
  ++open_count_[chosen];
  return slot;
}

void RuinRecreate::recreate(double give_up_at) {
  order_left_out();
  double left_out = 0;
  while (!pending_.empty() && left_out <= give_up_at) {
    const int index = pending_.back().second;
    pending_.pop_back();
    const PackItem& item = problem_.items[index];
    const bool just_failed = !left_out_.empty() && left_out_.back() == index;
    const Option option = just_failed ? Option{} : best_option(item);
    if (option.sheet < 0) {
      left_out_.push_back(index);
      left_out += weight_[index];
      continue;
    }
    const GuillotineTree::Size size = {option.turned ? item.width : item.length,
                                       option.turned ? item.length : item.width};
    GuillotineTree& tree = edit(option.sheet);
    tree.insert(option.node, index, size, option.turned, option.axis);
    tree.survey(smallest_);
    work_ += 250;
  }
  for (const auto& [priority, index] : pending_) {
    left_out_.push_back(index);
  }
}

RuinRecreate::Score RuinRecreate::score() const {
  Score score;
  for (const int item : left_out_) {
    score.left_out += weight_[item];
  }
  for (const GuillotineTree& sheet : sheets_) {
    score.waste -= sheet.empty() ? 0 : sheet.leftover_value();
  }
  return score;
}

void RuinRecreate::commit() {
  edited_.clear();
  saved_left_out_ = left_out_;
  saved_open_count_ = open_count_;
  saved_cost_ = cost_;
  current_ = score();
}

void RuinRecreate::roll_back() {
  for (std::size_t e = 0; e < edited_.size(); ++e) {
    std::swap(sheets_[edited_[e]], saved_sheets_[e]);
  }
  edited_.clear();
  left_out_ = saved_left_out_;
  open_count_ = saved_open_count_;
  cost_ = saved_cost_;
}

void RuinRecreate::record() {
  best_.cost = cost_;
  best_.bins.clear();
  for (const GuillotineTree& sheet : sheets_) {
    if (!sheet.empty()) {
      best_.bins.push_back(sheet.packed());
    }
  }
  undercut(cost_);
}

void RuinRecreate::undercut(Money cost) {
  limit_ = std::min(limit_, cost);
  if (cost_ < limit_) {
    return;
  }
  while (cost_ >= limit_ && cost_ > 0) {
    int emptiest = -1;
    for (int s = 0; s < std::ssize(sheets_); ++s) {
      if (!sheets_[s].empty() && problem_.bins[sheets_[s].bin()].cost > 0 &&
          (emptiest < 0 || sheets_[s].free_area() > sheets_[emptiest].free_area())) {
        emptiest = s;
      }
    }
    remove(emptiest, 0);
  }
  commit();
  history_.assign(kHistory, current_);
  last_gain_ = iterations_;
}

/// One ruin and recreate, with late acceptance.
void RuinRecreate::step() {
  Score& earlier = history_[++iterations_ % kHistory];
  const Score bar = std::max(earlier, current_);
  ruin();
  recreate(bar.left_out);
  work_ += 600;
  const Score candidate = score();
  if (left_out_.empty() && cost_ < limit_) {
    record();
    return;
  }
  if (candidate <= bar) {
    last_gain_ = candidate.left_out < current_.left_out ? iterations_ : last_gain_;
    commit();
  } else {
    roll_back();
  }
  earlier = std::min(earlier, current_);
  if (iterations_ - last_gain_ > kPatience) {
    // Stuck: raise the bar, so that other items are left out for a while.
    history_.assign(kHistory, {current_.left_out * (1.2 + random_.uniform()), 0});
    last_gain_ = iterations_;
  }
}

void RuinRecreate::search(std::int64_t work, Money good_enough) {
  for (const std::int64_t end = work_ + work; work_ < end && limit_ > good_enough;) {
    step();
  }
}

}  // namespace dexel::plan
