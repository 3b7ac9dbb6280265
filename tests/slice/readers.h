// Reads sliced files back with libpng, libzip and the formats' own rules.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "host/slice/layout.h"
#include "host/slice/slice.h"

namespace dexel::testing {

struct Picture {
  int width = 0;
  int height = 0;
  std::string pixels;

  int at(int x, int y) const { return static_cast<unsigned char>(pixels.at(y * width + x)); }
  /// In pixels of full white.
  double lit() const;
  bool operator==(const Picture&) const = default;
};

Picture read_png(const std::string& bytes);
/// Checks every entry's checksum.
std::map<std::string, std::string> read_zip(const std::filesystem::path& path);

struct GooLayer {
  float top_mm;
  float exposure_seconds;
  float lift_mm;
  Picture picture;
};

struct Goo {
  std::string header;
  std::vector<GooLayer> layers;

  /// At an offset from the field "total layers".
  std::uint32_t whole(int offset, int size) const;
  float real(int offset) const;
};

/// From a layer's first byte to its checksum.
std::string decode_goo_runs(std::string_view data);

/// Throws on a wrong delimiter, checksum or length.
Goo read_goo(const std::filesystem::path& path);

struct Sliced {
  Stack stack;
  SliceSummary summary;
  std::vector<Picture> layers;
};

/// Slices into memory, and to `also` if that is given.
Sliced slice_solid(Device& device, const Solid& solid, const LayoutSettings& settings,
                   const CastSettings& cast = {},
                   const std::function<std::unique_ptr<LayerSink>(const Stack&)>& also = nullptr);

LayoutSettings from_above(double pixel_mm, double layer_mm, int sub_rows = 4);

}  // namespace dexel::testing
