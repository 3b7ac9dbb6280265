// The stages of rasterize(). A triangle is cut into one strip for each row of rays, and a strip
// into fragments. Each of those has its own thread, so a triangle that covers the band costs a
// warp no more than a speck does.
#pragma once

#include "cuda/raster/a_buffer.h"

namespace dexel::raster {

struct SnappedVertex {
  int x;
  int y;
  int w;
};

/// A triangle that touches the window, with its corners in the order that makes all three edge
/// functions positive inside.
struct ScreenTriangle {
  Double3 plane;  ///< plane.x * x + plane.y * row + plane.z is z, or in perspective 1 / z.
  Fragment fragment;
  SnappedVertex corners[3];
  int x0;
  int x1;
  int y0;
  int least_depth;
  int greatest_depth;
};

struct Strip {
  std::uint32_t triangle;
  int x0;
  int y;
};

struct TriangleTotals {
  std::uint64_t strips;
  std::uint32_t triangles;
};

/// Transforms, culls and snaps. Counts on past the end of `triangles`.
DEXEL_KERNEL(set_up_triangles,
             void(Device& device, const RasterJob& job, Span<ScreenTriangle> triangles,
                  Span<std::uint32_t> heights, Span<TriangleTotals> totals));

/// Finds each strip's rays. `steps` gains 1 at a strip's first ray and loses 1 after its last, so
/// that its running sum is the number of fragments on each ray.
DEXEL_KERNEL(cut_strips,
             void(Device& device, const RasterJob& job, Span<const ScreenTriangle> triangles,
                  Span<const std::uint32_t> strip_starts, Span<Strip> strips,
                  Span<std::uint32_t> lengths, Span<std::uint32_t> steps));

/// Writes the fragments at each ray's cursor, which it advances.
DEXEL_KERNEL(fill_strips,
             void(Device& device, const RasterJob& job, Span<const ScreenTriangle> triangles,
                  Span<const Strip> strips, Span<const std::uint32_t> fragment_starts, Index total,
                  Span<std::uint32_t> cursors, Span<Fragment> fragments));

/// With no `fragments`, adds to each ray's count in `cursors`; else fills like fill_strips().
DEXEL_KERNEL(trace_implicits, void(Device& device, const RasterJob& job,
                                   Span<std::uint32_t> cursors, Span<Fragment> fragments));

/// Zeroes the counts of the rays that the job skips.
DEXEL_KERNEL(skip_rays, void(Device& device, const RasterJob& job, Span<std::uint32_t> counts));

DEXEL_KERNEL(sort_fragments, void(Device& device, const RasterJob& job,
                                  Span<const std::uint32_t> starts, Span<Fragment> fragments));

}  // namespace dexel::raster
