// Atoms are the leaves of the e-graph: one piece of stock with its parts and its cuts.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "cuda/evolve/graph.h"
#include "host/plan/saw/pattern.h"

namespace dexel::plan {

struct Atom {
  std::uint64_t key = 0;  ///< Equal for atoms that are cut alike.
  Pattern pattern;
  Bag bag;
  std::vector<evolve::Cut> cuts;
  bool has_cached_orders = false;
};

using AtomPtr = std::shared_ptr<Atom>;
/// A bag of parts laid out in stock, with no order of cuts yet.
using Arrangement = std::vector<AtomPtr>;

class AtomFactory {
 public:
  explicit AtomFactory(const Job& job);

  /// Null if the shop cannot make one of the cuts.
  AtomPtr make(const Layout& layout);
  /// Why make() last gave null. Empty if it never has.
  const std::string& refusal() const { return refusal_; }
  void forget_unused();

  const Job& job() const { return job_; }
  const std::vector<evolve::CutGroup>& groups() const { return groups_; }

 private:
  int group_of(const Pattern& pattern, const Cut& cut);
  std::vector<evolve::Cut> flatten(const Pattern& pattern);

  const Job& job_;
  /// By content, so that the place of a line in the stock list changes nothing.
  std::vector<std::uint64_t> stock_keys_;
  std::unordered_map<std::uint64_t, std::weak_ptr<Atom>> by_layout_;
  std::map<Setting, int> settings_;
  std::map<std::tuple<Setting, int, Length, std::array<int, 2>, bool>, int> group_index_;
  std::vector<evolve::CutGroup> groups_;
  std::string refusal_;
};

}  // namespace dexel::plan
