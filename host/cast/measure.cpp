#include "host/cast/measure.h"

#include <bit>

#include "cuda/raster/samples.h"
#include "host/cast/caster.h"
#include "host/cast/regions.h"

namespace dexel {
namespace {

/// A measurement gets coarser rather than draw more than this.
constexpr double kMostFragments = 5e7;

raster::Coverage cover(Caster& caster, const Scene& scene, const View& view) {
  Device& device = scene.device();
  Buffer<raster::Coverage> total = upload(device, std::vector<raster::Coverage>(1));
  caster.cast_all(Projection(scene, view), view.whole(), [&](Surfaces& surfaces) {
    raster::add_coverage(device, surfaces.view(), total);
  });
  return download_one(device, total.span());
}

/// One of the six sides of a box.
struct Side {
  int axis;
  bool is_max;

  double& of(Box& box) const { return (is_max ? box.max : box.min)[axis]; }
  double of(const Box& box) const { return (is_max ? box.max : box.min)[axis]; }
  double& opposite(Box& box) const { return Side{axis, !is_max}.of(box); }
};

constexpr Side kSides[] = {{0, false}, {0, true}, {1, false}, {1, true}, {2, false}, {2, true}};

bool may_be_cut(const Scene& scene, const Box& spot) {
  return std::any_of(scene.parts().begin(), scene.parts().end(), [&](const Scene::Part& part) {
    return part.subtracted && !overlap(padded(part.region, scene.noise()), spot).empty();
  });
}

/// Whether the boxes alone show that the solid reaches this side of the scene's bounds.
bool is_reached(const Scene& scene, Side side) {
  int tries_left = 16;
  for (const Scene::Part& part : scene.parts()) {
    if (part.intersected || part.primitive.implicit ||
        side.of(part.bounds) != side.of(scene.bounds())) {
      continue;
    }
    for (const Vec3& vertex : part.primitive.mesh->vertices) {
      const Vec3 point = part.primitive.transform(vertex);
      if (point[side.axis] != side.of(scene.bounds())) {
        continue;
      }
      if (!may_be_cut(scene, {point, point})) {
        return true;
      }
      if (--tries_left == 0) {
        return false;
      }
    }
  }
  return false;
}

/// Finds the bounds from the inside: `seen` only ever holds points of the solid.
class BoundsSearch {
 public:
  explicit BoundsSearch(const Scene& scene)
      : scene_(scene), caster_(scene), outer_(padded(scene.bounds(), 8 * scene.noise())) {}

  /// Rays along an axis give flat faces exactly, however thin the solid is behind them.
  void look_along(int axis, int rays) { look(outer_, (axis + 1) % 3, (axis + 2) % 3, rays, rays); }

  bool found_nothing() const { return seen_.empty(); }
  double fragments() const { return static_cast<double>(caster_.totals().fragments); }

  /// Looks at the parts that reach furthest past the solid seen so far, one by one, since a small
  /// one far from the rest slips between the rays of the whole scene.
  void visit_parts(Side side) {
    constexpr std::size_t kMostVisits = 32;
    const auto beyond = [&](const Box& a, const Box& b) {
      return side.is_max ? side.of(a) > side.of(b) : side.of(a) < side.of(b);
    };
    std::vector<Box> regions;
    for (const Scene::Part& part : scene_.parts()) {
      if (!part.subtracted && longest_side(part.region) < longest_side(outer_) / 2) {
        regions.push_back(padded(part.region, 8 * scene_.noise()));
      }
    }
    std::stable_sort(regions.begin(), regions.end(), beyond);
    regions.resize(std::min(regions.size(), kMostVisits));
    for (const Box& region : regions) {
      if (seen_.empty() || (beyond(region, seen_) && !is_settled(side))) {
        look(region, (side.axis + 1) % 3, (side.axis + 2) % 3, 32, 32);
      }
    }
  }

  bool is_settled(Side side) const {
    return std::abs(side.of(seen_) - side.of(scene_.bounds())) <= 4 * scene_.noise();
  }

  /// Sweeps rows of rays through what lies beyond the solid seen so far. Each round keeps the gap
  /// after the outermost row that hit, and narrows in on that hit.
  void sweep(Side side) {
    constexpr int kRows = 16;
    const int across = (side.axis + 1) % 3;
    Box gap = outer_;
    side.opposite(gap) = side.of(seen_);
    for (int columns = 2048; gap.size()[side.axis] > scene_.noise(); columns = 256) {
      const Box hit = look(gap, across, side.axis, columns, kRows);
      const double pitch = gap.size()[side.axis] / kRows;
      side.opposite(gap) = side.of(seen_);
      side.of(gap) = side.of(seen_) + (side.is_max ? pitch : -pitch);
      if (!hit.empty()) {
        const double margin = hit.size()[across] / 2 + 4 * gap.size()[across] / columns;
        gap.min[across] = std::max(outer_.min[across], hit.min[across] - margin);
        gap.max[across] = std::min(outer_.max[across], hit.max[across] + margin);
      }
    }
  }

