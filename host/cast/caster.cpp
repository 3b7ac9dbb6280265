#include "host/cast/caster.h"

#include <algorithm>

namespace dexel {
namespace {

using raster::Window;

/// A table past this size is dropped between windows, so memory does not grow with the model's
/// height. Bands that are far apart share few combinations anyway.
constexpr Index kMostCombinations = 1 << 19;

/// A piece of a window aims below its budget, since the next rows may be denser.
constexpr double kAimedShare = 0.6;

/// Neighbouring rays share nearly all of their combinations. So of more than this many, one in
/// kSampleStride is explored first.
constexpr Index kFewRays = 2048;
constexpr int kSampleStride = 7;

int sample_stride(Index rays) {
  return rays > kFewRays ? kSampleStride : 1;
}

/// Whole rows of `window` from ray (x, y) on, or else a part of one. It has `most_rays` or fewer,
/// and at least `column_step`.
Window next_piece(const Window& window, int x, int y, Index most_rays, int column_step) {
  Window piece{x, window.x1, y, y + 1};
  if (x == window.x0 && most_rays >= window.width()) {
    piece.y1 = static_cast<int>(std::min<Index>(y + most_rays / window.width(), window.y1));
  } else {
    const Index columns = std::max<Index>(most_rays / column_step, 1) * column_step;
    piece.x1 = static_cast<int>(std::min<Index>(x + columns, window.x1));
  }
  return piece;
}

bool is_slab(const Window& window) {
  return window.depth0 > 0 || window.depth1 < raster::kDepthLevels;
}

}  // namespace

CastTotals& CastTotals::operator+=(const CastTotals& other) {
  windows += other.windows;
  fragments += other.fragments;
  combinations += other.combinations;
  open_rays += other.open_rays;
  peak_bytes = std::max(peak_bytes, other.peak_bytes);
  return *this;
}

std::size_t default_budget(const Device& device) {
  const std::size_t most = device.is_cuda() ? std::size_t{2} << 30 : std::size_t{64} << 20;
  return std::min(most, device.free_bytes() / 2);
}

Caster::Caster(const Scene& scene, const CastSettings& settings)
    : scene_(scene), device_(scene.device()), settings_(settings), table_(device_) {
  if (settings_.budget_bytes == 0) {
    settings_.budget_bytes = default_budget(device_);
  }
  settings_.alone = !device_.is_cuda() && (settings_.alone || device_.threads() == 1);
}

std::optional<Surfaces> Caster::cast(const Projection& projection, const Window& window,
                                     SlabState* state) {
  if (is_slab(window) && (state == nullptr || settings_.method == CastMethod::kArray)) {
    throw Error("depth slabs need the hashed method, and a state to carry between them");
  }
  SlabState own_state;
  state = state != nullptr ? state : &own_state;
  Projection::Band band = projection.cull(window);
  band.job.skipped = state->finished;
  band.job.budget_bytes = settings_.budget_bytes;
  band.job.alone = settings_.alone;
  std::optional<raster::ABuffer> lists = raster::rasterize(device_, band.job, &least_bytes_);
  if (!lists) {
    return std::nullopt;
  }
  return classify(projection, *lists, *state);
}

Surfaces Caster::classify(const Projection& projection, raster::ABuffer& lists, SlabState& state) {
  const Window window = lists.window;
  const Index rays = window.rays();
  if (is_slab(window) && state.rays.empty()) {
    state.rays = zeros<raster::RayState>(device_, rays);
  }
  if (settings_.first_only && state.finished.empty()) {
    state.finished = zeros<std::uint8_t>(device_, rays);
  }
  const raster::FragmentLists fragments = lists.view();
  Surfaces surfaces{window, std::move(lists.starts), Buffer<std::uint32_t>(device_, rays),
                    Buffer<raster::Fragment>(device_, lists.fragments.size() + rays), lists.bytes};
  const raster::ClassifyJob job{scene_.program(),    fragments,      surfaces.view(),
                                state.rays,          state.finished, projection.thinnest(),
                                settings_.attribute, settings_.alone};
  if (settings_.method == CastMethod::kHashed) {
    if (table_.size() > kMostCombinations) {
      table_.forget();
    }
    // With an empty table, every ray would stall at its first fragment.
    if (table_.size() == 0 && lists.count > 0) {
      discover(projection, job, {}, lists.count, sample_stride(rays));
    }
    totals_.open_rays += classify_with_discovery(projection, job).open_rays;
  } else {
    Buffer<raster::ClassifyTotals> totals = zeros<raster::ClassifyTotals>(device_, 1);
    raster::classify_by_array(device_, job, totals);
    totals_.open_rays += download_one(device_, totals.span()).open_rays;
  }
  totals_ += {1, lists.count, 0, 0, lists.bytes + state.rays.bytes()};
  return surfaces;
}

void Caster::cast_all(const Projection& projection, const Window& window,
                      FunctionRef<void(Surfaces&)> visit, int column_step) {
  // A try that fails is wasted work, so each piece is sized by what the last try took.
  const double aim_bytes = kAimedShare * static_cast<double>(settings_.budget_bytes);
  Index most_rays = window.rays();
  for (int x = window.x0, y = window.y0; x < window.x1 && y < window.y1;) {
    const Window piece = next_piece(window, x, y, most_rays, column_step);
    const auto rays_for = [&](std::size_t bytes) {
      return static_cast<Index>(aim_bytes / static_cast<double>(bytes + 1) * piece.rays());
    };
    if (std::optional<Surfaces> surfaces = cast(projection, piece)) {
      most_rays = std::min(rays_for(surfaces->bytes), 2 * most_rays);
      visit(*surfaces);
      x = piece.x1 < window.x1 ? piece.x1 : window.x0;
      y = piece.x1 < window.x1 ? y : piece.y1;
    } else if (piece.height() > 1 || piece.width() > column_step) {
      most_rays = std::min(rays_for(least_bytes_), piece.rays() / 2);
    } else {
      throw OutOfMemory(std::string("out of ") + (device_.is_cuda() ? "GPU " : "") +
                        "memory: a single row of pixels needs more than the " +
                        std::to_string(settings_.budget_bytes / 1000) + " kB that a band can have");
    }
  }
}

raster::ClassifyTotals Caster::classify_with_discovery(const Projection& projection,
                                                       const raster::ClassifyJob& job) {
  raster::ClassifyTotals all{};
  Buffer<std::uint32_t> resuming;
  for (Index count = job.surfaces.window.rays(); count > 0;) {
    Buffer<std::uint32_t> stalled(device_, count);
    Buffer<raster::ClassifyTotals> totals = zeros<raster::ClassifyTotals>(device_, 1);
    raster::classify_by_hash(device_, job, table_.view(),
                             resuming.span().first(resuming.empty() ? 0 : count), stalled, totals);
    const raster::ClassifyTotals round = download_one(device_, totals.span());
    all.open_rays += round.open_rays;
    count = round.stalled_rays;
    const bool is_first = resuming.empty();
    resuming = std::move(stalled);
    if (count > 0) {
      // After the first slab, discovery draws rays again, so it is not spent on a sample.
      discover(projection, job, resuming.span().first(count), round.stalled_fragments,
               is_first && job.surfaces.window.depth0 == 0 ? sample_stride(count) : 1);
    }
  }
  return all;
}

void Caster::discover(const Projection& projection, const raster::ClassifyJob& job,
                      Span<const std::uint32_t> rays, Index most, int stride) {
  // Neighbouring rays share nearly all of their combinations, so far fewer than `most` are new.
  const Index room = std::min(most, std::max<Index>(most / 16, 1024));
  Buffer<raster::Unknown> list(device_, room);
  const Index count = raster::find_unknowns(device_, job, table_.view(), rays, stride, list);
  const Span<const raster::Unknown> unknowns = list.span().first(count);
  Buffer<std::uint64_t> records(device_, count);
  raster::evaluate_unknowns(device_, job, unknowns,
                            recall(projection, job.surfaces.window, unknowns).view(), records);
  table_.insert(records);
  totals_.combinations += count;
}

/// A key does not tell which primitives it stands for. Instead of storing each combination's set,
/// the few rays that found new ones are drawn again up to the start of the slab.
raster::ABuffer Caster::recall(const Projection& projection, const Window& slab,
                               Span<const raster::Unknown> unknowns) const {
  if (slab.depth0 == 0) {
    return {};
  }
  Buffer<std::uint8_t> skipped(device_, divide_up(slab.rays(), 4) * 4);
  device_.set_bytes(skipped.data(), 1, skipped.bytes());
  raster::unmark_rays(device_, unknowns, skipped);
  Projection::Band band =
      projection.cull({slab.x0, slab.x1, slab.y0, slab.y1, 0, slab.depth0}, true);
  band.job.skipped = skipped.span().first(slab.rays());
  band.job.alone = settings_.alone;
  const std::size_t free = device_.free_bytes();
  for (std::size_t budget = settings_.budget_bytes; budget / 4 < free; budget *= 4) {
    band.job.budget_bytes = std::min(budget, free);
    if (std::optional<raster::ABuffer> history = raster::rasterize(device_, band.job)) {
      return std::move(*history);
    }
  }
  throw OutOfMemory("out of memory between depth slabs: use a smaller image");
}

}  // namespace dexel
