#include "host/render/image.h"

#include <fmt/core.h>

#include "cuda/shade/develop.h"
#include "host/pixels/png.h"
#include "host/support/text.h"

namespace dexel::render {

ImageSize parse_size(const std::string& text) {
  const std::string lower = to_lower(text);
  std::vector<int> sides;
  for (const std::string_view field :
       split(lower, lower.find(',') != std::string::npos ? ',' : 'x')) {
    const double side = parse_number(field).value_or(0);
    sides.push_back(side == std::floor(side) && side >= 1 && side <= kMaxImageSide
                        ? static_cast<int>(side)
                        : 0);
  }
  if (sides.size() != 2 || sides[0] == 0 || sides[1] == 0) {
    throw InputError(fmt::format(
        "--size takes WIDTHxHEIGHT, such as 1280x960, with each from 1 to {}. It got \"{}\"",
        kMaxImageSide, text));
  }
  return {sides[0], sides[1]};
}

void check_size(ImageSize size, int samples) {
  const Index rays = Index{size.width} * size.height * samples * samples;
  if (rays > kMaxImageRays || std::max(size.width, size.height) * samples > kMaxPerspectiveRays) {
    throw InputError(fmt::format(
        "{}x{} pixels with --aa {} take {}x{} rays; the limits are {} in all and {} a side. "
        "Lower --size or --aa",
        size.width, size.height, samples, size.width * samples, size.height * samples,
        kMaxImageRays, kMaxPerspectiveRays));
  }
}

Image take_picture(Renderer& renderer, Shot shot, int samples) {
  check_size({shot.width, shot.height}, samples);
  Image image{shot.width, shot.height, {}};
  shot = renderer.aimed(shot);
  shot.width *= samples;
  shot.height *= samples;
  Device& device = renderer.device();
  Buffer<shade::Surface> frame(device, Index{shot.width} * shot.height);
  Buffer<std::uint32_t> pixels(device, Index{image.width} * image.height);
  shade::develop(device, frame, renderer.cast(shot, frame), samples, pixels);
  image.pixels = download(device, pixels);
  return image;
}

std::string encode_png(const Image& image) {
  std::vector<std::uint8_t> rgb(3 * image.pixels.size());
  auto next = rgb.begin();
  for (const std::uint32_t pixel : image.pixels) {
    for (const int shift : {0, 8, 16}) {
      *next++ = static_cast<std::uint8_t>(pixel >> shift);
    }
  }
  return pixels_to_png(rgb, image.width, image.height, PixelFormat::kRgb);
}

}  // namespace dexel::render
