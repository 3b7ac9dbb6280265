// How fields on a structured grid of quadrilaterals or hexahedra lie in memory.
//
// Nodes are numbered with x fastest, and an element takes the number of its lowest corner. The
// numbers that are left over (the last of each row, column and pile) are phantom elements with no
// stiffness. A node's neighbours then sit at fixed distances everywhere, and kernels need no
// border cases: what lies across a border is multiplied by zero.
#pragma once

#include <cstdint>

#include "cuda/runtime/buffer.h"

namespace dexel::fem {

struct Grid {
  static constexpr Index kPadding = 32;

  /// Elements along each axis. A plane grid has nz = 0.
  int nx = 1;
  int ny = 1;
  int nz = 0;

  DEXEL_HOST_DEVICE int dimensions() const { return nz > 0 ? 3 : 2; }
  DEXEL_HOST_DEVICE int along(int axis) const { return axis == 0 ? nx : (axis == 1 ? ny : nz); }
  DEXEL_HOST_DEVICE int layers() const { return nz > 0 ? nz : 1; }
  DEXEL_HOST_DEVICE Index elements() const { return Index{nx} * ny * layers(); }
  DEXEL_HOST_DEVICE Index nodes() const { return Index{nx + 1} * (ny + 1) * (nz + 1); }
  /// The number of a node, or the distance of a step.
  DEXEL_HOST_DEVICE Index at(int x, int y, int z) const {
    return x + Index{nx + 1} * (y + Index{ny + 1} * z);
  }
  /// The distance from an element's number to a corner's. Bits 0, 1 and 2 stand for x, y and z.
  DEXEL_HOST_DEVICE Index corner(int bits) const { return at(bits & 1, bits >> 1 & 1, bits >> 2); }
  /// The length of one component of a field. Components follow each other.
  DEXEL_HOST_DEVICE Index stride() const { return divide_up(nodes(), kPadding) * kPadding; }
  DEXEL_HOST_DEVICE Index unknowns() const { return dimensions() * stride(); }
  DEXEL_HOST_DEVICE Grid coarser() const { return {(nx + 1) / 2, (ny + 1) / 2, (nz + 1) / 2}; }

  bool operator==(const Grid&) const = default;
};

/// Values on a grid, zero at first, between margins of zeros that kernels may read.
template <class T>
class Field {
 public:
  Field() = default;
  Field(Device& device, const Grid& grid, int components = 1)
      : margin_(divide_up(grid.at(2, 2, grid.nz > 0 ? 2 : 0), Grid::kPadding) * Grid::kPadding),
        size_(components * grid.stride()),
        buffer_(zeros<T>(device, size_ + 2 * margin_)) {}

  Span<T> span() { return buffer_.span().subspan(margin_, size_); }
  Span<const T> span() const { return buffer_.span().subspan(margin_, size_); }
  operator Span<T>() { return span(); }
  operator Span<const T>() const { return span(); }

 private:
  Index margin_ = 0;
  Index size_ = 0;
  Buffer<T> buffer_;
};

/// What the optimiser may do with an element.
enum class Role : std::uint8_t { kPhantom, kDesign, kKeep, kVoid };

}  // namespace dexel::fem
