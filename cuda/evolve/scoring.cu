#include "cuda/evolve/cut_orders.h"
#include "cuda/evolve/scoring.h"
#include "cuda/evolve/short_orders.h"

#ifdef __CUDACC__
#include "cuda/evolve/warp_scoring.h"
#endif

namespace dexel::evolve::DEXEL_BACKEND {
namespace {

/// A worker is a warp, which scores one member after another.
struct Workspace {
  Span<ListedCut> cuts;
  Span<ListedGroup> groups;
  Span<NumberMap::Entry> numbers;
  Span<int> stock_used;
  Span<BestOrders> bests;
  Index workers;
  int lanes;  ///< That try orders.
  Rows<int> left, right, heap, waiting, luck, ready_groups;

  template <class T>
  DEXEL_DEVICE Span<T> share(Span<T> all, Index worker) const {
    return all.subspan(all.size() / workers * worker, all.size() / workers);
  }
};

/// The best of this lane's share of the orders.
DEXEL_DEVICE BestOrders try_orders(const Graph& graph, const Scoring& in, const Workspace& space,
                                   Index thread, const CutList& list, int member, int orders) {
  BestOrders best = BestOrders::none();
  if (kWarp == 1 && list.cut_count <= ShortOrders::kMostCuts) {
    const ShortOrders short_orders(list);
    for (int order = 0; order < orders; ++order) {
      best.add(short_orders.run(order, steps_of(graph, in, member, order)));
    }
    return best;
  }
  for (int order = lane(); order < orders; order += kWarp) {
    best.add(CutOrder{list, order, space.left.of(thread), space.right.of(thread),
                      space.heap.of(thread), space.waiting.of(thread), space.luck.of(thread),
                      space.ready_groups.of(thread), steps_of(graph, in, member, order)}
                 .run());
  }
  return best;
}

DEXEL_DEVICE void score_member(const Graph& graph, const Scoring& in, const Workspace& space,
                               Index worker, CutList list, int member) {
  Survey survey{};
  survey.key = key_of(in, member);
  if (recall(in, member, survey.key)) {
    return;
  }
  survey.design = graph.design_score[graph.nodes[in.terms.of(member)[0]].owner];
  OrderTotals bound{};
  if (lane() == 0) {
    list.decode(graph, in.terms.of(member), survey);
    bound = list.lower_bound();
  }
  warp_sync();
  list.cut_count = warp_broadcast(list.cut_count, 0);
  list.group_count = warp_broadcast(list.group_count, 0);
  survey.cost = warp_broadcast(survey.cost, 0);
  survey.each_ms = warp_broadcast(survey.each_ms, 0);
  survey.shortage = warp_broadcast(survey.shortage, 0);
  prune(in, {warp_broadcast(bound.time_ms, 0), warp_broadcast(bound.error, 0), 0}, survey);

  const Index thread = worker * space.lanes + lane();
  BestOrders best = try_orders(graph, in, space, thread, list, member, survey.orders);
  if (lane() > 0 && lane() < survey.orders) {
    space.bests[thread] = best;
  }
  warp_sync();
  if (lane() == 0) {
    for (int other = 1; other < dexel::min(kWarp, survey.orders); ++other) {
      best.add(space.bests[thread + other].quick);
      best.add(space.bests[thread + other].precise);
    }
    in.scores[member] = survey.score(best);
  }
}

/// A lane for each order.
void score_by_lanes(Device& device, const Graph graph, const Scoring in) {
  // A CPU's workers are few, so that their room stays in the cache. It is padded so that no two
  // of them write to one line.
  constexpr int kPadding = 16;
  const Index workers = kWarp > 1 ? in.members : dexel::min(in.members, 8 * device.threads());
  const int lanes = dexel::min(kWarp, in.orders);
  const Index cuts = graph.max_cuts + kPadding;
  const Index groups = graph.max_groups + kPadding;
  Buffer<ListedCut> listed_cuts(device, workers * cuts);
  Buffer<ListedGroup> listed_groups(device, workers * groups);
  Buffer<NumberMap::Entry> numbers(device, workers * NumberMap::size_for(2 * graph.max_groups));
  Buffer<int> stock_used(device, workers * (graph.stock_limits.size() + kPadding));
  Buffer<BestOrders> bests(device, workers * lanes);
  Scratch own(device, workers * lanes, 2 * cuts + 4 * groups);
  const Workspace space{listed_cuts,
                        listed_groups,
                        numbers,
                        stock_used,
                        bests,
                        workers,
                        lanes,
                        own.take(cuts),
                        own.take(cuts),
                        own.take(groups),
                        own.take(groups),
                        own.take(groups),
                        own.take(groups)};
  const auto score_range = [=] DEXEL_DEVICE(Index worker) {
    const CutList empty{space.share(space.cuts, worker).data(),
                        space.share(space.groups, worker).data(),
                        {space.share(space.numbers, worker)},
                        space.share(space.stock_used, worker).data()};
    const Index end = (worker + 1) * in.members / workers;
    for (Index member = worker * in.members / workers; member < end; ++member) {
      score_member(graph, in, space, worker, empty, static_cast<int>(member));
    }
  };
  const bool is_slight = Index{in.members} * graph.max_cuts < 2048;
  for_each_warp(device, kWarp > 1 ? "score: long cut lists" : "score: cut orders", workers,
                score_range, is_slight ? workers : 1);
}

/// Equal members of one generation have equal scores, so it does not matter which is stored.
DEXEL_DEVICE void remember(const Memo& memo, const Score& score) {
  const Index mask = memo.keys.size() - 1;
  for (Index slot = static_cast<Index>(score.key) & mask;; slot = (slot + 1) & mask) {
    const std::uint64_t found = atomic_cas(&memo.keys[slot], 0, score.key);
    if (found == 0) {
      memo.scores[slot] = score;
      memo.scores[slot].recalled = 1;
    }
    if (found == 0 || found == score.key) {
      return;
    }
  }
}

DEXEL_DEVICE void write_objectives(const Scoring& in, Index member, const Score& score) {
  // Every member that the stock allows dominates every member that it does not.
  const Index columns = in.objectives.size() / in.goals.count();
  const auto put = [&](Index row, float value) {
    in.objectives[row * columns + member] =
        score.shortage > 0 ? 1e20F * static_cast<float>(score.shortage) : value;
    return row + 1;
  };
  Index row = 0;
  row = in.goals.material ? put(row, static_cast<float>(score.quickest.cost)) : row;
  row = in.goals.time ? put(row, static_cast<float>(score.quickest.time_ms)) : row;
  row = in.goals.error ? put(row, static_cast<float>(score.most_precise.error)) : row;
  if (in.goals.design) {
    put(row, score.quickest.design);
  }
}

}  // namespace

void score_terms(Device& device, const Graph& graph, const Scoring& scoring) {
#ifdef __CUDACC__
  const bool scored = score_by_warps(device, graph, scoring);
#else
  const bool scored = false;
#endif
  if (!scored) {
    score_by_lanes(device, graph, scoring);
  }
  const Scoring in = scoring;
  for_each(device, "score: record", in.members, [=] DEXEL_DEVICE(Index member) {
    const Score score = in.scores[member];
    if (!in.memo.keys.empty() && score.recalled == 0) {
      remember(in.memo, score);
    }
    if (!in.objectives.empty()) {
      write_objectives(in, member, score);
    }
  });
}

}  // namespace dexel::evolve::DEXEL_BACKEND
