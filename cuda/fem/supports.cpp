#include "cuda/fem/supports.h"

#include <algorithm>
#include <unordered_map>

namespace dexel::fem {
namespace {

/// Three bits for which child an element is, and then three for each corner's fixed components.
using Pattern = std::uint32_t;

/// The shape function of a coarse element's corner, at a corner of one of its children.
double share_of(int coarse_corner, int child, int corner) {
  double share = 1;
  for (int axis = 0; axis < 3; ++axis) {
    const double position = 0.5 * ((child >> axis & 1) + (corner >> axis & 1));
    share *= (coarse_corner >> axis & 1) != 0 ? position : 1 - position;
  }
  return share;
}

/// Appends PᵀKP for a child whose fixed unknowns are left out. It is summed in double precision, so
/// that a row's sum cancels where it should.
void append_matrix(int d, const std::vector<double>& unit, Pattern pattern,
                   std::vector<float>& matrices) {
  const int corners = 1 << d;
  const int child = static_cast<int>(pattern & 7);
  const auto is_free = [&](int corner, int c) {
    return (pattern >> (3 + 3 * corner + c) & 1) == 0;
  };
  for (int slot = 0; slot < corners * (corners + 1); ++slot) {
    const int other = slot % (corners + 1);
    double block[9] = {};
    for (int pair = 0; pair < corners * corners; ++pair) {
      const int a = pair / corners;
      const int b = pair % corners;
      const double weight = share_of(slot / (corners + 1), child, a) *
                            (other == corners ? 1 : share_of(other, child, b));
      for (int entry = 0; weight != 0 && entry < d * d; ++entry) {
        const bool counts = is_free(a, entry / d) && is_free(b, entry % d);
        block[entry] += counts ? weight * unit[pair * d * d + entry] : 0;
      }
    }
    matrices.insert(matrices.end(), block, block + d * d);
  }
}

}  // namespace

SupportTables tabulate_supports(const Grid& fine, const Element& element,
                                const std::vector<std::uint8_t>& fixed) {
  const Grid coarse = fine.coarser();
  const int corners = 1 << fine.dimensions();
  const std::vector<double> unit = element_stiffness(element);
  SupportTables tables = {std::vector<int>(fine.stride()), {}, {}};
  std::unordered_map<Pattern, int> kind_of;
  std::vector<bool> is_listed(coarse.nodes());
  const auto add_element = [&](int x, int y, int z) {
    Pattern pattern = (x & 1) + 2 * (y & 1) + 4 * (z & 1);
    for (int corner = 0; corner < corners; ++corner) {
      pattern |= Pattern{fixed[fine.at(x, y, z) + fine.corner(corner)]} << (3 + 3 * corner);
      const Index node = coarse.at(x / 2, y / 2, z / 2) + coarse.corner(corner);
      if (!is_listed[node]) {
        is_listed[node] = true;
        tables.nodes.push_back(static_cast<int>(node));
      }
    }
    const auto [entry, is_new] = kind_of.try_emplace(pattern, kind_of.size() + 1);
    if (is_new) {
      append_matrix(fine.dimensions(), unit, pattern, tables.matrices);
    }
    tables.kinds[fine.at(x, y, z)] = entry->second;
  };
  for (Index node = 0; node < fine.nodes(); ++node) {
    for (int own = 0; fixed[node] != 0 && own < corners; ++own) {
      const Index row = node / (fine.nx + 1);
      const int x = static_cast<int>(node % (fine.nx + 1)) - (own & 1);
      const int y = static_cast<int>(row % (fine.ny + 1)) - (own >> 1 & 1);
      const int z = static_cast<int>(row / (fine.ny + 1)) - (own >> 2);
      const bool exists =
          std::min({x, y, z}) >= 0 && x < fine.nx && y < fine.ny && z < fine.layers();
      if (exists && tables.kinds[fine.at(x, y, z)] == 0) {
        add_element(x, y, z);
      }
    }
  }
  std::ranges::sort(tables.nodes);
  return tables;
}

}  // namespace dexel::fem
