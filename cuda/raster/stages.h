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

struct StripList {
  const ScreenTriangle* triangles;
  const Strip* strips;
  Span<std::uint32_t> lengths;  ///< Filling may overwrite them.
  Index fragments;              ///< Their sum.
};

struct ListTotals {
  std::uint64_t drawn;
  std::uint64_t kept;  ///< On the rays that the job does not skip.
  std::uint64_t rows;
};

// Triangles and strips are interleaved (interleaved.h).

/// Transforms, culls and snaps. Counts on past the end of `triangles`.
DEXEL_KERNEL(set_up_triangles,
             void(Device& device, const RasterJob& job, Span<ScreenTriangle> triangles,
                  Span<std::uint32_t> heights, Span<TriangleTotals> totals));

/// Finds each strip's rays. `steps` gains 1 at a strip's first ray and loses 1 after its last, so
/// that its running sum is the number of fragments on each ray.
DEXEL_KERNEL(cut_strips,
             void(Device& device, const RasterJob& job, Span<const ScreenTriangle> triangles,
                  Span<const std::uint32_t> strip_starts, Strip* strips,
                  Span<std::uint32_t> lengths, Span<std::uint32_t> steps));

/// From each ray's count, finds the lists' lengths and each bundle's number of rows.
DEXEL_KERNEL(size_bundles, void(Device& device, const RasterJob& job, Span<std::uint32_t> counts,
                                Span<std::uint32_t> lengths, Span<std::uint32_t> heights,
                                Span<ListTotals> totals));

/// Writes the strips' fragments. Leaves each ray's cursor after the places that are still free.
DEXEL_KERNEL(fill_strips, void(Device& device, const RasterJob& job, const StripList& strips,
                               FragmentLists lists, Span<std::uint32_t> cursors));

/// With no `fragments`, adds to each ray's count in `cursors`; else fills the places that
/// fill_strips() left free.
DEXEL_KERNEL(trace_implicits, void(Device& device, const RasterJob& job,
                                   Span<std::uint32_t> cursors, Span<Fragment> fragments));

DEXEL_KERNEL(sort_fragments, void(Device& device, const RasterJob& job, FragmentLists lists));

}  // namespace dexel::raster
