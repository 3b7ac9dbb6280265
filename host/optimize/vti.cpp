#include "host/optimize/vti.h"

#include <fmt/core.h>

#include <bit>

#include "host/support/text.h"

namespace dexel::optimize {
namespace {

static_assert(std::endian::native == std::endian::little);

std::string data_array(const std::string& name, int components, const std::vector<float>& values) {
  const std::uint64_t size = values.size() * sizeof(float);
  std::string bytes(reinterpret_cast<const char*>(&size), sizeof(size));
  bytes.append(reinterpret_cast<const char*>(values.data()), size);
  return fmt::format(
      R"(<DataArray type="Float32" Name="{}" NumberOfComponents="{}" format="binary">)"
      "\n{}\n</DataArray>\n",
      name, components, to_base64(bytes));
}

std::string cell_array(const std::string& name, const fem::Grid& grid,
                       const std::vector<float>& field) {
  std::vector<float> values;
  for_each_element(grid, [&](int, int, int, Index at) { values.push_back(field[at]); });
  return data_array(name, 1, values);
}

std::string point_vectors(const std::string& name, const fem::Grid& grid,
                          const std::vector<float>& field) {
  std::vector<float> values(3 * grid.nodes());
  for (int axis = 0; axis < grid.dimensions(); ++axis) {
    for (Index node = 0; node < grid.nodes(); ++node) {
      values[3 * node + axis] = field[axis * grid.stride() + node];
    }
  }
  return data_array(name, 3, values);
}

}  // namespace

std::string encode_vti(const Problem& problem, const Analysis& analysis,
                       const std::vector<float>& relaxed) {
  const fem::Grid& grid = problem.grid;
  const Vec3 side = problem.element_size();
  std::string text = fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
<ImageData WholeExtent="0 {0} 0 {1} 0 {2}" Origin="0 0 0" Spacing="{3} {4} {5}">
<FieldData>
<DataArray type="Int32" Name="dexel_version" NumberOfTuples="1" format="ascii">1</DataArray>
</FieldData>
<Piece Extent="0 {0} 0 {1} 0 {2}">
<CellData Scalars="density">
)",
                                 grid.nx, grid.ny, grid.nz, side.x, side.y, side.z);
  text += cell_array("density", grid, analysis.density);
  text += cell_array("von_mises_mpa", grid, analysis.stress);
  text += relaxed.empty() ? "" : cell_array("relaxed_density", grid, relaxed);
  text += "</CellData>\n<PointData Vectors=\"displacement_mm\">\n";
  for (size_t i = 0; i < analysis.displacements.size(); ++i) {
    text += point_vectors(i == 0 ? "displacement_mm" : fmt::format("displacement_mm_{}", i + 1),
                          grid, analysis.displacements[i]);
  }
  return text += "</PointData>\n</Piece>\n</ImageData>\n</VTKFile>\n";
}

}  // namespace dexel::optimize
