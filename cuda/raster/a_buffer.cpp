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
constexpr std::size_t kRowBytes = 3 * sizeof(Fragment) * kBundle;

// Keeps every count within 32 bits.
constexpr std::size_t kLargestBudget = std::size_t{16} << 30;

struct Triangles {
  Buffer<ScreenTriangle> list;
  Counts strip_starts;
  TriangleTotals totals{};
};

/// Finds more triangles than it holds if they do not fit in `bytes`.
Triangles find_triangles(Device& device, const RasterJob& job, std::size_t bytes) {
  // In perspective, a triangle that reaches behind the eye is set up once for each side.
  const Index most = job.clusters * kClusterSize * (job.frame.perspective ? 2 : 1);
  const Index capacity = std::min(most, static_cast<Index>(bytes / kTriangleBytes));
  Triangles triangles{Buffer<ScreenTriangle>(device, interleaved_room(capacity)),
                      Counts(device, capacity)};
  Buffer<TriangleTotals> totals = zeros<TriangleTotals>(device, 1);
  set_up_triangles(device, job, triangles.list, triangles.strip_starts, totals);
  triangles.totals = download_one(device, totals.span());
  return triangles;
}

/// Returns false as soon as `result.bytes` is past the budget.
bool draw_lists(Device& device, const RasterJob& job, ABuffer& result) {
  const std::size_t budget = std::min(job.budget_bytes, kLargestBudget);
  const Index bundles = divide_up(job.window.rays(), kBundle);
  result.bytes = job.window.rays() * kRayBytes;
  if (result.bytes > budget || std::max(job.clusters, job.implicit_rays) > INT32_MAX) {
    return false;
  }
  Triangles triangles = find_triangles(device, job, (budget - result.bytes) / 2);
  const TriangleTotals found = triangles.totals;
  result.bytes += 2 * kTriangleBytes * found.triangles + found.strips * kStripBytes;
  if (result.bytes > budget) {
    return false;
  }

  const Span<std::uint32_t> strip_starts = triangles.strip_starts.span().first(found.triangles);
  algorithms::exclusive_scan(device, strip_starts);
  Counts strip_lengths(device, static_cast<Index>(found.strips));
  Buffer<Strip> strips(device, interleaved_room(strip_lengths.size()));
  // The scan is exclusive, so the steps lie one place before the counts that they become.
  Counts steps = zeros<std::uint32_t>(device, (bundles + 1) * kBundle);
  const Span<std::uint32_t> counts = steps.span().subspan(kBundle, bundles * kBundle);
  cut_strips(device, job, triangles.list, strip_starts, strips.data(), strip_lengths,
             steps.span().subspan(kBundle - 1, counts.size() + 1));
  algorithms::exclusive_scan(device, steps);
  trace_implicits(device, job, counts, {});

  result.starts = zeros<std::uint32_t>(device, bundles + 1);
  result.lengths = Counts(device, counts.size());
  Buffer<ListTotals> total_buffer = zeros<ListTotals>(device, 1);
  size_bundles(device, job, counts, result.lengths, result.starts, total_buffer);
  const ListTotals totals = download_one(device, total_buffer.span());
  result.count = static_cast<Index>(totals.kept);
  result.bytes += totals.rows * kRowBytes;
  if (result.bytes > budget || totals.drawn > INT32_MAX) {
    return false;
  }

  algorithms::exclusive_scan(device, result.starts);
  // A row to spare, so that the empty lists of the last bundles also start within the buffer.
  result.fragments = Buffer<Fragment>(device, static_cast<Index>(totals.rows + 1) * kBundle);
  if (result.count > 0) {
    const auto in_strips = static_cast<Index>(
        job.implicits.empty() ? totals.drawn : algorithms::reduce(device, strip_lengths));
    fill_strips(device, job, {triangles.list.data(), strips.data(), strip_lengths, in_strips},
                result.view(), counts);
    trace_implicits(device, job, counts, result.fragments);
    sort_fragments(device, job, result.view());
  }
  return true;
}

}  // namespace

std::optional<ABuffer> rasterize(Device& device, const RasterJob& job, std::size_t* least_bytes) {
  ABuffer result;
  result.window = job.window;
  if (draw_lists(device, job, result)) {
    return result;
  }
  if (least_bytes != nullptr) {
    *least_bytes = result.bytes;
  }
  return std::nullopt;
}

}  // namespace dexel::raster
