// From triangles to strips, by exact integer edge functions.

#include "cuda/raster/counters.h"
#include "cuda/raster/depth_line.h"
#include "cuda/raster/interleaved.h"
#include "cuda/runtime/ranges.h"

namespace dexel::raster::DEXEL_BACKEND {
namespace {

/// A ray is inside where per_column * x + per_row * row + constant >= 0.
struct Edge {
  Index per_column;
  Index per_row;
  Index constant;
};

DEXEL_DEVICE Edge edge_between(const Frame& frame, SnappedVertex a, SnappedVertex b) {
  const Index per_x = Index{a.y} * b.w - Index{a.w} * b.y;
  const Index per_y = Index{a.w} * b.x - Index{a.x} * b.w;
  const Index per_w = Index{a.x} * b.y - Index{a.y} * b.x;
  // A ray on a shared edge belongs to exactly one triangle: the one that it would be in if it moved
  // a little in x and far less in y. Counting it twice would leave the combination key wrong for
  // the rest of the ray.
  const bool owns_edge = per_x > 0 || (per_x == 0 && per_y > 0);
  return {per_x * (1 << frame.shift_x), per_y, per_w * (1 << frame.shift_w) - (owns_edge ? 0 : 1)};
}

struct Columns {
  int begin;
  int end;
};

DEXEL_DEVICE Columns keep_inside(Columns columns, const Edge& edge, int row) {
  const Index first = edge.per_column * columns.begin + edge.per_row * row + edge.constant;
  const Index last = first + edge.per_column * (columns.end - 1 - columns.begin);
  if (columns.begin >= columns.end || (first < 0 && last < 0)) {
    return {0, 0};
  }
  if (first >= 0 && last >= 0) {
    return columns;
  }
  // One division serves both directions, so a warp does not diverge over it.
  const bool rising = first < 0;
  const auto steps =
      static_cast<int>((rising ? ~first : first) / (rising ? edge.per_column : -edge.per_column));
  const int cut = columns.begin + steps + 1;
  return rising ? Columns{cut, columns.end} : Columns{columns.begin, cut};
}

/// Keeps the columns whose depth is below `limit`, or those where it is not.
DEXEL_DEVICE Columns keep_depths(Columns columns, const Frame& frame, const DepthLine& line,
                                 int limit, bool below) {
  if (columns.begin >= columns.end) {
    return columns;
  }
  const bool starts_below = line.at(frame, columns.begin) < limit;
  int change = columns.begin + 1;
  if ((line.at(frame, columns.end - 1) < limit) == starts_below) {
    change = columns.end;
  }
  for (int high = columns.end - 1; change < high;) {
    const int middle = (change + high) / 2;
    if ((line.at(frame, middle) < limit) == starts_below) {
      change = middle + 1;
    } else {
      high = middle;
    }
  }
  return starts_below == below ? Columns{columns.begin, change} : Columns{change, columns.end};
}

struct TriangleEdges {
  Edge edges[3];
  Columns columns;
  int y0;
  std::uint32_t triangle;
  bool leaves_slab;
};

}  // namespace

void cut_strips(Device& device, const RasterJob& job, Span<const ScreenTriangle> triangles,
                Span<const std::uint32_t> strip_starts, Strip* strips, Span<std::uint32_t> lengths,
                Span<std::uint32_t> steps) {
  const Frame frame = job.frame;
  const Window window = job.window;
  const bool alone = job.alone;
  const auto prepare = [=] DEXEL_DEVICE(Index t) {
    const ScreenTriangle triangle = load_interleaved(triangles.data(), t);
    const SnappedVertex(&v)[3] = triangle.corners;
    return TriangleEdges{
        {edge_between(frame, v[0], v[1]), edge_between(frame, v[1], v[2]),
         edge_between(frame, v[2], v[0])},
        {triangle.x0, triangle.x1},
        triangle.y0,
        static_cast<std::uint32_t>(t),
        triangle.least_depth < window.depth0 || triangle.greatest_depth >= window.depth1};
  };
  const auto cut = [=] DEXEL_DEVICE(const TriangleEdges& prepared, int k, Index strip) {
    const int y = prepared.y0 + k;
    const int row = row_position(frame, y);
    Columns columns = prepared.columns;
    for (const Edge& edge : prepared.edges) {
      columns = keep_inside(columns, edge, row);
    }
    if (prepared.leaves_slab) {
      const DepthLine line = depth_line(load_interleaved(triangles.data(), prepared.triangle), row);
      if (line.least < window.depth0) {
        columns = keep_depths(columns, frame, line, window.depth0, false);
      }
      if (line.greatest >= window.depth1) {
        columns = keep_depths(columns, frame, line, window.depth1, true);
      }
    }
    store_interleaved(strips, strip, {prepared.triangle, columns.begin, y});
    lengths[strip] = columns.end - columns.begin;
    if (columns.begin < columns.end) {
      add_to(&steps[window.ray(columns.begin, y)], 1, alone);
      add_to(&steps[window.ray(columns.end, y)], ~0U, alone);
    }
  };
  for_each_in_ranges(device, "cut strips", strip_starts, lengths.size(), prepare, cut,
                     job.grain(kDefaultGrain));
}

}  // namespace dexel::raster::DEXEL_BACKEND
