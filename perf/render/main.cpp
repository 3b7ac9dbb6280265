// bench-render [methods|growth|slabs|frames|lenses]...
//
// Hashed classification against the paper's `array` baseline, on the CPU at 1024 x 1024 rays.
#include <fmt/core.h>

#include <chrono>
#include <functional>

#include "cuda/runtime/stopwatch.h"
#include "host/render/renderer.h"
#include "perf/render/scenes.h"

namespace dexel {
namespace {

constexpr int kSide = 1024;

struct NamedScene {
  const char* name;
  Solid solid;
};

std::vector<NamedScene> paper_scenes() {
  return {{"cardans", scenes::cardans(4, 6, 5)},
          {"cheese", scenes::cheese()},
          {"spheres", scenes::spheres()},
          {"cubes", scenes::cubes()}};
}

render::Shot whole_model(const render::Renderer& renderer) {
  render::Shot shot;
  shot.width = shot.height = kSide;
  return renderer.aimed(shot);
}

double seconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return seconds_since(start);
}

double classifying_seconds(const Device& device) {
  double seconds = 0;
  for (const LaunchTotal& launch : device.profile()) {
    seconds += launch.name.starts_with("classify") ? launch.seconds : 0;
  }
  return seconds;
}

struct Classification {
  double seconds = 0;
  Index fragments = 0;
  Index combinations = 0;
  Index boundaries = 0;
};

/// Over whole rays, tile by tile as the renderer goes. A first cast discovers the combinations.
Classification classify(const render::Renderer& renderer, CastMethod method) {
  constexpr int kTile = 128;
  Device& device = renderer.device();
  const Projection projection(renderer.scene(), view_for(whole_model(renderer), renderer.bounds()));
  Caster caster(renderer.scene(), {.method = method, .budget_bytes = device.free_bytes() / 2});
  Classification result;
  for (int y = 0; y < kSide; y += kTile) {
    for (int x = 0; x < kSide; x += kTile) {
      const raster::Window tile{x, x + kTile, y, y + kTile};
      if (method == CastMethod::kHashed) {
        caster.cast(projection, tile);
      }
      const double seconds = classifying_seconds(device);
      const Index fragments = caster.totals().fragments;
      const Surfaces surfaces = caster.cast(projection, tile).value();
      result.seconds += classifying_seconds(device) - seconds;
      result.fragments += caster.totals().fragments - fragments;
      for (const std::uint32_t count : download(device, surfaces.counts)) {
        result.boundaries += count;
      }
    }
  }
  result.combinations = caster.totals().combinations;
  return result;
}

void compare_methods(Device& device) {
  fmt::print(
      "| Scene | Primitives | Triangles | Fragments | Combinations | Array, ms | Hash, ms | Ratio "
      "|\n");
  for (const auto& [name, solid] : paper_scenes()) {
    const render::Renderer renderer(device, solid);
    const Classification hash = classify(renderer, CastMethod::kHashed);
    const Classification array = classify(renderer, CastMethod::kArray);
    if (hash.boundaries != array.boundaries) {
      throw Error(fmt::format("the methods disagree on {}", name));
    }
    fmt::print("| {} | {} | {} | {} | {} | {:.0f} | {:.0f} | {:.1f} |\n", name,
               solid.primitives().size(), solid.triangle_count(), hash.fragments, hash.combinations,
               1e3 * array.seconds, 1e3 * hash.seconds, array.seconds / hash.seconds);
  }
}

void show_growth(Device& device) {
  fmt::print("| Joints | Primitives | Fragments | Hash, ns a fragment |\n");
  for (const auto& [x, y, z] :
       {std::array{1, 2, 2}, {3, 4, 4}, {5, 10, 9}, {2, 2, 1}, {5, 9, 1}, {16, 28, 1}}) {
    const Solid solid = scenes::cardans(x, y, z);
    const render::Renderer renderer(device, solid);
    const Classification hash = classify(renderer, CastMethod::kHashed);
    const double each = 1e9 / static_cast<double>(hash.fragments);
    fmt::print("| {} × {} × {} | {} | {} | {:.1f} |\n", x, y, z, solid.primitives().size(),
               hash.fragments, hash.seconds * each);
  }
}

void show_slabs(Device& device) {
  fmt::print("| Peak MB, with the image in one piece | 1 slab | 2 | 4 | 8 | 16 |\n");
  for (const auto& [name, solid] : paper_scenes()) {
    const render::Renderer renderer(device, solid);
    const View view = view_for(whole_model(renderer), renderer.bounds());
    const Projection projection(renderer.scene(), view);
    fmt::print("| {} |", name);
    for (const int slabs : {1, 2, 4, 8, 16}) {
      Caster caster(renderer.scene(), {.budget_bytes = device.free_bytes() / 2});
      SlabState state;
      const int depth = raster::kDepthLevels / slabs;
      for (int k = 0; k < slabs; ++k) {
        caster.cast(projection, {0, kSide, 0, kSide, k * depth, (k + 1) * depth}, &state).value();
      }
      fmt::print(" {:.0f} |", static_cast<double>(caster.totals().peak_bytes) / 1e6);
    }
    fmt::print("\n");
  }
}

void time_frames(Device& device) {
  fmt::print(
      "| Frame, ms | First | Opaque | Opaque, 4 slabs | Transparent | Transparent, 4 slabs |\n");
  Buffer<shade::Surface> frame(device, Index{kSide} * kSide);
  for (const auto& [name, solid] : paper_scenes()) {
    render::Renderer renderer(device, solid);
    render::Shot shot = whole_model(renderer);
    const auto milliseconds = [&] { return 1e3 * seconds_of([&] { renderer.cast(shot, frame); }); };
    fmt::print("| {} | {:.0f} |", name, milliseconds());
    for (const bool is_transparent : {false, true}) {
      for (const int slabs : {1, 4}) {
        shot.is_transparent = is_transparent;
        shot.slabs = slabs;
        fmt::print(" {:.0f} |", std::min(milliseconds(), milliseconds()));
      }
    }
    fmt::print("\n");
  }
}

void time_lenses(Device& device) {
  fmt::print("| Intersections cut from a plate | From the tree to the first frame, ms |\n");
  Buffer<shade::Surface> frame(device, Index{kSide} * kSide);
  for (const int count : {250, 1000, 4000, 16000}) {
    const Solid solid = scenes::lenses(count);
    fmt::print("| {} | {:.0f} |\n", count, 1e3 * seconds_of([&] {
                                             render::Renderer renderer(device, solid);
                                             renderer.cast(whole_model(renderer), frame);
                                           }));
  }
}

}  // namespace
}  // namespace dexel

int main(int argc, char** argv) {
  using namespace dexel;
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  const std::map<std::string, void (*)(Device&)> parts = {{"methods", compare_methods},
                                                          {"growth", show_growth},
                                                          {"slabs", show_slabs},
                                                          {"frames", time_frames},
                                                          {"lenses", time_lenses}};
  std::vector<std::string> chosen(argv + 1, argv + argc);
  if (chosen.empty()) {
    chosen = {"methods", "growth", "slabs", "frames", "lenses"};
  }
  for (const std::string& name : chosen) {
    if (!parts.contains(name)) {
      fmt::print(stderr, "usage: bench-render [methods|growth|slabs|frames|lenses]...\n");
      return 2;
    }
    const bool times_launches = name == "methods" || name == "growth";
    parts.at(name)(*open_device(
        {.kind = DeviceKind::kCpu, .threads = times_launches ? 1 : 0, .profile = times_launches}));
    fmt::print("\n");
  }
}
