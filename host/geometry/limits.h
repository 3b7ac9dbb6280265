// The sizes past which a model is refused. docs/models.md lists them for users.
#pragma once

#include <cstddef>
#include <string_view>

namespace dexel {

/// Levels of a .csg tree, of 3MF components, of SVG groups and of DXF blocks.
inline constexpr int kMaxNesting = 2000;
/// Segments of one circle, and slices of one extrusion.
inline constexpr int kMaxSegments = 1'000'000;
/// Triangles of one mesh, and of all the distinct meshes of a model together.
inline constexpr std::size_t kMaxTriangles = 50'000'000;
/// Triangles under a hull, Minkowski sum, projection or resize that needs a Boolean's surface.
inline constexpr std::size_t kMaxBooleanTriangles = 10'000'000;
/// Points of one drawing.
inline constexpr std::size_t kMaxOutlinePoints = 10'000'000;
/// Primitives of a model, with every instance counted.
inline constexpr std::size_t kMaxPrimitives = 1'000'000;
/// Bytes of a 3MF file's model parts once unpacked.
inline constexpr std::size_t kMaxUnpackedBytes = std::size_t{1} << 30;

/// Throws an InputError unless `count` of `what` (a plural noun) is at most `limit`. The count is
/// a double so that callers can check a product before it overflows.
void require_at_most(double count, std::size_t limit, std::string_view what);

}  // namespace dexel
