#include "host/optimize/picture.h"

#include "host/pixels/png.h"
#include "host/support/text.h"

namespace dexel::optimize {
namespace {

/// Samples along each side of a pixel.
constexpr int kOversampling = 2;

/// For each sample, the nearest triangle and its nearness.
struct DepthBuffer {
  int width;
  int height;
  std::vector<std::pair<float, int>> samples;

  void draw(int triangle, Vec3 a, Vec3 b, Vec3 c) {
    // With y downwards, the triangles that face the viewer turn clockwise.
    const double area = cross(b - a, c - a).z;
    if (area > -1e-12) {
      return;
    }
    const auto first = [](double low) { return std::max(0, static_cast<int>(low)); };
    for (int y = first(std::min({a.y, b.y, c.y})); y < height && y < std::max({a.y, b.y, c.y});
         ++y) {
      for (int x = first(std::min({a.x, b.x, c.x})); x < width && x < std::max({a.x, b.x, c.x});
           ++x) {
        const Vec3 p = {x + 0.5, y + 0.5, 0};
        const double of_a = cross(b - p, c - p).z / area;
        const double of_b = cross(c - p, a - p).z / area;
        const double of_c = 1 - of_a - of_b;
        if (std::min({of_a, of_b, of_c}) >= -1e-9) {
          auto& sample = samples[Index{y} * width + x];
          sample = std::max(sample,
                            {static_cast<float>(of_a * a.z + of_b * b.z + of_c * c.z), triangle});
        }
      }
    }
  }
};

}  // namespace

View::View(const Problem& problem, int most_width, int most_height, int margin) {
  const bool is_plane = problem.dimensions() == 2;
  const Vec3 towards = is_plane ? Vec3{0, 0, 1} : normalized({0.55, -1, 0.6});
  const Vec3 right = is_plane ? Vec3{1, 0, 0} : normalized(cross({0, 0, 1}, towards));
  const Affine turn = {{right, cross(right, towards), towards}, {}};
  Box seen;
  for (int corner = 0; corner < 8; ++corner) {
    seen.add(turn(problem.domain().corner(corner)));
  }
  const double scale = std::min((most_width - 2 * margin) / seen.size().x,
                                (most_height - 2 * margin) / seen.size().y);
  to_screen_ = Affine::translation({1.0 * margin, 1.0 * margin, 0}) *
               Affine::scaling({scale, scale, scale}) * Affine::translation(-seen.min) * turn;
  width_ = static_cast<int>(std::ceil(seen.size().x * scale - 1e-6)) + 2 * margin;
  height_ = static_cast<int>(std::ceil(seen.size().y * scale - 1e-6)) + 2 * margin;
}

std::string picture_address(const Mesh& mesh, const View& view, const Paint& paint) {
  const Affine to_samples = Affine::scaling({kOversampling, kOversampling, 1}) * view.to_screen();
  const Affine to_model = to_samples.inverse();
  DepthBuffer depth = {kOversampling * view.width(), kOversampling * view.height(), {}};
  depth.samples.assign(Index{depth.width} * depth.height, {-1e30F, -1});
  std::vector<Vec3> normals;
  for (const auto& [a, b, c] : mesh.triangles) {
    const std::vector<Vec3>& at = mesh.vertices;
    depth.draw(static_cast<int>(normals.size()), to_samples(at[a]), to_samples(at[b]),
               to_samples(at[c]));
    normals.push_back(normalized(cross(at[b] - at[a], at[c] - at[a])));
  }
  const Vec3 light = normalized({0.25, -0.5, 1});
  std::vector<std::uint8_t> pixels(4 * Index{view.width()} * view.height());
  for (Index pixel = 0; pixel < std::ssize(pixels) / 4; ++pixel) {
    Vec3 colour;
    int hits = 0;
    for (int i = 0; i < kOversampling * kOversampling; ++i) {
      const Index x = pixel % view.width() * kOversampling + i % kOversampling;
      const Index y = pixel / view.width() * kOversampling + i / kOversampling;
      if (const auto [nearness, triangle] = depth.samples[y * depth.width + x]; triangle >= 0) {
        const Vec3 point = to_model({x + 0.5, y + 0.5, nearness});
        const double shade = std::min(1.0, 0.66 + 0.4 * dot(normals[triangle], light));
        colour = colour + paint(point, normals[triangle]) * shade;
        ++hits;
      }
    }
    for (int channel = 0; channel < 3 && hits > 0; ++channel) {
      pixels[4 * pixel + channel] = static_cast<std::uint8_t>(colour[channel] / hits);
    }
    pixels[4 * pixel + 3] = static_cast<std::uint8_t>(255 * hits / (kOversampling * kOversampling));
  }
  return "data:image/png;base64," +
         to_base64(pixels_to_png(pixels, view.width(), view.height(), PixelFormat::kRgba));
}

}  // namespace dexel::optimize
