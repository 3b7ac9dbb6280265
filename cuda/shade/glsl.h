// As much of GLSL as the files in shaders/ use, so that kernels can include them.
#pragma once

#include "cuda/runtime/launch.h"

// GCC only vectorises a loop that has none inside it.
#ifdef __CUDACC__
#define DEXEL_UNROLL
#else
#define DEXEL_UNROLL _Pragma("GCC unroll 8")
#endif

namespace dexel::shade::DEXEL_BACKEND {

struct Float3 {
  float x;
  float y;
  float z;

  DEXEL_DEVICE Float3(float first, float second, float third) : x(first), y(second), z(third) {}
  DEXEL_DEVICE explicit Float3(float all) : Float3(all, all, all) {}

  DEXEL_DEVICE Float3 operator+(Float3 b) const { return {x + b.x, y + b.y, z + b.z}; }
  DEXEL_DEVICE Float3 operator-(Float3 b) const { return {x - b.x, y - b.y, z - b.z}; }
  DEXEL_DEVICE Float3 operator*(Float3 b) const { return {x * b.x, y * b.y, z * b.z}; }
  DEXEL_DEVICE Float3 operator*(float b) const { return {x * b, y * b, z * b}; }
  DEXEL_DEVICE Float3 operator/(float b) const { return *this * (1 / b); }
};

struct Word4 {
  std::uint32_t x;
  std::uint32_t y;
  std::uint32_t z;
  std::uint32_t w;
};

using uint = std::uint32_t;
using uvec4 = Word4;
using vec3 = Float3;

/// GLSL's built-in functions, as a base class for a shader.
struct Glsl {
  template <class T>
  DEXEL_DEVICE static T min(T a, T b) {
    return dexel::min(a, b);
  }
  template <class T>
  DEXEL_DEVICE static T max(T a, T b) {
    return dexel::max(a, b);
  }
  DEXEL_DEVICE static float abs(float a) { return std::fabs(a); }
  DEXEL_DEVICE static float sqrt(float a) { return std::sqrt(a); }
  DEXEL_DEVICE static vec3 sqrt(vec3 a) { return {sqrt(a.x), sqrt(a.y), sqrt(a.z)}; }
  DEXEL_DEVICE static float dot(vec3 a, vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
  DEXEL_DEVICE static vec3 normalize(vec3 a) { return a / sqrt(dot(a, a)); }
  DEXEL_DEVICE static vec3 mix(vec3 a, vec3 b, float share) { return a + (b - a) * share; }
  // NOLINTNEXTLINE(readability-identifier-naming)
  DEXEL_DEVICE static float uintBitsToFloat(uint bits) { return bit_cast<float>(bits); }
};

struct Lighting : Glsl {
#include "shaders/lighting.glsl"

  /// The inverse of unpack_color, with a fourth channel.
  DEXEL_DEVICE static uint pack_color(vec3 color, float alpha) {
    const auto byte = [](float share) {
      return static_cast<uint>(static_cast<int>(rintf(clamp(share, 0, 1) * 255)));
    };
    return byte(color.x) | byte(color.y) << 8 | byte(color.z) << 16 | byte(alpha) << 24;
  }

  DEXEL_DEVICE static uint pack_normal(vec3 normal) {
    const auto steps = [](float part) {
      return static_cast<uint>(static_cast<int>(part * 511 + 511.5F));
    };
    return steps(normal.x) | steps(normal.y) << 10 | steps(normal.z) << 20;
  }
};

}  // namespace dexel::shade::DEXEL_BACKEND
