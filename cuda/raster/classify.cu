#include "cuda/raster/counters.h"
#include "cuda/raster/walk.h"

#ifndef __CUDACC__
#include "cuda/raster/alike.h"
#endif

namespace dexel::raster::DEXEL_BACKEND {
namespace {

struct HashJudge {
  TableView table;

  DEXEL_DEVICE void pass(const Membership& /*member*/, bool /*back*/) const {}
  DEXEL_DEVICE Verdict operator()(std::uint64_t key, int /*end*/, int /*omitted*/) const {
    return table.find(key);
  }
};

struct ArrayJudge {
  Program program;
  RayList<Fragment> list;
  int* counts;
  Index stride;

  DEXEL_DEVICE void pass(const Membership& member, bool back) const {
    counts[member.slot * stride] += back ? -1 : 1;
  }

  DEXEL_DEVICE Verdict operator()(std::uint64_t /*key*/, int /*end*/, int omitted) const {
    if (omitted >= 0) {
      pass(program.members[list[omitted].instance()], !list[omitted].back());
    }
    std::uint32_t at = 0;
    while (at < program.rules.size()) {
      const Rule rule = program.rules[at];
      at = counts[at * stride] >= rule.threshold ? rule.if_inside : rule.if_outside;
    }
    if (omitted >= 0) {
      pass(program.members[list[omitted].instance()], list[omitted].back());
    }
    return at > program.rules.size() ? Verdict::kSolid : Verdict::kEmpty;
  }
};

template <WalkMode kMode>
struct HashClassifier {
  ClassifyJob job;
  TableView table;
  Span<const std::uint32_t> rays;
  Span<std::uint32_t> stalled;
  ClassifyTotals* totals;

  DEXEL_DEVICE void operator()(Index i) const {
    const Index ray = rays.empty() ? i : rays[i];
    HashJudge judge{table};
    Walk<HashJudge, kMode> walk(job, ray, judge);
    if (!walk.run()) {
      stalled[next_place(&totals->stalled_rays, job.alone)] = static_cast<std::uint32_t>(ray);
      add_to(&totals->stalled_fragments, walk.length() + 1, job.alone);
    } else if (walk.commit()) {
      next_place(&totals->open_rays, job.alone);
    }
  }
};

#ifdef __CUDACC__
struct InTiles {
  HashClassifier<WalkMode::kGeneral> classify;

  __device__ void operator()(Index i) const {
    if (const Index ray = ray_in_tiles(classify.job.surfaces.window, i); ray >= 0) {
      classify(ray);
    }
  }
};
#endif

template <WalkMode kMode>
void classify_rays(Device& device, const HashClassifier<kMode>& classify) {
  const ClassifyJob& job = classify.job;
  const Index count = classify.rays.empty() ? job.surfaces.window.rays() : classify.rays.size();
#ifndef __CUDACC__
  if (classify.rays.empty() && job.states.empty()) {
    const auto classify_bundle = [=](Index bundle) {
      const Index first = bundle * kBundle;
      const Index end = dexel::min(first + kBundle, count);
      if (end - first < kBundle || !AlikeWalk(classify.job, classify.table, first).run()) {
        for (Index ray = first; ray < end; ++ray) {
          classify(ray);
        }
      }
    };
    for_each(device, "classify by hash", divide_up(count, kBundle), classify_bundle,
             job.grain(256));
    return;
  }
#else
  if constexpr (kMode == WalkMode::kGeneral) {
    if (classify.rays.empty()) {
      for_each(device, "classify by hash", places_in_tiles(job.surfaces.window), InTiles{classify});
      return;
    }
  }
#endif
  for_each(device, "classify by hash", count, classify, job.grain(1024));
}

}  // namespace

void classify_by_hash(Device& device, const ClassifyJob& job, TableView table,
                      Span<const std::uint32_t> rays, Span<std::uint32_t> stalled,
                      Span<ClassifyTotals> totals) {
  if (job.states.empty() && job.finished.empty() && !job.attribute) {
    classify_rays<WalkMode::kPlain>(device, {job, table, rays, stalled, totals.data()});
  } else {
    classify_rays<WalkMode::kGeneral>(device, {job, table, rays, stalled, totals.data()});
  }
}

void classify_by_array(Device& device, const ClassifyJob& job, Span<ClassifyTotals> totals) {
  const Index rays = job.surfaces.window.rays();
  // A GPU interleaves its workers' counters. CPU threads keep theirs cache lines apart.
  const Index slots = job.program.rules.size() + 16;
  const Index workers = count_workers(device, job, rays, 4 * slots);
  const Index share = divide_up(rays, workers);
  Buffer<int> count_buffer = zeros<int>(device, workers * slots);
  int* counts = count_buffer.data();
  const auto classify = [=] DEXEL_DEVICE(Index worker) {
    for (Index ray = worker * share; ray < dexel::min(rays, (worker + 1) * share); ++ray) {
      const RayList<Fragment> list = job.lists.on_ray(ray);
      ArrayJudge judge{job.program, list, counts + (kWarp > 1 ? worker : worker * slots),
                       kWarp > 1 ? workers : 1};
      Walk<ArrayJudge> walk(job, ray, judge);
      walk.run();
      if (walk.commit()) {
        next_place(&totals[0].open_rays, job.alone);
      }
      for (int i = 0; i < walk.length(); ++i) {
        judge.counts[job.program.members[list[i].instance()].slot * judge.stride] = 0;
      }
    }
  };
  for_each(device, "classify by array", workers, classify, 1);
}

}  // namespace dexel::raster::DEXEL_BACKEND
