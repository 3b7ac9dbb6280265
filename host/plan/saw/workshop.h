// Lays parts out and saws them on the device, many at a time.
#pragma once

#include <optional>
#include <span>

#include "host/plan/pack/random.h"
#include "host/plan/saw/catalogue.h"

namespace dexel::plan {

/// How many pieces of each stock are left.
using Supply = std::vector<int>;

inline void take_from(Supply& supply, int stock) {
  supply[stock] -= supply[stock] == kUnlimited ? 0 : 1;
}

struct LayoutRequest {
  Bag bag;  ///< Not empty, and with the shapes of one material together.
  Supply supply;
  Random random;
  ToolPolicy policy = ToolPolicy::kMostPrecise;
};

/// What the search needs of some sawn layouts.
struct SawnLayouts {
  std::vector<cutting::Task> tasks;
  std::vector<Placement> parts;
  std::vector<std::uint32_t> starts;  ///< Of each task's ways, and one more.
  std::vector<cutting::Way> ways;

  std::span<const Placement> parts_of(Index task) const {
    return std::span(parts).subspan(tasks[task].parts.first, tasks[task].parts.count);
  }
  std::span<const cutting::Way> ways_of(Index task) const {
    return std::span(ways).subspan(starts[task], starts[task + 1] - starts[task]);
  }
};

class Workshop {
 public:
  Workshop(Device& device, const Job& job) : device_(device), job_(job), catalogue_(device, job) {}

  Device& device() const { return device_; }
  const Job& job() const { return job_; }

  /// Quick random layouts, in random styles. None where the supply runs out.
  std::vector<Layouts> lay_out(std::span<const LayoutRequest* const> requests);
  SawnLayouts saw(std::span<const Layout* const> layouts);
  /// With the cuts in full.
  std::vector<Pattern> patterns(std::span<const Layout* const> layouts);

 private:
  SawnLayouts saw(std::span<const Layout* const> layouts, Buffer<cutting::Line>& lines);

  Device& device_;
  const Job& job_;
  Catalogue catalogue_;
};

}  // namespace dexel::plan
