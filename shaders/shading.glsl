// From the surfaces that the rays found to the colour of a pixel: light, ambient occlusion and
// outlines. Like lighting.glsl, this is both GLSL and C++. The includer provides
//   uvec4 surface_at(int x, int y)   a Surface of cuda/shade/frame.h, clamped to the image
//   width, height, pixel_size, pixel_growth, shadow_reach, shows_slice   as in its Look
// shade_surface() has no branch around a read, so that a CPU can shade several rays at once.

DEXEL_DEVICE bool is_covered(uvec4 surface) {
  return (surface.z & 0x1000000u) != 0u;
}

DEXEL_DEVICE bool is_section(uvec4 surface) {
  return (surface.z & 0x2000000u) != 0u;
}

DEXEL_DEVICE float pixel_size_at(uvec4 surface) {
  return pixel_size + pixel_growth * uintBitsToFloat(surface.x);
}

DEXEL_DEVICE vec3 position_of(uvec4 surface, int x, int y) {
  float size = pixel_size_at(surface);
  return vec3(float(2 * x + 1 - width) * 0.5f * size, float(height - 2 * y - 1) * 0.5f * size,
              -uintBitsToFloat(surface.x));
}

// Samples a spiral about the pixel. Four neighbours turn it differently, and average out.
DEXEL_DEVICE float openness_at(uvec4 surface, int x, int y, vec3 normal) {
  const int samples = 8;
  vec3 here = position_of(surface, x, y);
  float radius = min(shadow_reach / pixel_size_at(surface), 0.08f * float(height));
  float reach = radius * pixel_size_at(surface);
  int phase = (x & 1) + 2 * ((x ^ y) & 1);
  float across = phase == 0 ? 1.0f : (phase == 2 ? -1.0f : 0.0f);
  float down = phase == 1 ? 1.0f : (phase == 3 ? -1.0f : 0.0f);
  float hidden = 0.0f;
  DEXEL_UNROLL
  for (int i = 0; i < samples; ++i) {
    float along = (float(4 * i + phase) + 2.0f) / float(4 * samples + 1);
    int other_x = max(min(x + int(across * along * radius), width - 1), 0);
    int other_y = max(min(y + int(down * along * radius), height - 1), 0);
    float turned = -0.7374f * across - 0.6755f * down;
    down = 0.6755f * across - 0.7374f * down;
    across = turned;
    uvec4 other = surface_at(other_x, other_y);
    vec3 to_other = (position_of(other, other_x, other_y) - here) / reach;
    float squared = dot(to_other, to_other) + 1e-6f;
    float rise = max(dot(to_other, normal), 0.0f) * float(other.z >> 24 & 1u);
    hidden += rise * rise / (squared + 0.25f * squared * squared * squared);
  }
  return max(1.0f - 2.2f * hidden / float(samples), 0.2f);
}

// 1 where the neighbour is off this surface's plane or across a sharp edge.
DEXEL_DEVICE float edge_towards(uvec4 surface, int x, int y, vec3 normal, int dx, int dy) {
  uvec4 other = surface_at(x + dx, y + dy);
  vec3 gap = position_of(other, x + dx, y + dy) - position_of(surface, x, y);
  float is_step = abs(dot(gap, normal)) > 3.0f * pixel_size_at(surface) ? 1.0f : 0.0f;
  float is_crease = dot(normal, unpack_normal(other.y)) < 0.8f ? 1.0f : 0.0f;
  // The top byte says whether it is covered, and whether it is a section.
  return max(max(is_step, is_crease), (other.z ^ surface.z) >> 24 != 0u ? 1.0f : 0.0f);
}

DEXEL_DEVICE vec3 shade_surface(uvec4 surface, int x, int y) {
  vec3 normal = unpack_normal(surface.y);
  vec3 color = light(unpack_color(surface.z), normal, openness_at(surface, x, y, normal));
  // Vector instructions have no integer division.
  int period = max(height / 90, 6);
  int in_period = x + y - period * int((float(x + y) + 0.5f) / float(period));
  float hatch = in_period < period / 4 ? 0.0f : 0.22f;
  color = mix(color, vec3(1.0f), hatch * float(surface.z >> 25 & 1u));
  float edges =
      edge_towards(surface, x, y, normal, 1, 0) + edge_towards(surface, x, y, normal, -1, 0) +
      edge_towards(surface, x, y, normal, 0, 1) + edge_towards(surface, x, y, normal, 0, -1);
  return color * (edges > 0.0f ? 0.5f : 1.0f);
}

DEXEL_DEVICE vec3 background_at(int y) {
  return mix(vec3(0.98f, 0.985f, 0.99f), vec3(0.84f, 0.86f, 0.90f), float(y) / float(height));
}

DEXEL_DEVICE vec3 through_glass(uvec4 surface, vec3 behind) {
  return unpack_color(surface.w) + behind * (1.0f - float(surface.w >> 24) / 255.0f);
}

DEXEL_DEVICE vec3 shade_pixel(int x, int y) {
  uvec4 surface = surface_at(x, y);
  if (shows_slice) {
    return vec3(is_section(surface) ? 1.0f : 0.0f);
  }
  return through_glass(surface,
                       is_covered(surface) ? shade_surface(surface, x, y) : background_at(y));
}
