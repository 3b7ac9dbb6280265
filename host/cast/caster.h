// Casts rays through a scene by hashed CSG (Zanni, Claux and Lefebvre, 2018): rasterise into an
// A-buffer, then walk each list, adding up primitives' keys and looking the sums up.
#pragma once

#include <optional>

#include "cuda/raster/classify.h"
#include "host/cast/projection.h"

namespace dexel {

enum class CastMethod {
  kHashed,
  kArray,  ///< The paper's baseline: the whole expression at every interval. It takes no slabs.
};

struct CastSettings {
  CastMethod method = CastMethod::kHashed;
  /// Among coplanar faces, find the one that owns the surface. Only colours need that.
  bool attribute = false;
  /// Each ray stops at its first boundary, and later slabs draw nothing for it.
  bool first_only = false;
  /// For one window. 0 is a share of the device's free memory.
  std::size_t budget_bytes = 0;
  /// The caller runs a caster on each CPU thread, so each keeps to its own.
  bool alone = false;
};

/// Where the rays of one window enter and leave the solid.
struct Surfaces {
  raster::Window window;
  Buffer<std::uint32_t> starts;
  Buffer<std::uint32_t> counts;
  Buffer<raster::Fragment> boundaries;
  std::size_t bytes = 0;  ///< What the window took of its budget.

  raster::SurfaceView view() { return {window, starts.data(), counts.data(), boundaries.data()}; }
};

/// What the rays of one rectangle carry from slab to slab. Start each rectangle with a new one,
/// and cast its slabs in order, from depth 0.
struct SlabState {
  Buffer<raster::RayState> rays;
  Buffer<std::uint8_t> finished;
};

struct CastTotals {
  Index windows = 0;
  Index fragments = 0;
  Index combinations = 0;  ///< Evaluated.
  Index open_rays = 0;     ///< Rays that ended inside a primitive, which a closed mesh never has.
  std::size_t peak_bytes = 0;

  CastTotals& operator+=(const CastTotals& other);
};

/// Keeps the combinations that it has discovered, for any later view of the same scene.
class Caster {
 public:
  explicit Caster(const Scene& scene, const CastSettings& settings = {});

  /// Nothing if the window does not fit the budget; `state` is then unchanged. A window that is
  /// not the whole depth needs a state.
  std::optional<Surfaces> cast(const Projection& projection, const raster::Window& window,
                               SlabState* state = nullptr);

  /// The second half of cast(). The surfaces take the lists' starts.
  Surfaces classify(const Projection& projection, raster::ABuffer& lists, SlabState& state);

  /// Casts a window of the whole depth in as many pieces as the budget asks for, in order of rows.
  /// Pieces start at multiples of `column_step` from the window's first column.
  void cast_all(const Projection& projection, const raster::Window& window,
                FunctionRef<void(Surfaces&)> visit, int column_step = 1);

  const CastTotals& totals() const { return totals_; }

 private:
  raster::ClassifyTotals classify_with_discovery(const Projection& projection,
                                                 const raster::ClassifyJob& job);
  void discover(const Projection& projection, const raster::ClassifyJob& job,
                Span<const std::uint32_t> rays, Index most, int stride);
  raster::ABuffer recall(const Projection& projection, const raster::Window& slab,
                         Span<const raster::Unknown> unknowns) const;

  const Scene& scene_;
  Device& device_;
  CastSettings settings_;
  raster::CombinationTable table_;
  CastTotals totals_;
  std::size_t least_bytes_ = 0;  ///< Of the latest window that did not fit.
};

/// The memory that a window should aim for. A GPU wants large launches, and a CPU its caches.
std::size_t default_budget(const Device& device);

}  // namespace dexel
