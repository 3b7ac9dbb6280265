#include "host/reconstruct/scorer.h"

#include <algorithm>

namespace dexel::reconstruct {

Scorer::Scorer(Device& device, const Lattice& lattice, const std::vector<cells::Slot>& slots,
               const std::vector<int>& weights)
    : device_(&device), slots_(upload(device, slots)) {
  for (int low = 0; low < lattice.slabs(); ++low) {
    for (int high = low + 1; high <= lattice.slabs(); ++high) {
      runs_.push_back({low, high});
    }
  }
  std::vector<int> starts(lattice.regions() + 1);
  for (const cells::Slot& slot : slots) {
    starts[std::max(slot.region, 0)] += slot.region >= 0 ? 1 : 0;
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<cells::Entry> entries(starts.back());
  for (int cell = 0; cell < std::ssize(slots); ++cell) {
    if (slots[cell].region >= 0) {
      entries[--starts[slots[cell].region]] = {cell, slots[cell].slab, weights[cell]};
    }
  }
  for (int region = 0; region < lattice.regions(); ++region) {
    std::sort(entries.begin() + starts[region], entries.begin() + starts[region + 1],
              [](const cells::Entry& a, const cells::Entry& b) { return a.slab < b.slab; });
  }
  device_runs_ = upload(device, runs_);
  starts_ = upload(device, starts);
  entries_ = upload(device, entries);
  columns_ = {starts_, entries_, lattice.regions(), lattice.slabs()};
}

double Scorer::work() const {
  return static_cast<double>(runs_.size()) * (columns_.regions / 3.0 + 20) +
         3.0 * columns_.regions * columns_.slabs + 4.0 * static_cast<double>(entries_.size());
}

std::vector<cells::Gain> Scorer::score(cells::Goal goal, const cells::States& states) {
  const Index size = Index{states.count} * (columns_.slabs + 1) * columns_.regions;
  if (join_sums_.size() < size) {
    join_sums_ = Buffer<int>(*device_, size);
    cut_sums_ = Buffer<int>(*device_, size);
  }
  Buffer<cells::Gain> gains(*device_, states.count * std::ssize(runs_));
  cells::sum_columns(*device_, columns_, goal, states, {join_sums_, cut_sums_});
  cells::score_runs(*device_, columns_, goal, {join_sums_, cut_sums_}, device_runs_, gains);
  return download(*device_, gains);
}

CellSet Scorer::peel(const cells::States& states, const std::vector<cells::Peel>& peels) {
  Buffer<cells::Word> open(*device_, std::ssize(peels) * states.words);
  cells::apply_peels(*device_, columns_, slots_, states, {join_sums_, cut_sums_},
                     upload(*device_, peels), open);
  return download(*device_, open);
}

Board::Board(Device& on, const std::vector<Lattice>& offered, Cells sorted, Deadline until)
    : device(on),
      lattices(offered),
      cells(std::move(sorted)),
      deadline(until),
      all(cells.weights.size() / 64 + 1),
      inside(all.size()) {
  for (size_t cell = 0; cell < cells.weights.size(); ++cell) {
    all[cell / 64] |= cells::Word{1} << cell % 64;
    inside[cell / 64] |= cells::Word{cells.weights[cell] > 0} << cell % 64;
  }
  for (size_t i = 0; i < lattices.size(); ++i) {
    scorers.emplace_back(device, lattices[i], cells.slots[i], cells.weights);
  }
}

CellSet Board::cells_in(const Prism& prism) const {
  CellSet set(all.size());
  const std::vector<cells::Slot>& slots = cells.slots[prism.lattice];
  for (size_t cell = 0; cell < slots.size(); ++cell) {
    const auto [region, slab] = slots[cell];
    const bool is_in = slab >= prism.run.low && slab < prism.run.high && prism.regions[region] != 0;
    set[cell / 64] |= cells::Word{is_in} << cell % 64;
  }
  return set;
}

}  // namespace dexel::reconstruct
