#include "host/optimize/problem.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace dexel::optimize {
namespace {

/// A translation and then a rotation about the origin.
using Motion = std::array<double, 6>;

/// What each fixed component at the corners of the supports asks of a rigid motion, in units of
/// the domain's longest side.
std::vector<Motion> motion_constraints(const Problem& problem, double scale) {
  std::vector<Motion> rows;
  if (problem.dimensions() == 2) {
    rows = {{0, 0, 1, 0, 0, 0}, {0, 0, 0, 1, 0, 0}, {0, 0, 0, 0, 1, 0}};
  }
  for (const Support& support : problem.supports) {
    for (int axis = 0; axis < 3; ++axis) {
      for (int corner = 0; corner < 8 && (support.axes >> axis & 1) != 0; ++corner) {
        Vec3 along;
        along[axis] = 1;
        const Vec3 lever = cross(problem.box_of(support.nodes).corner(corner) / scale, along);
        rows.push_back({along.x, along.y, along.z, lever.x, lever.y, lever.z});
      }
    }
  }
  return rows;
}

/// A motion that all rows are orthogonal to, by elimination. Translations come first.
std::optional<Motion> null_motion(std::vector<Motion> rows) {
  for (size_t column = 0; column < 6; ++column) {
    const auto smaller = [&](const Motion& a, const Motion& b) {
      return std::abs(a[column]) < std::abs(b[column]);
    };
    const auto pivot =
        std::max_element(rows.begin() + static_cast<Index>(column), rows.end(), smaller);
    if (pivot == rows.end() || std::abs((*pivot)[column]) < 1e-9) {
      Motion motion = {};
      motion[column] = 1;
      for (size_t earlier = 0; earlier < column; ++earlier) {
        motion[earlier] = -rows[earlier][column] / rows[earlier][earlier];
      }
      return motion;
    }
    std::swap(*pivot, rows[column]);
    for (size_t row = 0; row < rows.size(); ++row) {
      const double factor = row == column ? 0 : rows[row][column] / rows[column][column];
      for (size_t i = 0; i < 6; ++i) {
        rows[row][i] -= factor * rows[column][i];
      }
    }
  }
  return std::nullopt;
}

std::string point_words(Vec3 point, int dimensions, double scale) {
  const auto tidy = [&](double value) { return std::abs(value) < 1e-9 * scale ? 0.0 : value; };
  return dimensions == 2
             ? fmt::format("({:g}, {:g})", tidy(point.x), tidy(point.y))
             : fmt::format("({:g}, {:g}, {:g})", tidy(point.x), tidy(point.y), tidy(point.z));
}

std::string direction_words(Vec3 direction) {
  for (int axis = 0; axis < 3; ++axis) {
    if (std::abs(direction[axis]) > (1 - 1e-9) * length(direction)) {
      return {"xyz"[axis]};
    }
  }
  return point_words(normalized(direction), 3, 1);
}

bool overlap_nodes(const NodeRange& a, const NodeRange& b) {
  for (int axis = 0; axis < 3; ++axis) {
    if (a.last[axis] < b.first[axis] || b.last[axis] < a.first[axis]) {
      return false;
    }
  }
  return true;
}

Index load_support_contacts(const Problem& problem) {
  Index contacts = 0;
  for (const LoadCase& load_case : problem.cases) {
    for (const Load& load : load_case.loads) {
      contacts += std::ranges::count_if(problem.supports, [&](const Support& support) {
        return overlap_nodes(load.nodes, support.nodes);
      });
    }
  }
  return contacts;
}

}  // namespace

Index NodeRange::count() const {
  return Index{last[0] - first[0] + 1} * (last[1] - first[1] + 1) * (last[2] - first[2] + 1);
}

Box Problem::unmirrored_part() const {
  Box part = domain();
  for (int axis = 0; axis < 3; ++axis) {
    part.max[axis] /= (mirrors >> axis & 1) + 1;
  }
  return part;
}

double Problem::pitch() const {
  const Vec3 sides = element_size();
  return std::min({sides.x, sides.y, dimensions() == 3 ? sides.z : sides.x});
}

Vec3 Problem::centre_of(int x, int y, int z) const {
  const Vec3 sides = element_size();
  return {(x + 0.5) * sides.x, (y + 0.5) * sides.y, (z + 0.5) * sides.z};
}

