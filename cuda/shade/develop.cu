#include "cuda/shade/develop.h"
#include "cuda/shade/glsl.h"

namespace dexel::shade::DEXEL_BACKEND {
namespace {

struct Shader : Lighting, Look {
  Span<const Surface> surfaces;

  DEXEL_DEVICE uvec4 surface_at(int x, int y) const {
    const Surface surface =
        surfaces[Index{clamp(y, 0, height - 1)} * width + clamp(x, 0, width - 1)];
    return {bit_cast<uint>(surface.depth), surface.normal, surface.color, surface.glass};
  }

#include "shaders/shading.glsl"
};

}  // namespace

void develop(Device& device, Span<const Surface> surfaces, const Look& look, int samples,
             Span<std::uint32_t> pixels) {
  const GridSize size{look.width / samples, look.height / samples};
  for_each_grid(device, "shade", size, [=] DEXEL_DEVICE(int x, int y, int /*z*/) {
    Shader shader{{}, look, surfaces};
    vec3 total(0);
    for (int row = 0; row < samples; ++row) {
      for (int column = 0; column < samples; ++column) {
        total = total + shader.shade_pixel(x * samples + column, y * samples + row);
      }
    }
    pixels[Index{y} * size.x + x] =
        Shader::pack_color(total / static_cast<float>(samples * samples), 1);
  });
}

}  // namespace dexel::shade::DEXEL_BACKEND
