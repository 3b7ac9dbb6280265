#include "cuda/raster/a_buffer.h"

#include <algorithm>

#include "cuda/raster/stages.h"
#include "cuda/runtime/algorithms.h"

namespace dexel::raster {
namespace {

using Counts = Buffer<std::uint32_t>;

// What each item costs by the time that its ray is classified and turned into runs.
constexpr std::size_t kRayBytes = 28;
constexpr std::size_t kTriangleBytes = sizeof(ScreenTriangle) + 4;
constexpr std::size_t kStripBytes = sizeof(Strip) + 4;
constexpr std::size_t kFragmentBytes = 3 * sizeof(Fragment);

// Keeps every count within 32 bits.
constexpr std::size_t kLargestBudget = std::size_t{16} << 30;

struct Triangles {
  Buffer<ScreenTriangle> list;
  Counts strip_starts;
  TriangleTotals totals{};
};

std::optional<Triangles> find_triangles(Device& device, const RasterJob& job, std::size_t bytes) {
  // In perspective, a triangle that reaches behind the eye is set up once for each side.
  const Index most = job.clusters * kClusterSize * (job.frame.perspective ? 2 : 1);
  const Index capacity = std::min(most, static_cast<Index>(bytes / kTriangleBytes));
  Triangles triangles{Buffer<ScreenTriangle>(device, capacity), Counts(device, capacity)};
  Buffer<TriangleTotals> totals = zeros<TriangleTotals>(device, 1);
  set_up_triangles(device, job, triangles.list, triangles.strip_starts, totals);
  triangles.totals = download_one(device, totals.span());
  if (triangles.totals.triangles > capacity) {
    return std::nullopt;
  }
  return triangles;
}

}  // namespace

std::optional<ABuffer> rasterize(Device& device, const RasterJob& job) {
  const std::size_t budget = std::min(job.budget_bytes, kLargestBudget);
  const Index rays = job.window.rays();
  ABuffer result{job.window, {}, {}, rays * kRayBytes};
  if (result.bytes > budget || std::max(job.clusters, job.implicit_rays) > INT32_MAX) {
    return std::nullopt;
  }
  std::optional<Triangles> triangles = find_triangles(device, job, (budget - result.bytes) / 2);
  if (!triangles) {
    return std::nullopt;
  }
  const TriangleTotals totals = triangles->totals;
  result.bytes += 2 * kTriangleBytes * totals.triangles + totals.strips * kStripBytes;
  if (result.bytes > budget) {
    return std::nullopt;
  }

  const Span<std::uint32_t> strip_starts = triangles->strip_starts.span().first(totals.triangles);
  algorithms::exclusive_scan(device, strip_starts);
  Buffer<Strip> strips(device, static_cast<Index>(totals.strips));
  Counts fragment_starts(device, strips.size());
  Counts steps = zeros<std::uint32_t>(device, rays + 2);
  cut_strips(device, job, triangles->list, strip_starts, strips, fragment_starts, steps);
  algorithms::exclusive_scan(device, steps);
  const Span<std::uint32_t> counts = steps.span().subspan(1, rays + 1);
  trace_implicits(device, job, counts, {});
  skip_rays(device, job, counts);

  const auto drawn = static_cast<Index>(algorithms::reduce(device, fragment_starts));
  const bool all_from_strips = job.implicits.empty() && job.skipped.empty();
  const Index kept =
      all_from_strips ? drawn : static_cast<Index>(algorithms::reduce(device, counts));
  result.bytes += kept * kFragmentBytes;
  if (result.bytes > budget || drawn > INT32_MAX) {
    return std::nullopt;
  }

  algorithms::exclusive_scan(device, fragment_starts);
  algorithms::exclusive_scan(device, counts);
  result.starts = Counts(device, rays + 1);
  copy(device, counts, result.starts.span());
  result.fragments = Buffer<Fragment>(device, kept);
  if (kept > 0) {
    fill_strips(device, job, triangles->list, strips, fragment_starts, drawn, counts,
                result.fragments);
    trace_implicits(device, job, counts, result.fragments);
    sort_fragments(device, job, result.starts, result.fragments);
  }
  return result;
}

}  // namespace dexel::raster
