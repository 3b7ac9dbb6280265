#include "host/formats/height_map.h"

#include <fmt/core.h>
#include <png.h>

#include <algorithm>
#include <csetjmp>

#include "host/formats/words.h"
#include "host/geometry/limits.h"
#include "host/support/input.h"

namespace dexel {
namespace {

/// Each height becomes four triangles.
constexpr std::size_t kMaxHeights = kMaxTriangles / 4;

/// Decodes to 8-bit RGB as stored, with no gamma or alpha applied.
class PngDecoder {
 public:
  explicit PngDecoder(std::string_view bytes) : rest_(bytes) {}
  PngDecoder(const PngDecoder&) = delete;
  PngDecoder& operator=(const PngDecoder&) = delete;
  ~PngDecoder() { png_destroy_read_struct(&png_, &info_, nullptr); }

  /// False if the file is damaged. libpng jumps back here, so no local may have a destructor.
  bool decode() {
    if (setjmp(png_jmpbuf(png_)) != 0) {
      return false;
    }
    png_set_read_fn(png_, this, read);
    png_read_info(png_, info_);
    width = png_get_image_width(png_, info_);
    height = png_get_image_height(png_, info_);
    require_at_most(static_cast<double>(width * height), kMaxHeights, "pixels");
    png_set_expand(png_);
    png_set_strip_16(png_);
    png_set_strip_alpha(png_);
    png_set_gray_to_rgb(png_);
    const int passes = png_set_interlace_handling(png_);
    png_read_update_info(png_, info_);
    rgb.resize(3 * width * height);
    for (std::size_t row = 0; row < passes * height; ++row) {
      png_read_row(png_, &rgb[3 * width * (row % height)], nullptr);
    }
    return true;
  }

  std::size_t width = 0;
  std::size_t height = 0;
  std::vector<png_byte> rgb;

 private:
  static void read(png_structp png, png_bytep into, std::size_t count) {
    std::string_view& rest = static_cast<PngDecoder*>(png_get_io_ptr(png))->rest_;
    if (count > rest.size()) {
      png_longjmp(png, 1);
    }
    std::copy_n(rest.data(), count, into);
    rest.remove_prefix(count);
  }

  std::string_view rest_;
  png_structp png_ = png_create_read_struct(
      PNG_LIBPNG_VER_STRING, nullptr, [](png_structp png, png_const_charp) { png_longjmp(png, 1); },
      [](png_structp, png_const_charp) {});
  png_infop info_ = png_create_info_struct(png_);
};

HeightFile heights_of_image(std::string_view bytes, const std::string& source, bool invert) {
  PngDecoder image(bytes);
  if (!image.decode()) {
    throw InputError(source + ": this PNG is damaged or cut short");
  }
  HeightMap map{image.width, image.height, {}};
  map.heights.reserve(image.width * image.height);
  for (std::size_t row = image.height; row-- > 0;) {
    for (std::size_t column = 0; column < image.width; ++column) {
      const png_byte* pixel = &image.rgb[3 * (row * image.width + column)];
      const double luma = 0.2126 * pixel[0] + 0.7152 * pixel[1] + 0.0722 * pixel[2];
      map.heights.push_back((invert ? 1 - luma : luma) * 100 / 255);
    }
  }
  const double lowest = std::ranges::min(map.heights);
  return {std::move(map), true, lowest};
}

/// Short rows are filled with zeros.
HeightFile heights_of_table(std::string_view text, const std::string& source) {
  WordReader reader(text, source, '#');
  std::vector<std::vector<double>> rows;
  HeightMap map;
  double lowest = HUGE_VAL;
  while (reader.next_filled_line()) {
    std::vector<double>& row = rows.emplace_back();
    while (!reader.rest().empty()) {
      row.push_back(reader.coordinate(reader.word()));
    }
    lowest = std::min(lowest, std::ranges::min(row));
    map.columns = std::max(map.columns, row.size());
    require_at_most(static_cast<double>(map.columns * ++map.rows), kMaxHeights, "heights");
  }
  for (std::vector<double>& row : rows) {
    row.resize(map.columns);
    map.heights.insert(map.heights.end(), row.begin(), row.end());
  }
  return {std::move(map), false, lowest};
}

}  // namespace

HeightFile read_height_map(Context& context, const std::filesystem::path& path, bool invert) {
  std::string bytes = read_bytes(path);
  const std::string source = path.string();
  if (bytes.starts_with("\x89PNG")) {
    return heights_of_image(bytes, source, invert);
  }
  return heights_of_table(decode_text(context, std::move(bytes), source), source);
}

}  // namespace dexel
