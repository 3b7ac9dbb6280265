// Pictures that are held as pixels, as PNG files.
#pragma once

#include <cstdint>
#include <span>
#include <string>

namespace dexel {

/// The value is the number of bytes in a pixel.
enum class PixelFormat { kGrey = 1, kRgb = 3, kRgba = 4 };

/// The bytes of a PNG file. `pixels` holds the rows from the top, with no padding.
std::string pixels_to_png(std::span<const std::uint8_t> pixels, int width, int height,
                          PixelFormat format);

}  // namespace dexel
