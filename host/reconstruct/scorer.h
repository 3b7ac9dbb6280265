// The cells of one lattice on the device, where batches of states are scored.
#pragma once

#include <chrono>

#include "cuda/cells/prisms.h"
#include "host/reconstruct/outline.h"
#include "host/reconstruct/samples.h"

namespace dexel::reconstruct {

/// One bit a cell. A batch is several sets, one after another.
using CellSet = std::vector<cells::Word>;

inline bool has_cell(const CellSet& set, size_t cell) {
  return (set[cell / 64] >> cell % 64 & 1) != 0;
}

class Scorer {
 public:
  Scorer(Device& device, const Lattice& lattice, const std::vector<cells::Slot>& slots,
         const std::vector<int>& weights);

  const std::vector<cells::Run>& runs() const { return runs_; }
  /// About the nanoseconds that one state takes on one core. It sizes batches.
  double work() const;

  /// By state and run.
  std::vector<cells::Gain> score(cells::Goal goal, const cells::States& states);
  /// Of the states that were scored last.
  CellSet peel(const cells::States& states, const std::vector<cells::Peel>& peels);

 private:
  Device* device_;
  std::vector<cells::Run> runs_;
  Buffer<cells::Run> device_runs_;
  Buffer<cells::Slot> slots_;
  Buffer<int> entries_;  ///< The three arrays of `columns_`.
  Buffer<int> join_sums_;
  Buffer<int> cut_sums_;
  cells::Columns columns_{};
};

struct Prism {
  size_t lattice = 0;
  cells::Run run{};
  bool joins = true;
  Selection regions{};
};

/// Joins and cuts, in the order in which they are applied.
using Plan = std::vector<Prism>;

using Deadline = std::chrono::steady_clock::time_point;

inline bool is_past(Deadline deadline) {
  return std::chrono::steady_clock::now() > deadline;
}

/// What the searches work on.
struct Board {
  Board(Device& on, const std::vector<Lattice>& offered, Cells sorted, Deadline until);

  int words() const { return static_cast<int>(all.size()); }
  CellSet cells_in(const Prism& prism) const;

  Device& device;
  const std::vector<Lattice>& lattices;
  Cells cells;
  Deadline deadline;
  CellSet all;
  CellSet inside;
  std::vector<Scorer> scorers;
};

}  // namespace dexel::reconstruct
