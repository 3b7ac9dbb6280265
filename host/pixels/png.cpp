#include "host/pixels/png.h"

#include <png.h>

#include "include/dexel/error.h"

namespace dexel {
namespace {

[[noreturn]] void fail_to_encode(png_structp /*png*/, const char* message) {
  throw Error(std::string("cannot encode a PNG: ") + message);
}

void append_png_bytes(png_structp png, png_bytep data, std::size_t size) {
  static_cast<std::string*>(png_get_io_ptr(png))->append(reinterpret_cast<const char*>(data), size);
}

struct PngWriter {
  png_structp png =
      png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, fail_to_encode, nullptr);
  png_infop info = png_create_info_struct(png);

  PngWriter() {
    if (info == nullptr) {
      png_destroy_write_struct(&png, nullptr);
      throw OutOfMemory("out of memory for a PNG");
    }
  }
  PngWriter(const PngWriter&) = delete;
  PngWriter& operator=(const PngWriter&) = delete;
  ~PngWriter() { png_destroy_write_struct(&png, &info); }
};

}  // namespace

std::string pixels_to_png(std::span<const std::uint8_t> pixels, int width, int height,
                          PixelFormat format) {
  if (std::ssize(pixels) != std::int64_t{width} * height * static_cast<int>(format)) {
    throw Error("cannot encode a PNG: its pixels do not match its size");
  }
  std::string bytes;
  const PngWriter writer;
  png_set_write_fn(writer.png, &bytes, append_png_bytes, [](png_structp) {});
  const int type = format == PixelFormat::kGrey  ? PNG_COLOR_TYPE_GRAY
                   : format == PixelFormat::kRgb ? PNG_COLOR_TYPE_RGB
                                                 : PNG_COLOR_TYPE_RGB_ALPHA;
  png_set_IHDR(writer.png, writer.info, width, height, 8, type, PNG_INTERLACE_NONE,
               PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  png_set_sRGB(writer.png, writer.info, PNG_sRGB_INTENT_PERCEPTUAL);
  // For a shaded picture, libpng's defaults take four times as long to save 5% of the bytes.
  png_set_filter(writer.png, PNG_FILTER_TYPE_BASE, PNG_FILTER_UP);
  png_set_compression_level(writer.png, 4);
  png_write_info(writer.png, writer.info);
  for (std::size_t at = 0; at < pixels.size(); at += pixels.size() / height) {
    png_write_row(writer.png, &pixels[at]);
  }
  png_write_end(writer.png, nullptr);
  return bytes;
}

}  // namespace dexel
