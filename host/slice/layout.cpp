#include "host/slice/layout.h"

#include <fmt/core.h>

namespace dexel {
namespace {

/// A model of the plate's own size fits, whatever the rounding.
constexpr double kFitSlack = 1 + 1e-6;

double round_down_to_three_digits(double value) {
  const double unit = std::pow(10, std::floor(std::log10(value)) - 2);
  return std::floor(value / unit * kFitSlack) * unit;
}

void check_fit(Vec3 size, const LayoutSettings& settings) {
  const Vec3 room = settings.printer->build_volume.size();
  const double factor = std::min({room.x / size.x, room.y / size.y, room.z / size.z});
  if (factor * kFitSlack < 1) {
    const bool fits_turned = size.y <= room.x && size.x <= room.y && size.z <= room.z;
    throw InputError(fmt::format(
        "the model is {:.6g} x {:.6g} x {:.6g} mm, and {} prints {:.6g} x {:.6g} x {:.6g} mm. It "
        "fits with --scale {:.3g}{}",
        size.x, size.y, size.z, settings.printer->name, room.x, room.y, room.z,
        round_down_to_three_digits(factor * settings.scale),
        fits_turned ? ", or turned a quarter about z" : ""));
  }
}

void place_on_display(Stack& stack, const LayoutSettings& settings) {
  const Printer& printer = *settings.printer;
  const Box& room = printer.build_volume;
  const Vec3 center = settings.center_mm
                          ? Vec3{(*settings.center_mm)[0], (*settings.center_mm)[1], 0}
                          : room.center();
  for (int axis = 0; axis < 2; ++axis) {
    const double reach =
        std::abs(center[axis] - room.center()[axis]) + stack.bounds.size()[axis] / 2;
    if (reach > room.size()[axis] / 2 * kFitSlack) {
      throw InputError(
          fmt::format("with --center {:.6g},{:.6g} the model sticks {:.3g} mm out of "
                      "the plate along {}",
                      center.x, center.y, reach - room.size()[axis] / 2, "xy"[axis]));
    }
  }
  const Vec3 shift = center - stack.bounds.center();
  Affine map = Affine::scaling(
                   {printer.pixels_x / printer.width_mm, printer.pixels_y / printer.depth_mm, 1}) *
               Affine::translation({shift.x, shift.y, 0});
  stack.width = printer.pixels_x;
  stack.height = printer.pixels_y;
  if (printer.portrait) {
    map = Affine::frame({0, 1, 0}, {1, 0, 0}, {0, 0, 1}) * map;
    std::swap(stack.width, stack.height);
  }
  // Rows count down the image, and turning it upright reverses the columns.
  if (printer.mirror_x != printer.portrait) {
    map = Affine::translation({1.0 * stack.width, 0, 0}) * Affine::scaling({-1, 1, 1}) * map;
  }
  if (!printer.mirror_y) {
    map = Affine::translation({0, 1.0 * stack.height, 0}) * Affine::scaling({1, -1, 1}) * map;
  }
  stack.to_image = map;
}

/// The model's lower left corner is a pixel's corner, inside a black border of one pixel.
void cover_model(Stack& stack, double pixel_mm) {
  const Vec3 pixels = stack.bounds.size() / pixel_mm;
  const double longest = std::max(pixels.x, pixels.y);
  if (longest > kMaxImageSide - 2) {
    throw InputError(fmt::format(
        "the model is {:.6g} x {:.6g} mm, or {:.6g} x {:.6g} pixels, and an image is at most {} a "
        "side. Use --pixel {:.3g} or more",
        stack.bounds.size().x, stack.bounds.size().y, pixels.x, pixels.y, kMaxImageSide,
        1.01 * pixel_mm * longest / kMaxImageSide));
  }
  stack.width = static_cast<int>(std::ceil(pixels.x - 1e-6)) + 2;
  stack.height = static_cast<int>(std::ceil(pixels.y - 1e-6)) + 2;
  stack.to_image = Affine::translation({1, stack.height - 1.0, 0}) *
                   Affine::scaling({1 / pixel_mm, -1 / pixel_mm, 1}) *
                   Affine::translation({-stack.bounds.min.x, -stack.bounds.min.y, 0});
}

/// A layer is kept if its middle is below the top.
void stack_layers(Stack& stack, const std::vector<double>& heights, double bottom) {
  const double top = stack.bounds.max.z;
  stack.edges = {bottom};
  for (std::size_t k = 0;; ++k) {
    const double height = heights[std::min(k, heights.size() - 1)];
    if (stack.edges.back() + height * (0.5 + 1e-9) >= top) {
      break;
    }
    if (k == kMaxLayers) {
      throw InputError(
          fmt::format("the model is {:.6g} mm high, which makes more than {} layers "
                      "of {:.6g} mm",
                      top - bottom, kMaxLayers, height));
    }
    stack.is_uniform = stack.is_uniform && height == heights[0];
    stack.edges.push_back(stack.is_uniform ? bottom + static_cast<double>(k + 1) * height
                                           : stack.edges.back() + height);
  }
  stack.layer_mm = heights[0];
  if (stack.layers() == 0) {
    throw InputError(
        fmt::format("there is no layer: the first would be sampled at z = {:.6g}, and "
                    "the model ends at {:.6g}. Check --layer, --bottom and --units",
                    bottom + heights[0] / 2, top));
  }
}

}  // namespace

Stack lay_out(const Box& bounds, const LayoutSettings& settings) {
  if (bounds.empty()) {
    throw InputError("the solid is empty, so there is nothing to slice");
  }
  Stack stack;
  stack.bounds = bounds;
  stack.printer = settings.printer;
  stack.sub_rows = settings.sub_rows;
  const double bottom = settings.bottom_mm.value_or(bounds.min.z);
  if (settings.printer) {
    check_fit({bounds.size().x, bounds.size().y, std::max(bounds.max.z - bottom, 0.0)}, settings);
    place_on_display(stack, settings);
  } else {
    cover_model(stack, settings.pixel_mm);
  }
  const std::vector<double> usual = {settings.printer.value_or(Printer()).layer_mm};
  stack_layers(stack, settings.layer_mm.empty() ? usual : settings.layer_mm, bottom);
  return stack;
}

}  // namespace dexel