  /// Where a primitive's side lies as close as rays can tell, the solid's side is that one.
  double snapped(Side side) const {
    double best = side.of(seen_);
    double distance = 4 * scene_.noise();
    for (const Scene::Part& part : scene_.parts()) {
      for (const double at : {part.bounds.min[side.axis], part.bounds.max[side.axis]}) {
        if (std::abs(at - side.of(seen_)) <= distance) {
          distance = std::abs(at - side.of(seen_));
          best = at;
        }
      }
    }
    return std::clamp(best, scene_.bounds().min[side.axis], scene_.bounds().max[side.axis]);
  }

 private:
  /// Returns the box around what these rays hit.
  Box look(const Box& box, int column_axis, int row_axis, int columns, int rows) {
    const View view =
        view_of_box(box, column_axis, row_axis, 3 - column_axis - row_axis, columns, rows);
    const raster::Window extent = cover(caster_, scene_, view).extent;
    if (extent.x0 >= extent.x1) {
      return {};
    }
    const Box in_view{{1.0 * extent.x0, 1.0 * extent.y0, view.z_at(extent.depth0)},
                      {extent.x1 - 1.0, extent.y1 - 1.0, view.z_at(extent.depth1 - 1)}};
    const Box hit = transformed(in_view, view.to_view.inverse());
    seen_.add(hit);
    return hit;
  }

  const Scene& scene_;
  Caster caster_;
  Box outer_;
  Box seen_;
};

}  // namespace

Box tight_bounds(const Scene& scene) {
  Box bounds = scene.bounds();
  if (bounds.empty()) {
    return bounds;
  }
  std::vector<Side> open;
  std::copy_if(std::begin(kSides), std::end(kSides), std::back_inserter(open),
               [&](Side side) { return !is_reached(scene, side); });
  if (open.empty()) {
    return bounds;
  }
  BoundsSearch search(scene);
  for (int rays = 64;
       rays <= 1024 && search.found_nothing() && 16 * search.fragments() < 4 * kMostFragments;
       rays *= 4) {
    for (int axis = 0; axis < 3; ++axis) {
      search.look_along(axis, rays);
    }
    for (const Side side : open) {
      search.visit_parts(side);
    }
  }
  if (search.found_nothing()) {
    return {};
  }
  for (const Side side : open) {
    if (!search.is_settled(side)) {
      search.sweep(side);
    }
    side.of(bounds) = search.snapped(side);
  }
  return bounds;
}

double volume_of(const Scene& scene, const Box& bounds, Index rays) {
  if (bounds.empty() || scene.bounds().empty()) {
    return 0;
  }
  // No face of an ordinary part is parallel to these rays, so the solid length is a continuous
  // function of the ray, and its sum converges quickly. Slanting the unit cube rather than the
  // model gives a long, thin part as many rays as a round one.
  const Vec3 size = bounds.size();
  const Affine slant = Affine::rotation({0.83, 0.47, 0.3}, 0.9) *
                       Affine::scaling({1 / size.x, 1 / size.y, 1 / size.z});
  const Box box = padded(transformed(bounds, slant), 0.01);
  Caster caster(scene);
  const auto cast = [&](double across) {
    const auto count = static_cast<int>(across);
    View view = view_of_box(box, 0, 1, 2, count, count);
    view.to_view = view.to_view * slant;
    const raster::Coverage coverage = cover(caster, scene, view);
    const double volume = static_cast<double>(coverage.solid_depths) * (view.z_at(1) - view.near) /
                          std::abs(view.to_view.determinant());
    return std::pair{volume, static_cast<double>(coverage.rays_hit)};
  };
  // A rough cast tells how sparse and how deep the model is, and so how fine the real one can be.
  constexpr double kRough = 64;
  const double hits = cast(kRough).second;
  const double wanted = std::min(static_cast<double>(rays) / (hits + 1), 1024.0);
  const double affordable = kMostFragments / static_cast<double>(caster.totals().fragments + 1);
  return cast(kRough * std::sqrt(std::max(std::min(wanted, affordable), 4.0))).first;
}

Measurement measure(Device& device, const Solid& solid) {
  const Scene scene(device, solid);
  const Box bounds = tight_bounds(scene);
  return {bounds, volume_of(scene, bounds)};
}

Buffer<std::uint8_t> sample_cells(const Scene& scene, const Box& box, std::array<int, 3> cells) {
  Device& device = scene.device();
  Buffer<std::uint8_t> result(device, Index{cells[0]} * cells[1] * cells[2]);
  View view = view_of_box(box, 1, 2, 0, cells[1], cells[2]);
  // A cell is a power of two of depths long.
  const int depth_shift = 24 - std::bit_width(static_cast<unsigned>(cells[0]));
  view.far = view.near + box.size().x / cells[0] * (raster::kDepthLevels >> depth_shift);
  view.magnetic_columns = true;
  view.magnetic_rows = true;
  Caster(scene).cast_all(Projection(scene, view), view.whole(), [&](Surfaces& surfaces) {
    raster::fill_cells(device, surfaces.view(), depth_shift, cells[0], cells[1], result);
  });
  return result;
}

}  // namespace dexel
