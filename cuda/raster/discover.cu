// Batch discovery: find the combinations that the table lacks, evaluate them, and insert them.

#include "cuda/raster/walk.h"

namespace dexel::raster::DEXEL_BACKEND {
namespace {

/// Lists each unknown key for the first ray that claims it.
struct ClaimingJudge {
  static constexpr int kMostProbes = 256;

  TableView table;
  Span<std::uint64_t> claims;
  Span<Unknown> unknowns;
  std::uint32_t* count;
  std::uint32_t ray;

  DEXEL_DEVICE void pass(const Membership& /*member*/, bool /*back*/) const {}

  DEXEL_DEVICE Verdict operator()(std::uint64_t key, int end, int omitted) const {
    key &= TableView::kKeyMask;
    if (table.find(key) == Verdict::kUnknown && atomic_load(count) < unknowns.size() &&
        claim(key)) {
      const std::uint32_t place = reserve(count);
      if (place < unknowns.size()) {
        unknowns[place] = {key, ray, end, omitted};
      }
    }
    return Verdict::kUnknown;
  }

  /// Gives up on a crowded set. That ray then stalls again, and claims its key in the next round.
  DEXEL_DEVICE bool claim(std::uint64_t key) const {
    for (int probe = 0; probe < kMostProbes; ++probe) {
      std::uint64_t* place = &claims[static_cast<Index>((key + probe) & (claims.size() - 1))];
      std::uint64_t holder = atomic_load(place);
      holder = holder != 0 ? holder : atomic_cas(place, 0, key);
      if (holder == 0 || holder == key) {
        return holder == 0;
      }
    }
    return false;
  }
};

/// One combination as counts by slot, with a bit for each slot that was touched.
class Tally {
 public:
  DEXEL_DEVICE Tally(const Program& program, std::uint32_t* memory)
      : program_(program),
        slots_(static_cast<std::uint32_t>(program.rules.size())),
        counts_(memory),
        touched_(memory + slots_) {}

  DEXEL_HOST_DEVICE static Index words_for(Index slots) { return slots + slots / 32 + 17; }

  DEXEL_DEVICE void add(Fragment fragment) {
    const std::uint32_t slot = program_.members[fragment.instance()].slot;
    counts_[slot] += fragment.back() ? ~0U : 1U;
    const std::uint32_t bit = 1U << slot % 32;
    touched_[slot / 32] = (touched_[slot / 32] & ~bit) | (counts_[slot] != 0 ? bit : 0);
  }

  /// Runs the program and leaves the tally empty. The cost follows the few primitives that enclose
  /// the point: the others are leapt over.
  DEXEL_DEVICE bool evaluate() {
    std::uint32_t at = 0;
    for (std::uint32_t word = 0; word <= slots_ / 32; ++word) {
      for (std::uint32_t bits = touched_[word]; bits != 0; bits &= bits - 1) {
        const std::uint32_t slot = 32 * word + lowest_bit(bits);
        at = skip_outside(at, slot);
        if (at == slot) {
          const Rule rule = program_.rules[slot];
          at = static_cast<int>(counts_[slot]) >= rule.threshold ? rule.if_inside : rule.if_outside;
        }
        counts_[slot] = 0;
      }
      touched_[word] = 0;
    }
    return skip_outside(at, slots_) > slots_;
  }

 private:
  /// Where the program gets to, if the point is outside all slots before `slot`.
  DEXEL_DEVICE std::uint32_t skip_outside(std::uint32_t at, std::uint32_t slot) const {
    while (at < slot) {
      const Rule rule = program_.rules[at];
      at = rule.leap <= slot || slot == slots_ ? rule.leap : rule.if_outside;
    }
    return at;
  }

