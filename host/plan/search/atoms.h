// Atoms are the leaves of the e-graph: one piece of stock with its parts and its cuts.
#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "cuda/evolve/graph.h"
#include "host/plan/saw/pattern.h"
#include "host/plan/search/key_table.h"

namespace dexel::plan {

/// A search holds tens of thousands, so an atom keeps only what the search reads.
/// AtomFactory::saw() gives the rest.
struct Atom {
  std::uint64_t key = 0;      ///< Equal for atoms that are cut alike.
  std::uint64_t bag_key = 0;  ///< That of a union of bags is the sum of theirs.
  int material = 0;
  bool has_cached_orders = false;
  Bag bag;
  std::vector<evolve::Cut> cuts;
  Layout layout;
  std::vector<Placement> parts;  ///< Where they lie once sawn.
};

using AtomPtr = std::shared_ptr<Atom>;
/// A bag of parts laid out in stock, with no order of cuts yet.
using Arrangement = std::vector<AtomPtr>;

/// Threads may call make() at once. The numbers of the groups then depend on their timing, so only
/// whether two are equal may affect a result.
class AtomFactory {
 public:
  explicit AtomFactory(const Job& job);

  /// Null if the shop cannot make one of the cuts.
  AtomPtr make(const Layout& layout);
  /// Why make() last gave null. Empty if it never has.
  const std::string& refusal() const { return refusal_; }
  void forget_unused();

  /// The atom's cuts in full.
  Pattern saw(const Atom& atom) const;

  const Job& job() const { return job_; }
  const std::vector<evolve::CutGroup>& groups() const { return groups_; }

 private:
  int number_group(std::uint64_t key, const Cut& cut);

  const Job& job_;
  /// By content, so that the place of a line in the stock list changes nothing.
  std::vector<std::uint64_t> stock_keys_;

  std::mutex mutex_;  ///< For all below.
  KeyTable<std::weak_ptr<Atom>> by_layout_;
  KeyTable<int> settings_;
  KeyTable<int> group_numbers_;
  std::vector<evolve::CutGroup> groups_;
  std::string refusal_;
};

}  // namespace dexel::plan
