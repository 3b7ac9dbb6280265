#include "host/optimize/picture.h"

#include "host/pixels/png.h"
#include "host/support/text.h"

namespace dexel::optimize {

View::View(const Problem& problem, int most_width, int most_height, int margin) {
  const bool is_plane = problem.dimensions() == 2;
  const Vec3 towards = is_plane ? Vec3{0, 0, 1} : normalized({0.55, -1, 0.6});
  const Vec3 right = is_plane ? Vec3{1, 0, 0} : normalized(cross({0, 0, 1}, towards));
  const Affine turn = {{right, cross(right, towards), towards}, {}};
  Box seen;
  for (int corner = 0; corner < 8; ++corner) {
    seen.add(turn(problem.domain().corner(corner)));
  }
  const double scale = std::min((most_width - 2 * margin) / seen.size().x,
                                (most_height - 2 * margin) / seen.size().y);
  to_screen_ = Affine::translation({1.0 * margin, 1.0 * margin, 0}) *
               Affine::scaling({scale, scale, scale}) * Affine::translation(-seen.min) * turn;
  width_ = static_cast<int>(std::ceil(seen.size().x * scale - 1e-6)) + 2 * margin;
  height_ = static_cast<int>(std::ceil(seen.size().y * scale - 1e-6)) + 2 * margin;
}

fem::Float3 to_floats(Vec3 v) {
  return {static_cast<float>(v.x), static_cast<float>(v.y), static_cast<float>(v.z)};
}

std::string picture_address(Device& device, const Mesh& mesh, const View& view, fem::Paint paint) {
  const Affine to_samples =
      Affine::scaling({fem::kOversampling, fem::kOversampling, 1}) * view.to_screen();
  if (!paint.stress.empty()) {
    const auto [x, y, z] = paint.element_size;
    const Affine to_grid = (to_samples * Affine::scaling({x, y, z})).inverse();
    for (int axis = 0; axis < 3; ++axis) {
      paint.to_grid[axis] = to_floats(to_grid.direction(Affine().rows[axis]));
    }
    paint.to_grid[3] = to_floats(to_grid({}));
  }
  const Vec3 light = normalized({0.25, -0.5, 1});
  std::vector<fem::PictureTriangle> triangles;
  triangles.reserve(mesh.triangles.size());
  for (const auto& [a, b, c] : mesh.triangles) {
    const std::vector<Vec3>& at = mesh.vertices;
    const Vec3 normal = normalized(cross(at[b] - at[a], at[c] - at[a]));
    triangles.push_back(
        {{to_floats(to_samples(at[a])), to_floats(to_samples(at[b])), to_floats(to_samples(at[c]))},
         static_cast<float>(std::min(1.0, 0.66 + 0.4 * dot(normal, light)))});
  }
  Buffer<std::uint32_t> pixels(device, Index{view.width()} * view.height());
  fem::draw_picture(device, upload(device, triangles), paint, view.width(), pixels);
  std::vector<std::uint8_t> bytes(pixels.bytes());
  device.copy_to_host(bytes.data(), pixels.data(), bytes.size());
  return "data:image/png;base64," +
         to_base64(pixels_to_png(bytes, view.width(), view.height(), PixelFormat::kRgba));
}

}  // namespace dexel::optimize