  const Program& program_;
  std::uint32_t slots_;
  std::uint32_t* counts_;
  std::uint32_t* touched_;
};

}  // namespace

Index find_unknowns(Device& device, const ClassifyJob& job, TableView table,
                    Span<const std::uint32_t> rays, int stride, Span<Unknown> unknowns) {
  Index capacity = 64;
  while (capacity < 2 * unknowns.size()) {
    capacity *= 2;
  }
  Buffer<std::uint64_t> claim_buffer = zeros<std::uint64_t>(device, capacity);
  Buffer<std::uint32_t> count_buffer = zeros<std::uint32_t>(device, 1);
  const Span<std::uint64_t> claims = claim_buffer;
  std::uint32_t* count = count_buffer.data();
  const bool in_tiles = kWarp > 1 && rays.empty() && job.attribute;
  const Window window = job.surfaces.window;
  const Index all =
      in_tiles ? places_in_tiles(window) : (rays.empty() ? window.rays() : rays.size());
  const auto explore = [=] DEXEL_DEVICE(Index k) {
    const Index i = k / kTileRays * kTileRays * stride + k % kTileRays;
    const Index found =
        i >= all ? -1 : (in_tiles ? ray_in_tiles(window, i) : (rays.empty() ? i : rays[i]));
    if (found >= 0) {
      const auto ray = static_cast<std::uint32_t>(found);
      ClaimingJudge judge{table, claims, unknowns, count, ray};
      Walk<ClaimingJudge, WalkMode::kExploring>(job, ray, judge).run();
    }
  };
  for_each(device, "find combinations", divide_up(all, kTileRays * stride) * kTileRays, explore,
           job.grain(512));
  return dexel::min(unknowns.size(), download_one(device, count_buffer.span()));
}

void evaluate_unknowns(Device& device, const ClassifyJob& job, Span<const Unknown> unknowns,
                       FragmentLists history, Span<std::uint64_t> records) {
  const Index words = Tally::words_for(job.program.rules.size());
  const Index workers = count_workers(device, job, unknowns.size(), 4 * words);
  Buffer<std::uint32_t> scratch_buffer = zeros<std::uint32_t>(device, workers * words);
  std::uint32_t* scratch = scratch_buffer.data();
  const auto evaluate = [=] DEXEL_DEVICE(Index worker) {
    Tally tally(job.program, scratch + worker * words);
    for (Index i = worker; i < unknowns.size(); i += workers) {
      const Unknown unknown = unknowns[i];
      if (history.fragments != nullptr) {
        const RayList<Fragment> earlier = history.on_ray(unknown.ray);
        for (int k = 0; k < earlier.size(); ++k) {
          tally.add(earlier[k]);
        }
      }
      const RayList<Fragment> list = job.lists.on_ray(unknown.ray);
      for (int k = 0; k < unknown.end; ++k) {
        if (k != unknown.omitted) {
          tally.add(list[k]);
        }
      }
      records[i] = unknown.key | (tally.evaluate() ? TableView::kSolidBit : 0);
    }
  };
  for_each(device, "evaluate combinations", workers, evaluate, unknowns.size() < 256 ? workers : 1);
}

void unmark_rays(Device& device, Span<const Unknown> unknowns, Span<std::uint8_t> marks) {
  // Several unknowns may name one ray, so the byte is cleared through its word.
  auto* words = reinterpret_cast<std::uint32_t*>(marks.data());
  for_each(device, "unmark rays", unknowns.size(), [=] DEXEL_DEVICE(Index i) {
    std::uint32_t* word = words + unknowns[i].ray / 4;
    const std::uint32_t keep = ~(0xffU << unknowns[i].ray % 4 * 8);
    for (std::uint32_t seen = atomic_load(word); (seen & keep) != seen;) {
      seen = atomic_cas(word, seen, seen & keep);
    }
  });
}

void insert_records(Device& device, TableView table, Span<const std::uint64_t> records) {
  constexpr std::uint64_t kOneAge = std::uint64_t{1} << TableView::kAgeShift;
  for_each(device, "insert combinations", records.size(), [=] DEXEL_DEVICE(Index i) {
    // Whichever of two records is younger moves on, until one finds a free place.
    for (std::uint64_t moving = records[i] % kOneAge; moving != 0;) {
      moving += kOneAge;
      const auto age = static_cast<std::uint32_t>(moving >> TableView::kAgeShift);
      moving = dexel::min(moving, atomic_max(&table.records[table.place(moving, age)], moving));
    }
  });
}

}  // namespace dexel::raster::DEXEL_BACKEND
