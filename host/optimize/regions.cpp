#include "host/optimize/regions.h"

#include <fmt/core.h>

#include "host/cast/measure.h"
#include "host/model/model.h"

namespace dexel::optimize {
namespace {

constexpr Index kMostRegionTriangles = 50'000;

/// The elements whose centres are in a box, borders included, as the range of their lowest corners.
NodeRange elements_in(const Problem& problem, const Box& box) {
  NodeRange range;
  for (int axis = 0; axis < problem.dimensions(); ++axis) {
    const double side = problem.element_size()[axis];
    const double count = problem.grid.along(axis);
    range.first[axis] =
        static_cast<int>(std::clamp(std::ceil(box.min[axis] / side - 0.5 - 1e-9), 0.0, count));
    range.last[axis] = static_cast<int>(
        std::clamp(std::floor(box.max[axis] / side - 0.5 + 1e-9), -1.0, count - 1));
  }
  return range;
}

/// The elements that have one of `nodes` as a corner.
NodeRange elements_around(const fem::Grid& grid, NodeRange nodes) {
  for (int axis = 0; axis < grid.dimensions(); ++axis) {
    nodes.first[axis] = std::max(0, nodes.first[axis] - 1);
    nodes.last[axis] = std::min(grid.along(axis) - 1, nodes.last[axis]);
  }
  return nodes;
}

template <class Visit>
void for_each_in_region(Context& context, const Problem& problem, const Region& region,
                        const Visit& visit) {
  if (!region.model) {
    elements_in(problem, region.box).for_each(problem.grid, visit);
    return;
  }
  const std::vector<float> inside = sample_model(context, problem, *region.model);
  for (Index element = 0; element < std::ssize(inside); ++element) {
    if (inside[element] > 0) {
      visit(element);
    }
  }
}

/// Whether each of the nodes is a corner of a marked element. Phantoms must be unmarked.
bool all_touch(const fem::Grid& grid, const NodeRange& nodes, const std::vector<bool>& marked) {
  bool all = true;
  nodes.for_each(grid, [&](Index node) {
    bool touches = false;
    for (int corner = 0; corner < 1 << grid.dimensions(); ++corner) {
      touches = touches || (node >= grid.corner(corner) && marked[node - grid.corner(corner)]);
    }
    all = all && touches;
  });
  return all;
}

}  // namespace

std::shared_ptr<const Solid> load_region_model(Context& context,
                                               const std::filesystem::path& path) {
  auto model = std::make_shared<Solid>(load_model(context, path));
  if (model->triangle_count() > kMostRegionTriangles) {
    throw InputError(fmt::format("{} has {} triangles, and a region may have {}; simplify it",
                                 path.string(), model->triangle_count(), kMostRegionTriangles));
  }
  return model;
}

std::vector<float> sample_model(Context& context, const Problem& problem, const Solid& model) {
  const fem::Grid& grid = problem.grid;
  const Scene scene(context.device(), model);
  const std::vector<std::uint8_t> cells = download(
      context.device(), sample_cells(scene, problem.domain(), {grid.nx, grid.ny, grid.layers()}));
  std::vector<float> inside(grid.stride());
  auto cell = cells.begin();
  for_each_element(grid, [&](int, int, int, Index at) { inside[at] = *cell++; });
  return inside;
}

std::vector<fem::Role> element_roles(Context& context, const Problem& problem) {
  std::vector<fem::Role> roles(problem.grid.stride(), fem::Role::kPhantom);
  for_each_element(problem.grid, [&](int, int, int, Index at) { roles[at] = fem::Role::kDesign; });
  for (const Region& region : problem.regions) {
    for_each_in_region(context, problem, region, [&](Index at) {
      roles[at] =
          region.keep && roles[at] != fem::Role::kVoid ? fem::Role::kKeep : fem::Role::kVoid;
    });
  }
  return roles;
}

void check_regions(Context& context, const Problem& problem) {
  if (problem.regions.empty()) {
    return;
  }
  std::vector<float> allowed(problem.grid.stride());
  for_each_element(problem.grid, [&](int, int, int, Index at) { allowed[at] = 1; });
  for (const Region& region : problem.regions) {
    Index count = 0;
    for_each_in_region(context, problem, region, [&](Index at) {
      ++count;
      allowed[at] = region.keep ? allowed[at] : 0;
    });
    if (count == 0) {
      throw InputError(region.name +
                       ": holds no element's centre; enlarge it, move it or use more elements");
    }
  }
  if (const auto number = unsupported_case(problem, allowed)) {
    throw InputError(fmt::format("the void regions cut a load of \"{}\" off from the supports",
                                 problem.cases[*number].name));
  }
}

std::optional<size_t> unsupported_case(const Problem& problem, const std::vector<float>& density) {
  const fem::Grid& grid = problem.grid;
  std::vector<bool> reached(grid.stride());
  std::vector<Index> front;
  const auto reach = [&](Index element) {
    if (element >= 0 && density[element] > 0 && !reached[element]) {
      reached[element] = true;
      front.push_back(element);
    }
  };
  for (const Support& support : problem.supports) {
    elements_around(grid, support.nodes).for_each(grid, reach);
  }
  while (!front.empty()) {
    const Index element = front.back();
    front.pop_back();
    for (int axis = 0; axis < grid.dimensions(); ++axis) {
      reach(element - grid.corner(1 << axis));
      reach(element + grid.corner(1 << axis));
    }
  }
  for (size_t number = 0; number < problem.cases.size(); ++number) {
    for (const Load& load : problem.cases[number].loads) {
      if (!all_touch(grid, load.nodes, reached)) {
        return number;
      }
    }
  }
  return std::nullopt;
}

}  // namespace dexel::optimize
