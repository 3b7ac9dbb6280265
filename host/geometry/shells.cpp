#include "host/geometry/shells.h"

#include <algorithm>
#include <map>

#include "host/geometry/triangle_tree.h"
#include "host/support/disjoint_sets.h"

namespace dexel {
namespace {

struct Shell {
  std::vector<Id> triangles;
  Box box;
  double volume = 0;
};

Corners corners_of(const Mesh& mesh, Id triangle) {
  const Triangle& t = mesh.triangles[triangle];
  return {mesh.vertices[t[0]], mesh.vertices[t[1]], mesh.vertices[t[2]]};
}

Shell measure_shell(const Mesh& mesh, std::vector<Id> triangles) {
  Shell shell{std::move(triangles), {}, 0};
  const Vec3 origin = corners_of(mesh, shell.triangles[0])[0];
  for (const Id t : shell.triangles) {
    const Corners c = corners_of(mesh, t);
    shell.volume += dot(c[0] - origin, cross(c[1] - origin, c[2] - origin)) / 6;
    for (const Vec3& p : c) {
      shell.box.add(p);
    }
  }
  // A capped sheet encloses nothing but rounding error, and faces neither way.
  if (std::abs(shell.volume) < 1e-12 * std::pow(length(shell.box.size()), 3)) {
    shell.volume = 0;
  }
  return shell;
}

/// Finds the shells that enclose a shell, by casting rays from points of its surface.
class Nesting {
 public:
  Nesting(const Mesh& mesh, const std::vector<Shell>& shells) : mesh_(mesh), shells_(shells) {
    std::vector<Corners> all;
    all.reserve(mesh.triangles.size());
    shell_of_.resize(mesh.triangles.size());
    for (Id t = 0; t < mesh.triangles.size(); ++t) {
      all.push_back(corners_of(mesh, t));
    }
    for (std::size_t s = 0; s < shells.size(); ++s) {
      for (const Id t : shells[s].triangles) {
        shell_of_[t] = s;
      }
    }
    tree_ = TriangleTree(std::move(all));
  }

  /// The largest shell around `inner`, or `inner` itself.
  std::size_t outermost(std::size_t inner) const {
    constexpr std::size_t kSamples = 9;
    const Shell& shell = shells_[inner];
    std::map<std::size_t, std::size_t> votes;
    for (std::size_t sample = 0; sample < kSamples; ++sample) {
      const Id t = shell.triangles[sample * shell.triangles.size() / kSamples];
      std::map<std::size_t, int> windings;
      tree_.cast(generic_point(corners_of(mesh_, t)), kGenericDirection,
                 [&](Id hit, double, int exits) { windings[shell_of_[hit]] += exits; });
      for (const auto& [other, winding] : windings) {
        votes[other] += winding != 0 ? 1 : 0;
      }
    }
    std::size_t best = inner;
    for (const auto& [other, count] : votes) {
      const Box room = grown(shells_[other].box, 1e-6 * length(shells_[other].box.size()));
      if (2 * count > kSamples && contains(room, shell.box.min) && contains(room, shell.box.max) &&
          std::abs(shells_[other].volume) > std::abs(shells_[best].volume)) {
        best = other;
      }
    }
    return best;
  }

 private:
  const Mesh& mesh_;
  const std::vector<Shell>& shells_;
  std::vector<std::size_t> shell_of_;
  TriangleTree tree_;
};

}  // namespace

std::vector<std::vector<Id>> find_shells(const Mesh& mesh, const EdgeTable& edges) {
  DisjointSets sets(mesh.triangles.size());
  edges.for_each([&](std::span<const HalfEdge> edge) {
    if (edge.size() == 2) {
      sets.join(edge[0].triangle, edge[1].triangle);
    }
  });
  // Where more meet, the patches that are not closed along the edge need each other.
  edges.for_each([&](std::span<const HalfEdge> edge) {
    if (edge.size() <= 2) {
      return;
    }
    std::map<Id, int> excess;
    for (const HalfEdge& half : edge) {
      excess[sets.find(half.triangle)] += half.sense();
    }
    std::erase_if(excess, [](const auto& entry) { return entry.second == 0; });
    for (const auto& entry : excess) {
      sets.join(excess.begin()->first, entry.first);
    }
  });
  std::vector<std::vector<Id>> shells;
  std::vector<Id> number(mesh.triangles.size());
  for (Id t = 0; t < mesh.triangles.size(); ++t) {
    const Id first = sets.find(t);
    if (first == t) {
      number[t] = static_cast<Id>(shells.size());
      shells.emplace_back();
    }
    shells[number[first]].push_back(t);
  }
  return shells;
}

std::vector<Vec3> turn_shells_outward(Mesh& mesh, const EdgeTable& edges) {
  std::vector<Shell> shells;
  for (auto& triangles : find_shells(mesh, edges)) {
    shells.push_back(measure_shell(mesh, std::move(triangles)));
  }
  if (std::ranges::none_of(shells, [](const Shell& shell) { return shell.volume < 0; })) {
    return {};
  }
  std::vector<std::size_t> outermost(shells.size());
  if (shells.size() > 1) {
    const Nesting nesting(mesh, shells);
    for (std::size_t s = 0; s < shells.size(); ++s) {
      outermost[s] = nesting.outermost(s);
    }
  }
  std::vector<Vec3> wrong;
  for (std::size_t s = 0; s < shells.size(); ++s) {
    if (shells[outermost[s]].volume >= 0) {
      continue;
    }
    wrong.push_back(corners_of(mesh, shells[s].triangles[0])[0]);
    for (const Id t : shells[s].triangles) {
      std::swap(mesh.triangles[t][1], mesh.triangles[t][2]);
    }
  }
  return wrong;
}

}  // namespace dexel
