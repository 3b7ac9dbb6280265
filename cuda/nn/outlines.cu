#include "cuda/nn/outlines.h"
#include "cuda/runtime/launch.h"

namespace dexel::nn::DEXEL_BACKEND {

// The threads of a warp take neighbouring points and one outline, so they read the same chords.
void mark_inside(Device& device, Span<const PlaneOutline> outlines, Span<const Chord> chords,
                 Span<const Point3> points, Span<std::uint8_t> inside) {
  const auto count_crossings = [=] DEXEL_DEVICE(Index item) {
    const PlaneOutline outline = outlines[item / points.size()];
    const Point3 p = points[item % points.size()];
    const float x = p.x * outline.x_axis.x + p.y * outline.x_axis.y + p.z * outline.x_axis.z;
    const float y = p.x * outline.y_axis.x + p.y * outline.y_axis.y + p.z * outline.y_axis.z;
    int odd = 0;
    for (int k = outline.first_chord; k < outline.last_chord; ++k) {
      const Chord c = chords[k];
      const bool is_left = (c.x1 - c.x0) * (y - c.y0) > (c.y1 - c.y0) * (x - c.x0);
      odd ^= static_cast<int>((c.y0 > y) != (c.y1 > y)) & static_cast<int>(is_left == (c.y1 > y));
    }
    inside[item] = static_cast<std::uint8_t>(odd);
  };
  for_each(device, "probes in outlines", inside.size(), count_crossings);
}

}  // namespace dexel::nn::DEXEL_BACKEND
