#include "host/plan/saw/workshop.h"

#include <algorithm>
#include <numeric>

#include "cuda/cutting/layouts.h"
#include "cuda/runtime/algorithms.h"

namespace dexel::plan {
namespace {

static_assert(cutting::kEndless == kUnlimited);

Layouts gather_layouts(const Job& job, std::span<const cutting::Piece> pieces, int first_piece,
                       const cutting::LaidPart* next, ToolPolicy policy) {
  Layouts layouts(pieces.size());
  int left = 0;
  for (std::size_t p = 0; p < pieces.size(); ++p) {
    layouts[p].stock = pieces[p].stock;
    layouts[p].style = pieces[p].first_axis;
    layouts[p].parts.reserve(pieces[p].parts);
    left += pieces[p].parts;
  }
  for (; left > 0; --left, ++next) {
    layouts[next->piece - first_piece].parts.push_back(next->placement);
  }
  for (std::size_t p = 0; p < pieces.size(); ++p) {
    restyle(job, pieces[p].style, policy, layouts[p]);
  }
  return layouts;
}

std::vector<Point> path_of(const Job& job, const Pattern& pattern, const cutting::Line& line) {
  if (line.kind != CutKind::kContour) {
    return {line.from, line.to};
  }
  const Placement& blank = pattern.parts[line.blank];
  const Shape& shape = job.shape(blank.shape);
  std::vector<Point> path = std::move(shaping_cuts(job, shape)[line.shaping].path);
  for (Point& corner : path) {
    corner = cutting::in_stock(corner, shape.width, blank.at, blank.pose != 0);
  }
  return path;
}

}  // namespace

std::vector<Layouts> Workshop::lay_out(std::span<const LayoutRequest* const> requests) {
  std::vector<cutting::Attempt> attempts;
  std::vector<cutting::Lot> lots;
  Supply supplies;
  supplies.reserve(requests.size() * job_.stock().size());
  int part_count = 0;
  for (const LayoutRequest* request : requests) {
    attempts.push_back({request->random,
                        {static_cast<int>(lots.size()), static_cast<int>(request->bag.size())},
                        part_count});
    for (const auto& [shape, count] : request->bag) {
      lots.push_back({shape, count});
      part_count += count;
    }
    supplies.insert(supplies.end(), request->supply.begin(), request->supply.end());
  }
  Buffer<cutting::Attempt> attempt_buffer = upload(device_, attempts);
  Buffer<cutting::Lot> lot_buffer = upload(device_, lots);
  Buffer<int> supply_buffer = upload(device_, supplies);
  Buffer<cutting::Piece> piece_buffer = zeros<cutting::Piece>(device_, part_count);
  Buffer<cutting::LaidPart> part_buffer = zeros<cutting::LaidPart>(device_, part_count);
  cutting::lay_out(device_, catalogue_.view(),
                   {attempt_buffer, lot_buffer, supply_buffer, piece_buffer, part_buffer});
  attempts = download(device_, attempt_buffer);
  const std::vector<cutting::Piece> pieces = download(device_, piece_buffer);
  const std::vector<cutting::LaidPart> parts = download(device_, part_buffer);

  std::vector<Layouts> found(requests.size());
  device_.parallel_for(std::ssize(requests), 64, [&](Index first, Index end) {
    for (Index i = first; i < end; ++i) {
      const int at = attempts[i].first_part;
      found[i] = gather_layouts(job_, std::span(pieces).subspan(at, attempts[i].pieces), at,
                                &parts[at], requests[i]->policy);
    }
  });
  return found;
}

SawnLayouts Workshop::saw(std::span<const Layout* const> layouts, Buffer<cutting::Line>& lines) {
  const cutting::Catalogue catalogue = catalogue_.view();
  SawnLayouts sawn;
  sawn.tasks.reserve(layouts.size());
  sawn.parts.reserve(std::transform_reduce(layouts.begin(), layouts.end(), 0UL, std::plus(),
                                           [](const Layout* one) { return one->parts.size(); }));
  int line_count = 0;
  for (const Layout* layout : layouts) {
    const cutting::Range parts{static_cast<int>(sawn.parts.size()),
                               static_cast<int>(layout->parts.size())};
    sawn.tasks.push_back({layout->stock, layout->style, layout->policy, parts, line_count});
    sawn.parts.insert(sawn.parts.end(), layout->parts.begin(), layout->parts.end());
    int shaping = 0;
    for (const Placement& part : layout->parts) {
      shaping += catalogue_.shaping_count(part.shape);
    }
    line_count += cutting::most_lines(is_lumber(job_, *layout), parts.count, shaping);
  }
  const Buffer<cutting::Task> tasks = upload(device_, sawn.tasks);
  Buffer<Placement> parts = upload(device_, sawn.parts);
  Buffer<std::uint32_t> counts = zeros<std::uint32_t>(device_, tasks.size() + 1);
  lines = Buffer<cutting::Line>(device_, line_count);
  const cutting::Sawing work{tasks, parts, lines, counts};
  cutting::saw_pieces(device_, catalogue, work);
  algorithms::exclusive_scan(device_, counts);
  sawn.starts = download(device_, counts);
  device_.copy_to_host(sawn.parts.data(), parts.data(), parts.bytes());
  if (std::ranges::count(sawn.parts, cutting::kIndivisible, &Placement::shape) > 0) {
    throw Error("a packer made a layout that no edge-to-edge cut divides");
  }
  Buffer<cutting::Way> ways(device_, sawn.starts.back());
  cutting::choose_tools(device_, catalogue, work, ways);
  sawn.ways = download(device_, ways);
  return sawn;
}

SawnLayouts Workshop::saw(std::span<const Layout* const> layouts) {
  Buffer<cutting::Line> lines;
  return saw(layouts, lines);
}

std::vector<Pattern> Workshop::patterns(std::span<const Layout* const> layouts) {
  Buffer<cutting::Line> line_buffer;
  const SawnLayouts sawn = saw(layouts, line_buffer);
  const std::vector<cutting::Line> lines = download(device_, line_buffer);
  std::vector<Pattern> patterns;
  for (Index i = 0; i < std::ssize(layouts); ++i) {
    const std::span<const Placement> parts = sawn.parts_of(i);
    Pattern pattern{
        layouts[i]->stock, job_.shape(parts[0].shape).material, {parts.begin(), parts.end()}, {}};
    for (const cutting::Way& way : sawn.ways_of(i)) {
      const cutting::Line& line = lines[sawn.tasks[i].first_line + pattern.cuts.size()];
      pattern.cuts.push_back({line, way, path_of(job_, pattern, line)});
    }
    patterns.push_back(std::move(pattern));
  }
  return patterns;
}

}  // namespace dexel::plan
