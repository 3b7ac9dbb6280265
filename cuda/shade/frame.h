// What the rays leave for the shading, which is a kernel for a file and GLSL for the window.
#pragma once

#include <cstdint>

namespace dexel::shade {

/// What one ray saw. OpenGL reads it as one RGBA32UI texel; shaders/shading.glsl knows the layout.
struct alignas(16) Surface {
  static constexpr std::uint32_t kCovered = 1U << 24;
  static constexpr std::uint32_t kSection = 1U << 25;

  float depth = 0;           ///< Behind the near plane, in units of the model's radius
  std::uint32_t normal = 0;  ///< Ten bits for each of the camera's axes
  std::uint32_t color = 0;   ///< Of the first opaque surface: red lowest, and then the flags
  std::uint32_t glass = 0;   ///< What lies in front of it: lit, premultiplied RGBA
};

/// The uniforms of the shading. Lengths are in the units of Surface::depth.
struct Look {
  int width = 0;
  int height = 0;
  float pixel_size = 0;    ///< At depth 0
  float pixel_growth = 0;  ///< For each unit of depth; 0 in an orthographic view
  float shadow_reach = 0;
  bool shows_slice = false;  ///< White on a section, and black elsewhere
};

}  // namespace dexel::shade
