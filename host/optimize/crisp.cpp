#include "host/optimize/crisp.h"

#include "host/optimize/rounding.h"
#include "host/optimize/soft_tree.h"
#include "host/optimize/surface.h"

namespace dexel::optimize {
namespace {

/// The larger of the exact volume fraction and the sampled one.
double volume_used(Structure& structure, const Tree& tree) {
  const Problem& problem = structure.problem();
  project_crisp(structure, tree);
  const double exact = enclosed_volume(surface_pieces(whole_part(tree, problem), problem.domain()));
  return std::max(structure.volume_fraction(),
                  exact / (problem.size.x * problem.size.y * problem.size.z));
}

/// A snug primitive around the points, with faces along the given normals.
Polytope wrapped(const std::vector<Vec3>& points, const std::vector<Vec3>& normals, double margin) {
  Polytope polytope;
  for (const Vec3& normal : normals) {
    const Vec3 farthest = std::ranges::max(points, {}, [&](Vec3 p) { return dot(normal, p); });
    polytope.push_back({normal, dot(normal, farthest) + margin});
  }
  return polytope;
}

/// The outward normals of the tree's faces that touch a crumb, and those of a box.
std::vector<Vec3> crumb_normals(Tree tree, const std::vector<Vec3>& crumb, const Problem& problem) {
  std::vector<Vec3> normals;
  for (int axis = 0; axis < problem.dimensions(); ++axis) {
    normals.insert(normals.end(), {Affine().rows[axis], -Affine().rows[axis]});
  }
  for_each_primitive(tree, [&](Tree& leaf, int sign) {
    for (const HalfSpace& space : leaf.polytope) {
      if (std::ranges::count_if(crumb, [&](Vec3 point) {
            return std::abs(space.distance(point)) < 1e-6 * problem.pitch();
          }) >= 3) {
        normals.push_back(space.normal * sign);
      }
    }
  });
  return normals;
}

bool holds_load(const Problem& problem, const Polytope& polytope) {
  return std::ranges::any_of(problem.cases, [&](const LoadCase& load_case) {
    return std::ranges::any_of(load_case.loads, [&](const Load& load) {
      return !faces_of(polytope, enlarged(problem.box_of(load.nodes), 1e-3 * problem.pitch()))
                  .empty();
    });
  });
}

Tree without_crumbs(const Tree& tree, const Problem& problem) {
  const std::vector<std::vector<Vec3>> solids =
      separate_solids(stitched(surface_pieces(whole_part(tree, problem), problem.domain())));
  Tree cleared = Tree::of(Operation::kDifference, {tree});
  for (size_t i = 1; i < solids.size(); ++i) {
    const Polytope wrap =
        wrapped(solids[i], crumb_normals(tree, solids[i], problem), 0.05 * problem.pitch());
    const bool bites = std::ranges::any_of(solids[0], [&](Vec3 p) { return contains(wrap, p); });
    if (!bites && !holds_load(problem, wrap)) {
      cleared.children.push_back(rounded(Tree::primitive(wrap), problem));
    }
  }
  return simplified(cleared);
}

}  // namespace

Tree fitted_to_volume(Structure& structure, const Tree& tree, double volume_fraction) {
  const Problem& problem = structure.problem();
  // The distance is bracketed, and then narrowed by interpolation that stays off the ends.
  double fits = -Box::kFar;
  double overflows = Box::kFar;
  double spare = 0;
  double excess = 0;
  double distance = 0;
  Tree best = tree;
  for (int trial = 0; trial < 16 && overflows - fits > 0.004 * problem.pitch(); ++trial) {
    Tree candidate = rounded(grown(tree, distance), problem);
    const double over = volume_used(structure, candidate) / volume_fraction - 1;
    if (over <= 0 || std::isinf(fits)) {
      best = std::move(candidate);
    }
    (over <= 0 ? fits : overflows) = distance;
    (over <= 0 ? spare : excess) = std::abs(over);
    if (over <= 0 && over > -1e-3) {
      break;
    }
    if (std::isinf(fits) || std::isinf(overflows)) {
      distance += (over > 0 ? -0.02 : 0.02) * problem.pitch() * std::pow(2.5, trial);
    } else {
      distance = fits + (overflows - fits) * std::clamp(spare / (spare + excess) - 0.05, 0.1, 0.9);
    }
  }
  return best;
}

Tree tidied(Structure& structure, const Tree& tree, double volume_fraction) {
  const Problem& problem = structure.problem();
  Tree lean = pruned(tree, problem, structure.host_roles());
  if (volume_used(structure, lean) > volume_fraction) {
    lean = fitted_to_volume(structure, lean, volume_fraction);
  }
  return without_crumbs(lean, problem);
}

}  // namespace dexel::optimize
