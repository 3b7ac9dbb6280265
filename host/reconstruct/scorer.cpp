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
  std::vector<std::uint64_t> order;
  for (size_t cell = 0; cell < slots.size(); ++cell) {
    if (const auto [region, slab] = slots[cell]; region >= 0) {
      order.push_back(static_cast<std::uint64_t>(slab * lattice.regions() + region) << 32 | cell);
    }
  }
  std::ranges::sort(order);
  const Index count = std::ssize(order);
  std::vector<int> entries(3 * count);
  for (Index k = 0; k < count; ++k) {
    entries[k] = static_cast<int>(order[k] & UINT32_MAX);
    entries[count + k] = static_cast<int>(order[k] >> 32);
    entries[2 * count + k] = weights[entries[k]];
  }
  device_runs_ = upload(device, runs_);
  entries_ = upload(device, entries);
  const auto third = [&](int k) { return entries_.span().subspan(k * count, count); };
  columns_ = {third(0), third(1), third(2), lattice.regions(), lattice.slabs()};
}

double Scorer::work() const {
  return static_cast<double>(runs_.size()) * (columns_.regions / 3.0 + 20) +
         3.0 * columns_.regions * columns_.slabs + 4.0 * static_cast<double>(columns_.cells.size());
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
