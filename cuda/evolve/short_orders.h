// CutOrder's orders for a list of up to 64 cuts, where a set of cuts or groups is one word. It is
// for a CPU. Only scoring.cu includes this.
#pragma once

#include "cuda/evolve/cut_list.h"

namespace dexel::evolve::DEXEL_BACKEND {

class ShortOrders {
 public:
  using Set = std::uint64_t;
  static constexpr int kMostCuts = 64;

  DEXEL_DEVICE explicit ShortOrders(const CutList& list) : list_(list) {
    for (int g = 0; g < list.group_count; ++g) {
      peers_[g] = 0;
    }
    for (int c = 0; c < list.cut_count; ++c) {
      const ListedCut& cut = list.cuts[c];
      peers_[cut.group] |= only(c);
      waits_ |= cut.waits > 0 ? only(c) : 0;
      roots_ |= cut.waits < 0 ? only(c) : 0;
      root_groups_ |= cut.waits < 0 ? only(cut.group) : 0;
      children_[c] = child_groups_[c] = 0;
      for (const int child : cut.children) {
        const Set exists = child >= 0 ? 1 : 0;
        children_[c] |= exists << dexel::max(child, 0);
        child_groups_[c] |= exists << list.cuts[dexel::max(child, 0)].group;
      }
    }
  }

  /// `steps` may be null.
  DEXEL_DEVICE OrderTotals run(int order, int* steps) const {
    const Preference preference(order);
    OrderTotals totals{0, 0, order};
    CutGroup setting{-1, -1};
    Set ready = roots_;
    Set waiting = waits_;
    int step = 0;
    for (Set groups = root_groups_; groups != 0;) {
      const int group = choose(preference, groups, waiting, setting);
      const CutGroup& next = list_.groups[group].setting;
      totals.time_ms += setup_ms(setting.angles, setting.setup, next);
      setting = next;
      do {
        const Set stack = most_urgent(ready & peers_[group], setting.capacity);
        int lead_ms = 0;
        int error = 0;
        ready &= ~stack;
        for (Set rest = stack; rest != 0; rest &= rest - 1) {
          const int c = lowest_bit(rest);
          lead_ms = dexel::max(lead_ms, list_.cuts[c].lead_ms);
          error = dexel::max(error, list_.cuts[c].error);
          ready |= children_[c];
          groups |= child_groups_[c];
          if (steps != nullptr) {
            steps[c] = step;
          }
        }
        waiting &= ~ready;
        totals.time_ms += lead_ms;
        totals.error += error;
        ++step;
      } while ((ready & peers_[group]) != 0);
      groups &= ~only(group);
    }
    return totals;
  }

 private:
  DEXEL_DEVICE static Set only(int member) { return Set{1} << member; }

  DEXEL_DEVICE int choose(const Preference& preference, Set groups, Set waiting,
                          const CutGroup& setting) const {
    std::uint32_t least = UINT32_MAX;
    for (; groups != 0; groups &= groups - 1) {
      const int g = lowest_bit(groups);
      const ListedGroup& group = list_.groups[g];
      const std::uint32_t penalty = preference.penalty(
          group.setting.angles != setting.angles, group.setting.setup != setting.setup,
          (waiting & peers_[g]) != 0, preference.luck(group.setting.hash, group.steps));
      least = dexel::min(least, penalty * kMostCuts + g);
    }
    return static_cast<int>(least % kMostCuts);
  }

  DEXEL_DEVICE Set most_urgent(Set cuts, int capacity) const {
    for (int surplus = popcount(cuts) - capacity; surplus > 0; --surplus) {
      int last = lowest_bit(cuts);
      for (Set rest = cuts & (cuts - 1); rest != 0; rest &= rest - 1) {
        const int c = lowest_bit(rest);
        last = list_.cuts[c].urgency <= list_.cuts[last].urgency ? c : last;
      }
      cuts &= ~only(last);
    }
    return cuts;
  }

  const CutList& list_;
  Set peers_[kMostCuts];  ///< For each group, its cuts.
  Set children_[kMostCuts];
  Set child_groups_[kMostCuts];
  Set waits_ = 0;
  Set roots_ = 0;
  Set root_groups_ = 0;
};

}  // namespace dexel::evolve::DEXEL_BACKEND
