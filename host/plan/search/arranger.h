// Makes the arrangements that expand the e-graph.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "host/plan/search/atoms.h"
#include "host/plan/search/layouts.h"

namespace dexel::plan {

class Arranger {
 public:
  explicit Arranger(AtomFactory& atoms)
      : job_(atoms.job()), atoms_(atoms), full_supply_(full_supply(job_)) {}

  /// Keeps most of the pieces of `like` whose parts are in the bag, and lays the other parts out
  /// anew. `like` may be empty, or belong to another design. Nothing if this attempt fails. Threads
  /// may call this at once.
  std::optional<Arrangement> arrange(const Bag& bag, const Arrangement& like, Random random) const;

  /// The least material that the packers find, cut in several ways. The cheapest comes first.
  std::vector<Arrangement> arrange_tightly(const Bag& bag, const PackLimits& limits);

  /// No arrangement of the bag costs less.
  Money lower_bound(const Bag& bag, const Device& device);

  /// Throws the InputError that says why the bag has no arrangement.
  [[noreturn]] void explain_failure(const Bag& bag, const Device& device);

 private:
  struct Packed {
    double effort = 0;
    TightLayouts layouts;
  };

  std::vector<Bag> split_by_material(const Bag& bag) const;
  const TightLayouts& packed(const Bag& bag, const Supply& supply, const PackLimits& limits);
  bool append(Layouts layouts, int style, ToolPolicy policy, Arrangement& arrangement) const;
  std::optional<Arrangement> recut(const Arrangement& like, Random& random) const;

  const Job& job_;
  AtomFactory& atoms_;
  const Supply full_supply_;
  /// Designs often share the parts of a material, and then its packing too.
  std::map<std::pair<Bag, Supply>, Packed> packed_;
};

}  // namespace dexel::plan
