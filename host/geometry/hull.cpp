#include "host/geometry/hull.h"

#include <fmt/core.h>
#include <libqhull_r/qhull_ra.h>

#include <cstdio>
#include <memory>
#include <optional>
#include <string>

#include "host/geometry/boxes.h"
#include "host/geometry/repair.h"
#include "host/geometry/weld.h"
#include "include/dexel/error.h"

namespace dexel {
namespace {

/// Grows a tetrahedron from the farthest points, and sees whether it has any height.
bool is_flat(std::span<const Vec3> points) {
  const auto farthest = [&](const auto& distance) {
    return *std::ranges::max_element(points, {}, [&](Vec3 p) { return distance(p - points[0]); }) -
           points[0];
  };
  const Vec3 edge = farthest([](Vec3 p) { return dot(p, p); });
  const Vec3 normal = cross(edge, farthest([&](Vec3 p) { return length(cross(edge, p)); }));
  const Vec3 apex = farthest([&](Vec3 p) { return std::abs(dot(normal, p)); });
  return length(normal) <= 1e-11 * dot(edge, edge) ||
         std::abs(dot(normal, apex)) <= 1e-11 * length(normal) * length(edge);
}

class Qhull {
 public:
  Qhull() { qh_zero(qh_.get(), messages_); }
  Qhull(const Qhull&) = delete;
  Qhull& operator=(const Qhull&) = delete;
  ~Qhull() {
    int unfreed_blocks = 0;
    int unfreed_bytes = 0;
    qh_freeqhull(qh_.get(), False);
    qh_memfreeshort(qh_.get(), &unfreed_blocks, &unfreed_bytes);
    if (messages_ != nullptr) {
      std::fclose(messages_);
    }
  }

  /// The hull's triangles, or none if Qhull gives up.
  std::vector<Triangle> run(std::vector<double> coordinates, std::string options) {
    qhT* const qh = qh_.get();
    const int count = static_cast<int>(coordinates.size() / 3);
    if (qh_new_qhull(qh, 3, count, coordinates.data(), False, options.data(), nullptr, messages_) !=
        0) {
      return {};
    }
    std::vector<Triangle> triangles;
    for (facetT* facet = qh->facet_list; facet->next != nullptr; facet = facet->next) {
      Triangle& t = triangles.emplace_back();
      for (std::size_t i = 0; i < 3; ++i) {
        const auto* vertex = static_cast<vertexT*>(SETelem_(facet->vertices, i));
        t[i] = static_cast<Id>(qh_pointid(qh, vertex->point));
      }
      if (facet->toporient != 0) {
        std::swap(t[1], t[2]);
      }
    }
    return triangles;
  }

 private:
  std::unique_ptr<qhT> qh_ = std::make_unique<qhT>();
  FILE* messages_ = std::fopen("/dev/null", "w");  ///< Qhull must have somewhere to print.
};

}  // namespace

Mesh convex_hull(std::span<const Vec3> points) {
  if (points.size() < 4 || is_flat(points)) {
    return {};
  }
  // Qhull's tolerances follow the largest coordinate, so it gets the points centred and in a cube.
  const Box box = bounds(points);
  const Vec3 size = box.size();
  std::vector<double> coordinates;
  coordinates.reserve(3 * points.size());
  for (const Vec3& point : points) {
    const Vec3 p = point - box.center();
    coordinates.insert(coordinates.end(), {p.x / size.x, p.y / size.y, p.z / size.z});
  }
  // Merging coplanar facets is exact but can fail; joggling the input by rounding errors cannot.
  for (const char* options : {"qhull Qt Pp", "qhull QJ Pp"}) {
    Mesh hull{{points.begin(), points.end()}, Qhull().run(coordinates, options), true};
    weld(hull);
    if (!hull.triangles.empty() && is_closed(hull)) {
      return hull;
    }
  }
  throw InputError(fmt::format("Qhull found no convex hull of these {} points", points.size()));
}

}  // namespace dexel
