// Chooses the design variants that the search looks at. Variants with one bag of parts count as
// one.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "host/plan/job/job.h"
#include "host/plan/pack/random.h"

namespace dexel::plan {

struct Variant {
  Choice choice;
  Bag bag;
  double score = 0;
  int parent = -1;  ///< For offspring, the parent that it most takes after.
};

class DesignSpace {
 public:
  /// Lists every variant, or a sample of them if there are many. Throws an InputError if none fits
  /// the stock.
  DesignSpace(Job& job, const std::optional<Choice>& fixed, std::uint64_t seed);

  /// The number of bags, if every variant was listed.
  std::optional<int> bag_count() const { return bag_count_; }

  /// The design as drawn, the one with the best score, and those with the most identical parts.
  std::vector<Variant> first(int count);
  /// New variants by one step of crossover and mutation.
  std::vector<Variant> offspring(const std::vector<Bag>& parents, int broods, int count);

  /// The best-scoring variant that has been met with each bag that was handed out.
  const std::map<Bag, Variant>& explored() const { return explored_; }

 private:
  std::optional<Variant> make(Choice choice);
  void sample();
  bool take(Variant variant, std::vector<Variant>& taken);

  Job& job_;
  Random random_;
  std::optional<int> bag_count_;
  std::map<Bag, Variant> listed_;
  std::vector<const Variant*> by_uniformity_;
  std::map<Bag, Variant> explored_;
};

}  // namespace dexel::plan
