#include "cuda/fem/picture.h"
#include "cuda/runtime/algorithms.h"
#include "cuda/runtime/ranges.h"

namespace dexel::fem::DEXEL_BACKEND {
namespace {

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
};

/// The samples of one triangle in one row.
struct alignas(16) SampleRow {
  int first_sample;
  std::uint32_t triangle;
  float nearness;  ///< Of the first.
  float step;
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

/// Narrows the columns from `first` up to `end` to those on the inner side of an edge.
DEXEL_DEVICE void keep_inner(const Slope& edge, int y, int& first, int& end) {
  // Faces that meet in a T miss each other by the rounding of their corners.
  const double at_zero = edge.at(0, y) + 1e-3 * (fabs(edge.a) + fabs(edge.b));
  const double root = edge.a != 0 ? -at_zero / edge.a : (at_zero >= 0 ? -1e9 : 1e9);
  const auto column = static_cast<int>(ceil(clamp(root, 1.0 * first, 1.0 * end)));
  first = edge.a >= 0 ? column : first;
  end = edge.a >= 0 ? end : column;
}

/// Leaves for each sample its nearness in the high word and its triangle in the low one, or 0.
/// Triangles are shared out by rows, and those by samples.
void draw_depths(Device& device, Span<const PictureTriangle> triangles, int width, int height,
                 Span<std::uint64_t> samples) {
  Buffer<std::uint32_t> height_buffer = zeros<std::uint32_t>(device, triangles.size() + 1);
  const Span<std::uint32_t> heights = height_buffer;
  const auto count = [=]
      DEXEL_DEVICE(Index t) { heights[t] = footprint_of(triangles, t, width, height).rows; };
  for_each(device, "picture: size", triangles.size(), count);
  algorithms::exclusive_scan(device, heights);

  Buffer<SampleRow> row_buffer(device, download_one(device, heights, triangles.size()));
  Buffer<std::uint32_t> length_buffer = zeros<std::uint32_t>(device, row_buffer.size() + 1);
  const Span<SampleRow> rows = row_buffer;
  const Span<std::uint32_t> lengths = length_buffer;
  const auto prepare = [=]
      DEXEL_DEVICE(Index t) { return footprint_of(triangles, t, width, height); };
  const auto cut = [=] DEXEL_DEVICE(const Footprint& footprint, int k, Index row) {
    const int y = footprint.y0 + k;
    int first = footprint.x0;
    int end = footprint.x1;
    for (const Slope& edge : footprint.edges) {
      keep_inner(edge, y, first, end);
    }
    rows[row] = {y * width + first, footprint.triangle,
                 static_cast<float>(footprint.nearness.at(first, y)),
                 static_cast<float>(footprint.nearness.a)};
    lengths[row] = end - first;
  };
  for_each_in_ranges(device, "picture: rows", heights.first(triangles.size()), rows.size(), prepare,
                     cut);
  algorithms::exclusive_scan(device, lengths);

  const auto load_row = [=] DEXEL_DEVICE(Index row) { return rows[row]; };
  const auto draw = [=] DEXEL_DEVICE(const SampleRow& row, int k, Index /*item*/) {
    const auto bits = bit_cast<std::uint32_t>(row.nearness + row.step * static_cast<float>(k));
    atomic_max(&samples[row.first_sample + k],
               std::uint64_t{flip_order(bits, bits >> 31 != 0)} << 32 | row.triangle);
  };
  for_each_in_ranges(device, "picture: depths", lengths.first(rows.size()),
                     download_one(device, lengths, rows.size()), load_row, draw, 1 << 16);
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
