#include "cuda/fem/picture.h"
#include "cuda/runtime/algorithms.h"
#include "cuda/runtime/ranges.h"

namespace dexel::fem::DEXEL_BACKEND {
namespace {

/// A thread takes so many samples of one row of one triangle.
constexpr int kStretch = 32;

/// a·x + b·y + c. Doubles hold the products of floats exactly, so a shared edge leaves no gap.
struct Slope {
  double a;
  double b;
  double c;

  DEXEL_DEVICE double at(int x, int y) const { return a * (x + 0.5) + b * (y + 0.5) + c; }
};

struct Footprint {
  Slope edges[3];  ///< None is negative inside.
  Slope nearness;
  int x0;
  int x1;
  int y0;
  int rows;
  std::uint32_t triangle;

  DEXEL_DEVICE int stretches() const { return divide_up(x1 - x0, kStretch); }
};

DEXEL_DEVICE Slope edge_from(Float3 p, Float3 q) {
  return {double{q.y} - p.y, double{p.x} - q.x, double{q.x} * p.y - double{p.x} * q.y};
}

DEXEL_DEVICE Footprint footprint_of(Span<const PictureTriangle> triangles, Index t, int width,
                                    int height) {
  const Float3 p = triangles[t].corners[0];
  const Float3 q = triangles[t].corners[1];
  const Float3 r = triangles[t].corners[2];
  const Slope u = edge_from(q, r);
  const Slope v = edge_from(r, p);
  const Slope w = edge_from(p, q);
  const double area = u.c + v.c + w.c;
  const auto mix = [&](double a, double b, double c) {
    return (a * p.z + b * q.z + c * r.z) / dexel::max(area, 1e-9);
  };
  const auto first_at = [](float place, int count) {
    return static_cast<int>(ceilf(clamp(place - 0.5F, 0.0F, static_cast<float>(count))));
  };
  const int x0 = first_at(fminf(p.x, fminf(q.x, r.x)), width);
  const int y0 = first_at(fminf(p.y, fminf(q.y, r.y)), height);
  const int x1 = first_at(fmaxf(p.x, fmaxf(q.x, r.x)) + 1e-3F, width);
  const int y1 = first_at(fmaxf(p.y, fmaxf(q.y, r.y)) + 1e-3F, height);
  return {{u, v, w},
          {mix(u.a, v.a, w.a), mix(u.b, v.b, w.b), mix(u.c, v.c, w.c)},
          x0,
          x1,
          y0,
          area > 1e-9 ? y1 - y0 : 0,
          static_cast<std::uint32_t>(t)};
}

/// Swaps between a float's bits and a number that has its order.
DEXEL_DEVICE std::uint32_t flip_order(std::uint32_t bits, bool is_negative) {
  return bits ^ (is_negative ? ~0U : 1U << 31);
}

/// Leaves for each sample its nearness in the high word and its triangle in the low one, or 0.
void draw_depths(Device& device, Span<const PictureTriangle> triangles, int width, int height,
                 Span<std::uint64_t> samples) {
  Buffer<std::uint32_t> start_buffer = zeros<std::uint32_t>(device, triangles.size() + 1);
  const Span<std::uint32_t> starts = start_buffer;
  const auto prepare = [=]
      DEXEL_DEVICE(Index t) { return footprint_of(triangles, t, width, height); };
  const auto count = [=] DEXEL_DEVICE(Index t) {
    const Footprint footprint = footprint_of(triangles, t, width, height);
    starts[t] = footprint.rows * footprint.stretches();
  };
  for_each(device, "picture: size", triangles.size(), count);
  algorithms::exclusive_scan(device, starts);
  const auto draw = [=] DEXEL_DEVICE(const Footprint& footprint, int k, Index /*item*/) {
    const int y = footprint.y0 + k / footprint.stretches();
    const int first = footprint.x0 + k % footprint.stretches() * kStretch;
    const int end = dexel::min(first + kStretch, footprint.x1);
    // Faces that meet in a T miss each other by the rounding of their corners.
    const auto holds = [&](const Slope& edge, int x) {
      return edge.at(x, y) >= -1e-3 * (fabs(edge.a) + fabs(edge.b));
    };
    for (const Slope& edge : footprint.edges) {
      if (!holds(edge, first) && !holds(edge, end - 1)) {
        return;
      }
    }
    for (int x = first; x < end; ++x) {
      if (holds(footprint.edges[0], x) && holds(footprint.edges[1], x) &&
          holds(footprint.edges[2], x)) {
        const auto bits = bit_cast<std::uint32_t>(static_cast<float>(footprint.nearness.at(x, y)));
        atomic_max(&samples[Index{y} * width + x],
                   std::uint64_t{flip_order(bits, bits >> 31 != 0)} << 32 | footprint.triangle);
      }
    }
  };
  for_each_in_ranges(device, "picture: depths", starts.first(triangles.size()),
                     download_one(device, starts, triangles.size()), prepare, draw, 1024);
}

/// The stress of the nearest solid element, which may not be the one that holds the place.
DEXEL_DEVICE float stress_near(const Paint& paint, Float3 place) {
  const Grid& grid = paint.grid;
  float nearest = 1e30F;
  float stress = 0;
  for (int corner = 0; corner < 1 << grid.dimensions(); ++corner) {
    float gap = 0;
    const auto index = [&](float at, int axis, int count, float side) {
      const int found =
          clamp(static_cast<int>(floorf(at - 0.5F)) + (corner >> axis & 1), 0, count - 1);
      const float away = (static_cast<float>(found) + 0.5F - at) * side;
      gap += away * away;
      return found;
    };
    const int x = index(place.x, 0, grid.nx, paint.element_size.x);
    const int y = index(place.y, 1, grid.ny, paint.element_size.y);
    const int z = index(place.z, 2, grid.layers(), grid.nz > 0 ? paint.element_size.z : 0);
    if (gap < nearest && paint.density[grid.at(x, y, z)] > 0) {
      nearest = gap;
      stress = paint.stress[grid.at(x, y, z)];
    }
  }
  return stress;
}

DEXEL_DEVICE Float3 plus_scaled(Float3 sum, Float3 term, float factor) {
  return {sum.x + factor * term.x, sum.y + factor * term.y, sum.z + factor * term.z};
}

DEXEL_DEVICE Float3 colour_at(const Paint& paint, int x, int y, float nearness) {
  if (paint.stress.empty()) {
    return paint.colours[0];
  }
  Float3 place = plus_scaled(paint.to_grid[3], paint.to_grid[0], static_cast<float>(x) + 0.5F);
  place = plus_scaled(place, paint.to_grid[1], static_cast<float>(y) + 0.5F);
  place = plus_scaled(place, paint.to_grid[2], nearness);
  const float level = (kColourStops - 1) * fminf(1, stress_near(paint, place) / paint.top_stress);
  Float3 colour{};
  for (int stop = 0; stop < kColourStops; ++stop) {
    const float share = dexel::max(1 - fabsf(level - static_cast<float>(stop)), 0.0F);
    colour = plus_scaled(colour, paint.colours[stop], share);
  }
  return colour;
}

}  // namespace

void draw_picture(Device& device, Span<const PictureTriangle> triangles, const Paint& paint,
                  int width, Span<std::uint32_t> pixels) {
  constexpr int kSamples = kOversampling * kOversampling;
  const auto height = static_cast<int>(pixels.size() / width);
  Buffer<std::uint64_t> sample_buffer = zeros<std::uint64_t>(device, kSamples * pixels.size());
  const Span<std::uint64_t> samples = sample_buffer;
  draw_depths(device, triangles, kOversampling * width, kOversampling * height, samples);
  const auto shade = [=] DEXEL_DEVICE(int column, int row, int /*z*/) {
    Float3 sum{};
    std::uint32_t hits = 0;
    for (int i = 0; i < kSamples; ++i) {
      const int x = column * kOversampling + i % kOversampling;
      const int y = row * kOversampling + i / kOversampling;
      if (const std::uint64_t sample = samples[Index{y} * kOversampling * width + x]; sample != 0) {
        const auto order = static_cast<std::uint32_t>(sample >> 32);
        const auto nearness = bit_cast<float>(flip_order(order, order >> 31 == 0));
        sum = plus_scaled(sum, colour_at(paint, x, y, nearness),
                          triangles[static_cast<std::uint32_t>(sample)].shade);
        ++hits;
      }
    }
    const auto mean = [&](float total) {
      return static_cast<std::uint32_t>(rintf(total / static_cast<float>(dexel::max(hits, 1))));
    };
    pixels[Index{row} * width + column] =
        mean(sum.x) | mean(sum.y) << 8 | mean(sum.z) << 16 | 255 * hits / kSamples << 24;
  };
  for_each_grid(device, "picture: shade", {width, height, 1}, shade);
}

}  // namespace dexel::fem::DEXEL_BACKEND
