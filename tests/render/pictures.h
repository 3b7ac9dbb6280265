// Models from .csg text, and what rays see of them.
#pragma once

#include "host/model/model.h"
#include "host/render/image.h"
#include "tests/harness/harness.h"

namespace dexel::testing {

inline Solid solid_of(const std::string& csg) {
  const Scratch scratch;
  Context context(cpu_device());
  return load_model(context, scratch.write("model.csg", csg));
}

inline std::string at(Vec3 place, const std::string& child) {
  return "multmatrix([[1,0,0," + std::to_string(place.x) + "],[0,1,0," + std::to_string(place.y) +
         "],[0,0,1," + std::to_string(place.z) + "],[0,0,0,1]]){" + child + "}";
}

inline std::string cuboid(Vec3 corner, Vec3 size) {
  return at(corner, "cube(size=[" + std::to_string(size.x) + "," + std::to_string(size.y) + "," +
                        std::to_string(size.z) + "]);");
}

inline std::string painted(const std::string& rgba, const std::string& child) {
  return "color([" + rgba + "]){" + child + "}";
}

inline render::Shot shot_from(const std::string& camera, int side = 48,
                              bool is_orthographic = false) {
  render::Shot shot;
  shot.camera = render::parse_camera(camera);
  shot.camera.is_orthographic = is_orthographic;
  shot.width = shot.height = side;
  return shot;
}

struct Seen {
  std::vector<shade::Surface> surfaces;
  int width = 0;

  const shade::Surface& at(int x, int y) const { return surfaces[y * width + x]; }
  const shade::Surface& middle() const {
    return at(width / 2, static_cast<int>(surfaces.size()) / width / 2);
  }
  /// The rays that end on this colour and these flags.
  Index count(std::uint32_t color) const {
    return std::ranges::count(surfaces, color | shade::Surface::kCovered, &shade::Surface::color);
  }
};

inline bool is_covered(const shade::Surface& surface) {
  return (surface.color & shade::Surface::kCovered) != 0;
}
inline bool is_section(const shade::Surface& surface) {
  return (surface.color & shade::Surface::kSection) != 0;
}

inline Seen look_at(render::Renderer& renderer, const render::Shot& shot) {
  Buffer<shade::Surface> frame(renderer.device(), Index{shot.width} * shot.height);
  renderer.cast(renderer.aimed(shot), frame);
  return {download(renderer.device(), frame), shot.width};
}

inline Seen look_at(const std::string& csg, const render::Shot& shot) {
  render::Renderer renderer(device(), solid_of(csg));
  return look_at(renderer, shot);
}

}  // namespace dexel::testing
