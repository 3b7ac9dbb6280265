#include "cuda/nn/outlines.h"
#include "cuda/runtime/launch.h"

namespace dexel::nn::DEXEL_BACKEND {

// The threads of a warp, or the lanes of a vector, take neighbouring points and one outline, so
// they read the same chords.
void mark_inside(Device& device, Span<const PlaneOutline> outlines, Span<const Chord> chords,
                 Span<const float> points, Span<std::uint8_t> inside) {
  const auto count = static_cast<int>(points.size() / 3);
  const auto count_crossings = [=] DEXEL_DEVICE(int group, int row, int /*z*/) {
    const PlaneOutline outline = outlines[row];
    const int first = group * kLanes;
    const int width = kLanes == 1 ? 1 : dexel::min(kLanes, count - first);
    float x[kLanes];
    float y[kLanes];
    int odd[kLanes] = {};
    for (int j = 0; j < width; ++j) {
      const Point3 p{points[first + j], points[count + first + j], points[2 * count + first + j]};
      x[j] = p.x * outline.x_axis.x + p.y * outline.x_axis.y + p.z * outline.x_axis.z;
      y[j] = p.x * outline.y_axis.x + p.y * outline.y_axis.y + p.z * outline.y_axis.z;
    }
    for (int k = outline.first_chord; k < outline.last_chord; ++k) {
      const Chord c = chords[k];
      for (int j = 0; j < width; ++j) {
        const bool is_left = (c.x1 - c.x0) * (y[j] - c.y0) > (c.y1 - c.y0) * (x[j] - c.x0);
        odd[j] ^= static_cast<int>((c.y0 > y[j]) != (c.y1 > y[j])) &
                  static_cast<int>(is_left == (c.y1 > y[j]));
      }
    }
    for (int j = 0; j < width; ++j) {
      inside[Index{row} * count + first + j] = static_cast<std::uint8_t>(odd[j]);
    }
  };
  for_each_grid(device, "probes in outlines",
                {divide_up(count, kLanes), static_cast<int>(outlines.size()), 1}, count_crossings,
                kDefaultGrain / kLanes);
}

}  // namespace dexel::nn::DEXEL_BACKEND
