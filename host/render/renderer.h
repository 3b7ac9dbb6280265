// Pictures of a solid, from the same rays, A-buffer and combination table that slice it.
#pragma once

#include <map>

#include "cuda/shade/composite.h"
#include "host/cast/caster.h"
#include "host/render/camera.h"

namespace dexel::render {

inline constexpr int kMaxSlabs = 256;

struct Shot {
  Camera camera;
  int width = 0;  ///< In rays
  int height = 0;
  bool is_transparent = false;
  std::optional<Section> section;
  int slabs = 1;

  bool operator==(const Shot&) const = default;
};

/// Keeps the combinations that it discovers from one frame to the next.
class Renderer {
 public:
  /// `budget_bytes` is for one tile's fragments; 0 is a share of the free memory. Throws an
  /// InputError if the solid is empty.
  Renderer(Device& device, const Solid& solid, std::size_t budget_bytes = 0);
  Renderer(const Renderer&) = delete;
  Renderer& operator=(const Renderer&) = delete;

  Device& device() const { return scene_.device(); }
  const Scene& scene() const { return scene_; }
  /// Of the solid itself.
  const Box& bounds() const { return bounds_; }
  /// Gives a camera that has no distance the whole solid in view.
  Shot aimed(Shot shot) const;

  /// Fills `frame` row by row from the top, and returns what shading it takes. The shot must be
  /// aimed.
  shade::Look cast(const Shot& shot, Span<shade::Surface> frame);

  /// Over all frames so far.
  CastTotals totals() const;

 private:
  std::vector<Caster>& casters(bool stops_at_first);
  shade::ClipPlane clip_plane(const Section& section, const Camera& camera, const View& view,
                              double filter) const;

  Scene scene_;
  Box bounds_;
  std::size_t budget_bytes_;
  Buffer<std::uint32_t> colors_;

  bool is_opaque_ = true;
  /// One for each CPU thread, or one for a GPU; by whether their rays stop at the first surface.
  std::map<bool, std::vector<Caster>> casters_;
};

/// The rays of a shot whose camera has a distance, with `bounds` between the near and far planes.
View view_for(const Shot& shot, const Box& bounds);

}  // namespace dexel::render
