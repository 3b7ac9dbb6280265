// Makes the arrangements that expand the e-graph.
#pragma once

#include <map>
#include <vector>

#include "host/plan/search/atoms.h"
#include "host/plan/search/tight_layouts.h"

namespace dexel::plan {

class Arranger {
 public:
  struct Attempt {
    const Bag* bag;
    const Arrangement* like;  ///< It may be null, or belong to another design.
    std::uint64_t seed;
  };

  explicit Arranger(AtomFactory& atoms);

  /// Each attempt keeps most of the pieces of `like` whose parts are in the bag, and lays the other
  /// parts out anew. Its arrangement is empty if it fails.
  std::vector<Arrangement> arrange(const std::vector<Attempt>& attempts);

  /// The least material that the packers find, cut in several ways. The cheapest comes first.
  std::vector<Arrangement> arrange_tightly(const Bag& bag, const PackLimits& limits);

  /// No arrangement of the bag costs less.
  Money lower_bound(const Bag& bag, const Device& device);

  /// Throws the InputError that says why the bag has no arrangement.
  [[noreturn]] void explain_failure(const Bag& bag, const Device& device);

 private:
  /// An arrangement in the making.
  struct Draft {
    Arrangement atoms;
    Layouts layouts;        ///< Yet to be sawn.
    LayoutRequest request;  ///< The parts that are yet to be laid out.
  };

  struct Packed {
    double effort = 0;
    TightLayouts layouts;
  };

  std::vector<Bag> split_by_material(const Bag& bag) const;
  const TightLayouts& packed(const Bag& bag, const Supply& supply, const PackLimits& limits);
  Draft start(const Attempt& attempt) const;
  void recut(Draft& draft) const;
  std::vector<Arrangement> finish(std::vector<Draft> drafts);

  const Job& job_;
  AtomFactory& atoms_;
  Supply full_supply_;
  /// Designs often share the parts of a material, and then its packing too.
  std::map<std::pair<Bag, Supply>, Packed> packed_;
};

}  // namespace dexel::plan
