// From instances of clusters to the triangles that touch the window.

#include "cuda/raster/counters.h"
#include "cuda/raster/footprint.h"
#include "cuda/raster/interleaved.h"
#include "cuda/raster/stages.h"
#include "cuda/runtime/ranges.h"

namespace dexel::raster::DEXEL_BACKEND {
namespace {

struct Projected {
  Double3 exact[3];
  SnappedVertex snapped[3];
};

/// Faces that are meant to meet in a plane of rays miss it by their rounding, on either side, and
/// the gap would be a blank layer. So what is that close to a ray moves onto it.
DEXEL_DEVICE Double3 attract(const Frame& frame, Double3 p) {
  if (frame.magnet_x > 0) {
    const int x = first_column(frame, to_int(p.x - frame.magnet_x, -kFarRay, kFarRay));
    const double column = static_cast<double>(x) * (1 << frame.shift_x);
    p.x = fabs(column - p.x) <= frame.magnet_x ? column : p.x;
  }
  if (frame.magnet_y > 0) {
    const int y = first_row(frame, to_int(p.y - frame.magnet_y, -kFarRay, kFarRay));
    if (frame.rows.empty() || y < frame.rows.size()) {
      const double row = row_position(frame, y);
      p.y = fabs(row - p.y) <= frame.magnet_y ? row : p.y;
    }
  }
  return p;
}

DEXEL_DEVICE Projected project(const RasterJob& job, const Matrix& to_frame, Corners corners) {
  Projected result;
  for (int k = 0; k < 3; ++k) {
    const Double3 vertex = load_interleaved(job.geometry.vertices.data(), corners.index[k]);
    const Double3 p = attract(job.frame, to_frame(vertex));
    result.exact[k] = p;
    result.snapped[k] = {static_cast<int>(rint(p.x)), static_cast<int>(rint(p.y)),
                         job.frame.perspective ? static_cast<int>(rint(p.z)) : 1};
  }
  return result;
}

template <class T>
DEXEL_DEVICE T least(T a, T b, T c) {
  return dexel::min(a, dexel::min(b, c));
}

template <class T>
DEXEL_DEVICE T greatest(T a, T b, T c) {
  return dexel::max(a, dexel::max(b, c));
}

/// 1 if all corners are ahead of the eye, -1 if all are behind it, else 0.
DEXEL_DEVICE int side_of_eye(const SnappedVertex (&v)[3]) {
  return least(v[0].w, v[1].w, v[2].w) > 0 ? 1 : (greatest(v[0].w, v[1].w, v[2].w) < 0 ? -1 : 0);
}

DEXEL_DEVICE Window extent_of(const Frame& frame, const Projected& triangle) {
  const SnappedVertex(&v)[3] = triangle.snapped;
  Window window{-kFarRay, kFarRay, -kFarRay, kFarRay};
  if (!frame.perspective) {
    window = {first_column(frame, least(v[0].x, v[1].x, v[2].x)),
              first_column(frame, greatest(v[0].x, v[1].x, v[2].x) + 1),
              first_row(frame, least(v[0].y, v[1].y, v[2].y)),
              first_row(frame, greatest(v[0].y, v[1].y, v[2].y) + 1)};
  } else if (side_of_eye(v) != 0) {
    const double focal = 1 << frame.shift_w;
    const Double3 scale{focal / v[0].w, focal / v[1].w, focal / v[2].w};
    const Double3 x{v[0].x * scale.x, v[1].x * scale.y, v[2].x * scale.z};
    const Double3 y{v[0].y * scale.x, v[1].y * scale.y, v[2].y * scale.z};
    window = rays_through(least(x.x, x.y, x.z), greatest(x.x, x.y, x.z), least(y.x, y.y, y.z),
                          greatest(y.x, y.y, y.z));
  }
  const Double3(&p)[3] = triangle.exact;
  window.depth0 = depth_of(frame, least(p[0].z, p[1].z, p[2].z));
  window.depth1 = depth_of(frame, greatest(p[0].z, p[1].z, p[2].z)) + 1;
  return window;
}

/// Bit 0: some ray may pass with all edge functions positive. Bit 1: with all negative.
///
/// A perspective ray is a whole line, and what it meets behind the eye lands at depth 0. So an eye
/// inside a primitive needs no special case, and no triangle is ever clipped.
DEXEL_DEVICE int windings_of(const Frame& frame, const SnappedVertex (&v)[3]) {
  const auto turn = [](SnappedVertex a, SnappedVertex b) {
    return Index{a.x} * b.y - Index{a.y} * b.x;
  };
  if (!frame.perspective) {
    const Index area = turn(v[0], v[1]) + turn(v[1], v[2]) + turn(v[2], v[0]);
    return area > 0 ? 1 : (area < 0 ? 2 : 0);
  }
  const Double3 terms{static_cast<double>(turn(v[1], v[2])) * v[0].w,
                      static_cast<double>(turn(v[2], v[0])) * v[1].w,
                      static_cast<double>(turn(v[0], v[1])) * v[2].w};
  const double volume = (terms.x + terms.y + terms.z) * side_of_eye(v);
  const double doubt = 1e-15 * dot(magnitudes(terms), {1, 1, 1});
  return volume > doubt ? 1 : (volume < -doubt ? 2 : 3);
}

/// Depth comes from the corners as they were before snapping, so that coplanar faces agree.
DEXEL_DEVICE ScreenTriangle with_plane(const Frame& frame, const Double3 (&p)[3],
                                       std::uint32_t instance, bool back) {
  const Double3 n = cross(p[1] - p[0], p[2] - p[0]);
  const double distance = dot(n, p[0]);
  ScreenTriangle result;
  double slope = n.z;
  if (frame.perspective) {
    const double scale = 1 / (distance * (1 << frame.shift_w));
    result.plane = distance != 0 ? Double3{n.x * scale, n.y * scale, n.z / distance} : Double3{};
    slope = distance / dexel::max(greatest(p[0].z, p[1].z, p[2].z), 1);
  } else {
    const double scale = 1 / n.z;
    result.plane =
        n.z != 0 ? Double3{-n.x * scale * (1 << frame.shift_x), -n.y * scale, distance * scale}
                 : Double3{0, 0, p[0].z};
  }
  result.fragment = surface_fragment(frame, instance, back, n, slope);
  return result;
}

struct TriangleSink {
  Span<ScreenTriangle> triangles;
  Span<std::uint32_t> heights;
  std::uint32_t* count;
};

/// Returns the number of strips.
DEXEL_DEVICE int set_up(const RasterJob& job, std::uint32_t id, Corners corners,
                        const TriangleSink& sink) {
  const Instance& instance = job.instances[id];
  const Projected triangle = project(job, instance.to_frame, corners);
  const Window extent = confine(extent_of(job.frame, triangle), instance.region);
  const Window drawn = overlap(extent, job.window);
  int strips = 0;
  for (int left = drawn.empty() ? 0 : windings_of(job.frame, triangle.snapped); left != 0;
       left &= left - 1) {
    const bool positive = (left & 1) != 0;
    ScreenTriangle result =
        with_plane(job.frame, triangle.exact, id, positive != instance.mirrored);
    result.corners[0] = triangle.snapped[0];
    result.corners[1] = positive ? triangle.snapped[1] : triangle.snapped[2];
    result.corners[2] = positive ? triangle.snapped[2] : triangle.snapped[1];
    result.x0 = drawn.x0;
    result.x1 = drawn.x1;
    result.y0 = drawn.y0;
    result.least_depth = extent.depth0;
    result.greatest_depth = extent.depth1 - 1;
    const std::uint32_t place = next_place(sink.count, job.alone);
    if (place < sink.heights.size()) {
      store_interleaved(sink.triangles.data(), place, result);
      sink.heights[place] = drawn.height();
    }
    strips += drawn.height();
  }
  return strips;
}

/// The triangles of one instance of a cluster.
struct PlacedCluster {
  std::uint32_t instance = 0;
  std::uint32_t first_triangle = 0;
  std::uint32_t triangles = 0;
};

/// The job's cluster `i`, with no triangles if its box misses the window.
DEXEL_DEVICE PlacedCluster cull_cluster(const RasterJob& job, Index i) {
  const Index owner = owner_of(job.cluster_starts, i);
  const std::uint32_t id = job.visible[owner];
  const Instance& instance = job.instances[id];
  const Cluster& cluster =
      job.geometry.clusters[instance.first_cluster + (i - job.cluster_starts[owner])];
  const Window reach = footprint(job.frame, instance.to_frame, cluster.center, cluster.half_size);
  const bool misses = overlap(confine(reach, instance.region), job.window).empty();
  return {id, cluster.first_triangle, misses ? 0 : cluster.triangles};
}

}  // namespace

void set_up_triangles(Device& device, const RasterJob& job, Span<ScreenTriangle> triangles,
                      Span<std::uint32_t> heights, Span<TriangleTotals> totals) {
  // Each lane culls a cluster, and then the lanes share out the triangles of those that are left.
  const auto set_up_clusters = [=] DEXEL_DEVICE(Index part) {
    const Index i = part * kWarp + lane();
    const PlacedCluster mine = i < job.clusters ? cull_cluster(job, i) : PlacedCluster{};
    const std::uint32_t start = warp_exclusive_sum(mine.triangles);
    const std::uint32_t total = warp_broadcast(start + mine.triangles, kWarp - 1);
    std::uint64_t strips = 0;
    for (std::uint32_t item = lane(); item < total + lane(); item += kWarp) {
      const int owner = lane_of(start, item);
      const std::uint32_t instance = warp_broadcast(mine.instance, owner);
      const std::uint32_t triangle = warp_broadcast(mine.first_triangle - start, owner) + item;
      if (item < total) {
        strips += set_up(job, instance, load_interleaved(job.geometry.triangles.data(), triangle),
                         {triangles, heights, &totals[0].triangles});
      }
    }
    strips = warp_sum(strips);
    if (lane() == 0 && strips > 0) {
      add_to(&totals[0].strips, strips, job.alone);
    }
  };
  for_each_warp(device, "set up triangles", divide_up(job.clusters, kWarp), set_up_clusters,
                job.grain(128));
}

}  // namespace dexel::raster::DEXEL_BACKEND
