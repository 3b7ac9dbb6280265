#include "host/pixels/png.h"

#include <png.h>

#include "include/dexel/error.h"

namespace dexel {

std::string pixels_to_png(std::span<const std::uint8_t> pixels, int width, int height,
                          PixelFormat format) {
  if (std::ssize(pixels) != std::int64_t{width} * height * static_cast<int>(format)) {
    throw Error("cannot encode a PNG: its pixels do not match its size");
  }
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = width;
  image.height = height;
  image.format = format == PixelFormat::kGrey  ? PNG_FORMAT_GRAY
                 : format == PixelFormat::kRgb ? PNG_FORMAT_RGB
                                               : PNG_FORMAT_RGBA;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels.data(), 0, nullptr) == 0) {
    throw Error(std::string("cannot encode a PNG: ") + image.message);
  }
  bytes.resize(size);
  return bytes;
}

}  // namespace dexel
