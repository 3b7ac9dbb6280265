#include "cuda/shade/develop.h"
#include "cuda/shade/glsl.h"

namespace dexel::shade::DEXEL_BACKEND {
namespace {

struct Shader : Lighting, Look {
  Span<const Surface> surfaces;

  DEXEL_DEVICE uvec4 surface_at(int x, int y) const {
    const int at = clamp(y, 0, height - 1) * width + clamp(x, 0, width - 1);
#ifdef __CUDACC__
    const Surface surface = surfaces[at];
    return {bit_cast<uint>(surface.depth), surface.normal, surface.color, surface.glass};
#else
    // GCC gathers words, and not fields of a structure.
    using Word [[gnu::may_alias]] = uint;
    const auto* words = reinterpret_cast<const Word*>(surfaces.data());
    return {words[4 * at], words[4 * at + 1], words[4 * at + 2], words[4 * at + 3]};
#endif
  }

#include "shaders/shading.glsl"
};

DEXEL_DEVICE uint shade_samples(Shader& shader, int x, int y, int samples) {
  vec3 total(0);
  for (int row = 0; row < samples; ++row) {
    for (int column = 0; column < samples; ++column) {
      total = total + shader.shade_pixel(x * samples + column, y * samples + row);
    }
  }
  return Shader::pack_color(total / static_cast<float>(samples * samples), 1);
}

#ifndef __CUDACC__

constexpr int kStretch = 16;

/// The colours of a stretch of rays or pixels, channel by channel.
struct Colors {
  float red[kStretch];
  float green[kStretch];
  float blue[kStretch];

  vec3 at(int k) const { return {red[k], green[k], blue[k]}; }

  void set(int k, vec3 color) {
    red[k] = color.x;
    green[k] = color.y;
    blue[k] = color.z;
  }
};

/// Runs body(k) for each place of a stretch, as vector instructions.
template <class Body>
void for_each_in_stretch(Body body) {
  DEXEL_INDEPENDENT
#pragma GCC unroll 1
  for (int k = 0; k < kStretch; ++k) {
    body(k);
  }
}

/// Adds shade_pixel() of the rays (x + k * step, y).
void add_rays(Shader& shader, int x, int step, int y, Colors& totals) {
  uint color[kStretch];
  uint glass[kStretch];
  uint any_color = 0;
  const Surface* first = &shader.surfaces[Index{y} * shader.width + x];
  for (Index k = 0; k < kStretch; ++k) {
    any_color |= color[k] = first[k * step].color;
    glass[k] = first[k * step].glass;
  }
  Colors lit{};
  if ((any_color & Surface::kCovered) != 0) {
    for_each_in_stretch([&](int k) {
      lit.set(k, shader.shade_surface(shader.surface_at(x + k * step, y), x + k * step, y));
    });
  }
  const vec3 background = shader.background_at(y);
  for_each_in_stretch([&](int k) {
    const uvec4 surface{0, 0, color[k], glass[k]};
    const vec3 own = lit.at(k);
    const bool covered = shader.is_covered(surface);
    const vec3 behind(covered ? own.x : background.x, covered ? own.y : background.y,
                      covered ? own.z : background.z);
    totals.set(k, totals.at(k) + shader.through_glass(surface, behind));
  });
}

/// Does what shade_samples() does, for the kStretch pixels from (x, y).
void shade_stretch(Shader& shader, int x, int y, int samples, uint* pixels) {
  Colors totals{};
  for (int row = 0; row < samples; ++row) {
    for (int column = 0; column < samples; ++column) {
      add_rays(shader, x * samples + column, samples, y * samples + row, totals);
    }
  }
  for_each_in_stretch([&](int k) {
    pixels[k] = Shader::pack_color(totals.at(k) / static_cast<float>(samples * samples), 1);
  });
}

#endif

}  // namespace

void develop(Device& device, Span<const Surface> surfaces, const Look& look, int samples,
             Span<std::uint32_t> pixels) {
  const GridSize size{look.width / samples, look.height / samples};
#ifndef __CUDACC__
  if (size.x >= kStretch && !look.shows_slice) {
    const auto shade_row = [=](Index y) {
      Shader shader{{}, look, surfaces};
      for (int next = 0; next < size.x; next += kStretch) {
        const int x = dexel::min(next, size.x - kStretch);
        shade_stretch(shader, x, static_cast<int>(y), samples, &pixels[y * size.x + x]);
      }
    };
    for_each(device, "shade", size.y, shade_row, 4);
    return;
  }
#endif
  // A warp takes 8 x 4 pixels, which straddle an outline less often than 32 in a row.
  constexpr int kWide = 8;
  constexpr int kHigh = 4;
  const GridSize tiles{kWide * kHigh * divide_up(size.x, kWide), divide_up(size.y, kHigh)};
  for_each_grid(device, "shade", tiles, [=] DEXEL_DEVICE(int i, int tile_y, int /*z*/) {
    const int x = i / (kWide * kHigh) * kWide + i % kWide;
    const int y = tile_y * kHigh + i / kWide % kHigh;
    if (x < size.x && y < size.y) {
      Shader shader{{}, look, surfaces};
      pixels[Index{y} * size.x + x] = shade_samples(shader, x, y, samples);
    }
  });
}

}  // namespace dexel::shade::DEXEL_BACKEND
