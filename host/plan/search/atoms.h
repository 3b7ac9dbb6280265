// Atoms are the leaves of the e-graph: one piece of stock with its parts and its cuts.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "cuda/evolve/graph.h"
#include "host/plan/saw/workshop.h"
#include "host/plan/search/key_table.h"

namespace dexel::plan {

/// A search holds tens of thousands, so an atom keeps only what the search reads.
/// Workshop::patterns() gives the rest.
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

class AtomFactory {
 public:
  AtomFactory(Device& device, const Job& job);

  /// An atom is null if the shop cannot make one of its cuts. A sheet is then first tried with the
  /// other axis.
  Arrangement make(Layouts layouts);
  /// Why make() last gave null. Empty if it never has.
  std::string refusal();
  void forget_unused();

  Workshop& workshop() { return workshop_; }
  const Job& job() const { return job_; }
  const std::vector<evolve::CutGroup>& groups() const { return groups_; }

 private:
  /// An atom that the shop cannot make holds only its layout.
  Arrangement find_or_saw(Layouts layouts);
  void saw(const std::vector<Atom*>& atoms);
  int number_group(const cutting::Way& way);

  const Job& job_;
  Workshop workshop_;
  /// By content, so that the place of a line in the stock list changes nothing.
  std::vector<std::uint64_t> stock_keys_;
  KeyTable<std::weak_ptr<Atom>> by_layout_;
  KeyTable<int> settings_;
  KeyTable<int> group_numbers_;
  std::vector<evolve::CutGroup> groups_;
  AtomPtr refused_;
};

}  // namespace dexel::plan
