// The values of neighbouring items that one thread works on at once: one value on a GPU, where the
// neighbours are the rest of the warp, and one vector register on a CPU. For kernel files only.
#pragma once

#include "cuda/fem/grid.h"
#include "cuda/runtime/launch.h"

#ifdef __CUDACC__
#define DEXEL_UNROLL _Pragma("unroll")
#define DEXEL_ROLLED _Pragma("unroll 1")
#define DEXEL_ROLLED_ON_CPU DEXEL_UNROLL
#else
#define DEXEL_UNROLL _Pragma("GCC unroll 27")
#define DEXEL_ROLLED _Pragma("GCC unroll 1")
#define DEXEL_ROLLED_ON_CPU DEXEL_ROLLED
#endif

namespace dexel::fem::DEXEL_BACKEND {

#ifdef __CUDACC__

template <class T>
inline constexpr int kPack = 1;

template <class T>
using Pack = T;

template <class T, class Stored>
DEXEL_DEVICE T load_as(const Stored* from) {
  return static_cast<T>(*from);
}

template <class T, class Stored>
DEXEL_DEVICE void store_from(Stored* to, T value) {
  *to = static_cast<Stored>(value);
}

DEXEL_DEVICE inline float part(float value, int /*i*/) {
  return value;
}

DEXEL_DEVICE inline bool any(bool holds) {
  return holds;
}

DEXEL_DEVICE inline float power_of_two(float exponent) {
  return exp2f(fminf(fmaxf(exponent, -40.0F), 40.0F));
}

#else

template <class T>
inline constexpr int kPack = 32 / sizeof(T);

template <class T, int kCount>
struct VectorOf {
  using Type [[gnu::vector_size(kCount * sizeof(T))]] = T;
};

template <class T>
using Pack = typename VectorOf<T, kPack<T>>::Type;

template <class T, class Stored>
Pack<T> load_as(const Stored* from) {
  if constexpr (std::is_same_v<T, Stored>) {
    Pack<T> value;
    memcpy(&value, from, sizeof(value));
    return value;
  } else {
    // GCC converts a whole vector in two halves, by way of the stack. This is one instruction.
    return Pack<double>{from[0], from[1], from[2], from[3]};
  }
}

template <class T, class Stored>
void store_from(Stored* to, Pack<T> value) {
  using Narrow = typename VectorOf<Stored, kPack<T>>::Type;
  const Narrow stored = __builtin_convertvector(value, Narrow);
  memcpy(to, &stored, sizeof(stored));
}

inline float part(Pack<float> value, int i) {
  return value[i];
}

inline bool any(Pack<int> holds) {
  const auto words = __builtin_bit_cast(Pack<std::int64_t>, holds);
  return (words[0] | words[1] | words[2] | words[3]) != 0;
}

/// 2^exponent to a relative 2e-7, for an exponent that is clamped to ±40.
inline Pack<float> power_of_two(Pack<float> exponent) {
  const Pack<float> limit = Pack<float>{} + 40.0F;
  exponent = exponent < limit ? exponent : limit;
  exponent = exponent > -limit ? exponent : -limit;
  const Pack<int> whole = __builtin_convertvector(exponent + 127.5F, Pack<int>);
  const Pack<float> x = exponent - __builtin_convertvector(whole - 127, Pack<float>);
  const Pack<float> tail =
      5.5504109e-2F + x * (9.6181291e-3F + x * (1.3400432e-3F + x * 1.546e-4F));
  return (1.0F + x * (0.69314718F + x * (0.24022651F + x * tail))) *
         __builtin_bit_cast(Pack<float>, whole << 23);
}

#endif

using Floats = Pack<float>;

template <class T>
DEXEL_DEVICE Pack<T> load(const T* from) {
  return load_as<T>(from);
}

template <class T>
DEXEL_DEVICE void store(T* to, Pack<T> value) {
  store_from<T>(to, value);
}

DEXEL_DEVICE inline Floats all(float value) {
  return value - Floats{};
}

DEXEL_DEVICE inline Floats larger(Floats a, Floats b) {
  return a > b ? a : b;
}

DEXEL_DEVICE inline Floats magnitude(Floats value) {
  return larger(value, -value);
}

/// Records with many entries are stored in tiles, entry by entry, so that a warp or a pack reads
/// consecutive words, and a CPU reads the whole array as one stream.
inline constexpr int kTile = kWarp * kPack<float>;

/// Where entry 0 of a record lies. Entry e is kTile · e further.
DEXEL_DEVICE inline Index tiled(Index record, int entries) {
  const Index within = record & (kTile - 1);
  return (record - within) * entries + within;
}

/// Calls `launch` with the grid's dimensions as a constant.
#define DEXEL_BY_DIMENSIONS(grid, launch, ...) \
  ((grid).dimensions() == 2 ? launch<2>(__VA_ARGS__) : launch<3>(__VA_ARGS__))

/// A node and its neighbours, numbered with x fastest.
template <int D>
inline constexpr int kNeighbours = D == 2 ? 9 : 27;

template <int D>
inline constexpr int kCorners = 1 << D;

struct Point {
  int x;
  int y;
  int z;
};

template <int D>
DEXEL_DEVICE Point step_to(int neighbour) {
  return {neighbour % 3 - 1, neighbour / 3 % 3 - 1, D == 3 ? neighbour / 9 - 1 : 0};
}

template <int D>
DEXEL_DEVICE int neighbour_at(Point step) {
  return step.x + 1 + 3 * (step.y + 1) + (D == 3 ? 9 * (step.z + 1) : 0);
}

DEXEL_DEVICE inline Point point_of(const Grid& grid, Index node) {
  const auto number = static_cast<unsigned>(node);
  const unsigned row = number / (grid.nx + 1);
  return {static_cast<int>(number % (grid.nx + 1)), static_cast<int>(row % (grid.ny + 1)),
          static_cast<int>(row / (grid.ny + 1))};
}

DEXEL_DEVICE inline bool has_node(const Grid& grid, Point p) {
  return p.x >= 0 && p.x <= grid.nx && p.y >= 0 && p.y <= grid.ny && p.z >= 0 && p.z <= grid.nz;
}

/// Of the element that has a node as corner `own`, the corner one `step` away, or −1.
DEXEL_DEVICE inline int corner_after(int own, Point step) {
  const int x = (own & 1) + step.x;
  const int y = (own >> 1 & 1) + step.y;
  const int z = (own >> 2) + step.z;
  return ((x | y | z) & ~1) == 0 ? x + 2 * y + 4 * z : -1;
}

}  // namespace dexel::fem::DEXEL_BACKEND
