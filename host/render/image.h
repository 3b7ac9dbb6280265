#pragma once

#include <string>
#include <vector>

#include "host/render/renderer.h"

namespace dexel::render {

inline constexpr int kMaxImageSide = 16384;
inline constexpr Index kMaxImageRays = Index{1} << 27;

struct ImageSize {
  int width = 0;
  int height = 0;
};

/// "1280x960". Throws an InputError.
ImageSize parse_size(const std::string& text);

/// Throws an InputError if the image would take too many rays.
void check_size(ImageSize size, int samples);

struct Image {
  int width = 0;
  int height = 0;
  std::vector<std::uint32_t> pixels;  ///< RGBA with red lowest, from the top left

  std::uint32_t at(int x, int y) const { return pixels[Index{y} * width + x]; }
};

/// The shot's size is in pixels, each the mean of `samples` × `samples` rays. A camera without a
/// distance is fitted to the model.
Image take_picture(Renderer& renderer, Shot shot, int samples);

std::string encode_png(const Image& image);

}  // namespace dexel::render
