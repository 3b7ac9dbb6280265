#include "host/geometry/repair.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "host/geometry/cap.h"
#include "host/geometry/edges.h"
#include "host/geometry/limits.h"
#include "host/geometry/range.h"
#include "host/geometry/shells.h"
#include "host/geometry/weld.h"

namespace dexel {
namespace {

/// Loose vertices this close, as a share of the mesh's diagonal, were meant to be one.
constexpr double kWeldShare = 1e-5;

struct Hole {
  double width;
  Vec3 center;
};

std::string position(Vec3 p) {
  return fmt::format("({:.5g}, {:.5g}, {:.5g})", p.x + 0.0, p.y + 0.0, p.z + 0.0);
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

double area_of(const Mesh& mesh, const Triangle& t) {
  return length(normal_of(mesh, t)) / 2;
}

/// Where a face is listed twice, its edges would look like the rim of a hole.
void drop_doubled_faces(Mesh& mesh) {
  for (Triangle& t : mesh.triangles) {
    std::ranges::rotate(t, std::ranges::min_element(t));
  }
  std::ranges::sort(mesh.triangles);
  mesh.triangles.erase(std::unique(mesh.triangles.begin(), mesh.triangles.end()),
                       mesh.triangles.end());
}

/// Spreads one facing over each patch, across the edges where just two triangles meet, and keeps
/// the facing that most of the patch's area had. Returns the triangles that were turned.
std::vector<Id> make_facing_agree(Mesh& mesh) {
  struct Neighbour {
    Id triangle;
    bool disagrees;
  };
  const std::size_t count = mesh.triangles.size();
  std::vector<std::array<Neighbour, 3>> neighbours(count);
  std::vector<std::uint8_t> degree(count);
  EdgeTable(mesh).for_each([&](std::span<const HalfEdge> edge) {
    if (edge.size() != 2) {
      return;
    }
    for (std::size_t i = 0; i < 2; ++i) {
      const Id t = edge[i].triangle;
      neighbours[t][degree[t]++] = {edge[1 - i].triangle, edge[0].from == edge[1].from};
    }
  });
  std::vector<Id> turned;
  std::vector<int> facing(count);
  for (Id seed = 0; seed < count; ++seed) {
    if (facing[seed] != 0) {
      continue;
    }
    facing[seed] = 1;
    std::vector<Id> patch{seed};
    double vote = 0;
    for (std::size_t i = 0; i < patch.size(); ++i) {
      const Id t = patch[i];
      vote += facing[t] * area_of(mesh, mesh.triangles[t]);
      for (const Neighbour& other : std::span(neighbours[t]).first(degree[t])) {
        if (facing[other.triangle] != 0) {
          continue;
        }
        facing[other.triangle] = other.disagrees ? -facing[t] : facing[t];
        patch.push_back(other.triangle);
      }
    }
    for (const Id t : patch) {
      if ((facing[t] < 0) != (vote < 0)) {
        turned.push_back(t);
      }
    }
  }
  for (const Id t : turned) {
    std::swap(mesh.triangles[t][1], mesh.triangles[t][2]);
  }
  return turned;
}

/// Closes every border loop. Returns those that were wider than `crack_width`, widest first.
std::vector<Hole> cap_holes(Mesh& mesh, double crack_width) {
  std::vector<Hole> holes;
  for (Loop& loop : EdgeTable(mesh).border_loops()) {
    std::ranges::reverse(loop);
    const std::size_t first = mesh.triangles.size();
    add_cap(mesh, loop);
    double area = 0;
    for (const Triangle& t : std::span(mesh.triangles).subspan(first)) {
      area += area_of(mesh, t);
    }
    Box box;
    for (const Id v : loop) {
      box.add(mesh.vertices[v]);
    }
    const double width = std::max({box.size().x, box.size().y, box.size().z});
    if (area > crack_width * width) {
      holes.push_back({width, box.center()});
    }
  }
  std::ranges::stable_sort(holes, std::greater(), &Hole::width);
  return holes;
}

std::string describe(const std::vector<Hole>& holes) {
  constexpr std::size_t kListed = 5;
  std::string text = "capped " + counted(holes.size(), "hole");
  for (std::size_t i = 0; i < std::min(holes.size(), kListed); ++i) {
    text += fmt::format("{} {:.3g} wide at {}", i == 0 ? ":" : ",", holes[i].width,
                        position(holes[i].center));
  }
  if (holes.size() > kListed) {
    text += fmt::format(" and {} smaller", holes.size() - kListed);
  }
  return text;
}

void close_up(Mesh& mesh, const std::vector<HalfEdge>& border, std::vector<std::string>& notes) {
  Box box;
  for (const Vec3& p : mesh.vertices) {
    box.add(p);
  }
  const double tolerance = kWeldShare * length(box.size());
  std::vector<Id> loose;
  loose.reserve(border.size());
  for (const HalfEdge& half : border) {
    loose.push_back(half.from);
  }
  weld_near(mesh, loose, tolerance);
  if (is_closed(mesh)) {
    return;
  }
  drop_doubled_faces(mesh);
  if (const std::vector<Id> turned = make_facing_agree(mesh); !turned.empty()) {
    notes.push_back(fmt::format("turned {} that faced the wrong way, the first at {}",
                                counted(turned.size(), "triangle"),
                                position(mesh.vertices[mesh.triangles[turned[0]][0]])));
  }
  if (const std::vector<Hole> holes = cap_holes(mesh, tolerance); !holes.empty()) {
    notes.push_back(describe(holes));
  }
}

}  // namespace

std::vector<std::string> repair(Mesh& mesh) {
  require_at_most(static_cast<double>(mesh.triangles.size()), kMaxTriangles, "triangles");
  for (const Triangle& t : mesh.triangles) {
    for (const Id v : t) {
      require_in_range(mesh.vertices[v]);
    }
  }
  weld(mesh);
  std::vector<std::string> notes;
  EdgeTable edges(mesh);
  if (const std::vector<HalfEdge> border = edges.unmatched(); !border.empty()) {
    close_up(mesh, border, notes);
    edges = EdgeTable(mesh);
  }
  if (const std::vector<Vec3> turned = turn_shells_outward(mesh, edges); !turned.empty()) {
    notes.push_back(fmt::format("turned {} right side out, the first at {}",
                                counted(turned.size(), "shell"), position(turned[0])));
  }
  return notes;
}

bool is_closed(const Mesh& mesh) {
  return EdgeTable(mesh).unmatched().empty();
}

}  // namespace dexel
