// What passes between a program and Dexel in memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <variant>
#include <vector>

namespace dexel {

/// Laid out as in C and NumPy: the last axis is the fastest.
template <class T>
struct Array {
  std::vector<std::size_t> shape;
  std::vector<T> values;
};

using AnyArray =
    std::variant<Array<std::uint8_t>, Array<std::uint32_t>, Array<float>, Array<double>>;

/// Repaired on input, as a mesh file is.
struct TriangleMesh {
  std::vector<double> vertices;          ///< x, y and z of each.
  std::vector<std::uint32_t> triangles;  ///< Three vertices of each, counted from 0.
};

}  // namespace dexel