Box Problem::box_of(const NodeRange& nodes) const {
  Box box = domain();
  for (int axis = 0; axis < dimensions(); ++axis) {
    box.min[axis] = size[axis] * nodes.first[axis] / grid.along(axis);
    box.max[axis] = size[axis] * nodes.last[axis] / grid.along(axis);
  }
  return box;
}

std::optional<std::string> free_motion(const Problem& problem) {
  const double scale = std::max({problem.size.x, problem.size.y, problem.size.z});
  const std::optional<Motion> motion = null_motion(motion_constraints(problem, scale));
  if (!motion) {
    return std::nullopt;
  }
  const Vec3 shift = {(*motion)[0], (*motion)[1], (*motion)[2]};
  const Vec3 spin = {(*motion)[3], (*motion)[4], (*motion)[5]};
  if (length(spin) == 0) {
    return "slide along " + direction_words(shift);
  }
  const std::string pivot =
      point_words(cross(spin, shift) * (scale / dot(spin, spin)), problem.dimensions(), scale);
  return problem.dimensions() == 2 ? fmt::format("turn about {} mm", pivot)
                                   : fmt::format("turn about the line along {} through {} mm",
                                                 direction_words(spin), pivot);
}

Problem coarsened(const Problem& problem, Index elements) {
  const double ratio =
      std::pow(static_cast<double>(elements) / problem.grid.elements(), 1.0 / problem.dimensions());
  if (ratio > 0.85) {
    return problem;
  }
  // An even count keeps a node in the middle.
  const auto shrink = [&](int count) {
    return std::min(count, std::max(4, 2 * static_cast<int>(std::lround(count * ratio / 2))));
  };
  Problem coarse = problem;
  coarse.grid = {shrink(problem.grid.nx), shrink(problem.grid.ny), shrink(problem.grid.nz)};
  const auto move = [&](NodeRange& nodes) {
    for (int axis = 0; axis < problem.dimensions(); ++axis) {
      const double factor = static_cast<double>(coarse.grid.along(axis)) / problem.grid.along(axis);
      nodes.first[axis] = static_cast<int>(std::lround(nodes.first[axis] * factor));
      nodes.last[axis] = static_cast<int>(std::lround(nodes.last[axis] * factor));
    }
  };
  for (Support& support : coarse.supports) {
    move(support.nodes);
  }
  for (LoadCase& load_case : coarse.cases) {
    for (Load& load : load_case.loads) {
      move(load.nodes);
    }
  }
  const bool spoilt =
      free_motion(coarse) || load_support_contacts(coarse) > load_support_contacts(problem);
  return spoilt ? coarsened(problem, 2 * elements) : coarse;
}

Affine reflection(const Problem& problem, int axis) {
  Affine map;
  map.rows[axis][axis] = -1;
  map.offset[axis] = problem.size[axis];
  return map;
}

void add_region(Problem& problem, const Region& region) {
  std::vector<Region> images = {region};
  for (int axis = 0; axis < 3; ++axis) {
    const Affine map = reflection(problem, axis);
    const size_t count = (problem.mirrors >> axis & 1) != 0 ? images.size() : 0;
    for (size_t i = 0; i < count; ++i) {
      Region image = images[i];
      if (image.model) {
        image.model = std::make_shared<Solid>(transformed(*image.model, map));
      } else {
        image.box = {};
        image.box.add(map(images[i].box.min));
        image.box.add(map(images[i].box.max));
      }
      if (image.model || length(image.box.min - images[i].box.min) > 1e-9 * problem.pitch()) {
        images.push_back(image);
      }
    }
  }
  for (const Region& image : images) {
    const bool is_known = std::ranges::any_of(problem.regions, [&](const Region& known) {
      return !known.model && !image.model && known.keep == image.keep &&
             known.box.min == image.box.min && known.box.max == image.box.max;
    });
    if (!is_known) {
      problem.regions.push_back(image);
    }
  }
}

Problem with_pads_under_loads(Problem problem) {
  for (const LoadCase& load_case : problem.cases) {
    for (const Load& load : load_case.loads) {
      NodeRange around = load.nodes;
      for (int axis = 0; axis < 3; ++axis) {
        around.first[axis] = std::max(0, around.first[axis] - 1);
        around.last[axis] = std::min(problem.grid.along(axis), around.last[axis] + 1);
      }
      add_region(problem, {true, problem.box_of(around), nullptr, "under a load"});
    }
  }
  return problem;
}

}  // namespace dexel::optimize
