#include <bit>

#include "cuda/cells/group.h"
#include "cuda/runtime/algorithms.h"
#include "cuda/runtime/launch.h"
#include "cuda/runtime/scramble.h"

namespace dexel::cells::DEXEL_BACKEND {
namespace {

constexpr std::uint32_t kNoSample = ~0U;
constexpr Index kSamplesPerTask = 1 << 14;

struct alignas(8) Tally {
  int inside;
  int outside;
};

/// Leaves in `leaders`, for each sample, the first one with the same slots.
void find_leaders(Device& device, Span<const Slot> slots, Span<std::uint32_t> leaders) {
  const Index samples = leaders.size();
  Buffer<std::uint64_t> key_buffer(device, samples);
  const Span<std::uint64_t> keys = key_buffer;
  const auto fold = [=] DEXEL_DEVICE(Index i) {
    std::uint64_t key = 1;
    for (Index at = i; at < slots.size(); at += samples) {
      key = scrambled(key + bit_cast<std::uint64_t>(slots[at]));
    }
    keys[i] = key;
  };
  for_each(device, "key samples", samples, fold, kSamplesPerTask);

  // A place holds some sample of its key, and in the end the first.
  Buffer<std::uint32_t> table_buffer(
      device, static_cast<Index>(std::bit_ceil(2 * static_cast<std::uint64_t>(samples) + 1)));
  device.set_bytes(table_buffer.data(), 0xff, table_buffer.bytes());
  const Span<std::uint32_t> table = table_buffer;
  const auto insert = [=] DEXEL_DEVICE(Index i) {
    const auto sample = static_cast<std::uint32_t>(i);
    const std::uint64_t key = keys[i];
    for (auto place = static_cast<std::uint32_t>(key);; ++place) {
      place &= table.size() - 1;
      std::uint32_t holder = atomic_load(&table[place]);
      holder = holder != kNoSample ? holder : atomic_cas(&table[place], kNoSample, sample);
      if (holder == kNoSample || keys[holder] == key) {
        if (holder != kNoSample && sample < holder) {
          atomic_min(&table[place], sample);
        }
        leaders[i] = place;
        return;
      }
    }
  };
  for_each(device, "group samples", samples, insert, kSamplesPerTask);
  const auto look_up = [=] DEXEL_DEVICE(Index i) { leaders[i] = table[leaders[i]]; };
  for_each(device, "find leaders", samples, look_up, kSamplesPerTask);
}

/// A cell's tally is at its first sample, and the others are zero.
Buffer<Tally> tally_samples(Device& device, Span<const std::uint32_t> leaders,
                            Span<const int> weights, Weighing weighing) {
  Buffer<Tally> buffer = zeros<Tally>(device, weights.size());
  const Span<Tally> tallies = buffer;
  const auto add = [=] DEXEL_DEVICE(Index i) {
    Tally& tally = tallies[leaders[i]];
    atomic_add(weights[i] > 0 ? &tally.inside : &tally.outside,
               weighing == Weighing::kByVolume ? abs(weights[i]) : 1);
  };
  // On the CPU one thread does it: a few cells hold most samples, and two would fight over them.
  for_each(device, "tally samples", weights.size(), add, INT64_MAX);
  return buffer;
}

}  // namespace

Groups group_samples(Device& device, Span<const Slot> slots, Span<const int> weights,
                     Weighing weighing) {
  const Index samples = weights.size();
  Buffer<std::uint32_t> number_buffer = zeros<std::uint32_t>(device, samples + 1);
  const Span<std::uint32_t> numbers = number_buffer;
  find_leaders(device, slots, numbers.first(samples));
  const Buffer<Tally> tally_buffer =
      tally_samples(device, numbers.first(samples), weights, weighing);
  const Span<const Tally> tallies = tally_buffer;

  Buffer<double> totals(device, 3);
  const auto mark = [=] DEXEL_DEVICE(Index i) -> double {
    const Tally tally = tallies[i];
    return numbers[i] = tally.inside != tally.outside ? 1 : 0;
  };
  const auto is_mixed = [=] DEXEL_DEVICE(Index i) -> double {
    const Tally tally = tallies[i];
    return dexel::min(tally.inside, tally.outside) > 0 ? 1 : 0;
  };
  const auto inside = [=] DEXEL_DEVICE(Index i) -> double { return tallies[i].inside; };
  sum(device, "count cells", samples, mark, totals.span().subspan(0, 1));
  sum(device, "count cells", samples, is_mixed, totals.span().subspan(1, 1));
  sum(device, "count cells", samples, inside, totals.span().subspan(2, 1));
  algorithms::exclusive_scan(device, numbers);
  const std::vector<double> found = download(device, totals);

  const auto cells = static_cast<Index>(found[0]);
  Groups groups{Buffer<int>(device, cells),
                Buffer<Slot>(device, cells > 0 ? slots.size() / samples * cells : 0),
                static_cast<int>(found[1]), found[2]};
  const Span<int> cell_weights = groups.weights;
  const Span<Slot> cell_slots = groups.slots;
  const auto keep = [=] DEXEL_DEVICE(Index i) {
    const Tally tally = tallies[i];
    const int net = tally.inside - tally.outside;
    if (net != 0) {
      cell_weights[numbers[i]] =
          weighing == Weighing::kByVolume ? net : static_cast<int>(2 * net / sqrt(fabs(1.0 * net)));
      for (Index from = i, to = numbers[i]; from < slots.size(); from += samples, to += cells) {
        cell_slots[to] = slots[from];
      }
    }
  };
  for_each(device, "list cells", samples, keep, kSamplesPerTask);
  return groups;
}

}  // namespace dexel::cells::DEXEL_BACKEND
