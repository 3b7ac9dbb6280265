#include "host/optimize/scad.h"

#include <fmt/format.h>

#include "host/optimize/rounding.h"

namespace dexel::optimize {
namespace {

constexpr size_t kScadColumns = 100;

constexpr std::string_view kConvexModule = R"(
// The points p with [a, b, c] * p <= d for each face [a, b, c, d], within the bounds.
module convex(faces) {
  all = concat(faces, bounds);
  normals = [for (f = all) [f[0], f[1], f[2]]];
  last = len(all) - 1;
  corners = [for (i = [0:last - 2], j = [i + 1:last - 1], k = [j + 1:last])
    let (a = normals[i], b = normals[j], c = normals[k], volume = a * cross(b, c))
    if (abs(volume) > 1e-9)
      let (p = (all[i][3] * cross(b, c) + all[j][3] * cross(c, a) + all[k][3] * cross(a, b)) / volume)
      if (max(all * concat(p, -1)) < 1e-9 * norm(size)) p];
  count = len(corners);
  if (count > 3) hull() polyhedron(corners, [for (i = [1:count - 2]) [0, i, i + 1]]);
}
)";

constexpr std::string_view kMirrorModule = R"(
// The children, and their image in the middle of the domain.
module mirrored(axis) {
  children();
  translate(axis * (axis * size)) mirror(axis) children();
}
)";

std::string scad_number(double value, int decimals) {
  std::string text = fmt::format("{:.{}f}", value, decimals);
  if (decimals > 0) {
    text.erase(text.find_last_not_of('0') + 1);
    text.erase(text.find_last_not_of('.') + 1);
  }
  return text == "-0" ? "0" : text;
}

class ScadWriter {
 public:
  explicit ScadWriter(const Problem& problem)
      : problem_(problem), is_plane_(problem.dimensions() == 2) {}

  std::string program(const Tree& tree) {
    text_ = fmt::format("size = {};\n\n", exact_vector(problem_.size, 3));
    write_part();
    text_ += "\n";
    open("module design()");
    write_node(tree);
    close();
    if (problem_.mirrors != 0) {
      text_ += kMirrorModule;
    }
    if (!is_plane_) {
      text_ += "\n";
      write_list("bounds = [", face_items(box_polytope(primitive_bounds(problem_))), "];");
      text_ += kConvexModule;
    }
    return text_;
  }

 private:
  void line(std::string_view code) { text_ += fmt::format("{:{}}{}\n", "", 2 * depth_, code); }
  void open(std::string_view head) {
    line(fmt::format("{} {{", head));
    ++depth_;
  }
  void close() {
    --depth_;
    line("}");
  }

  void write_list(const std::string& head, const std::vector<std::string>& items,
                  const char* tail) {
    std::string row = head;
    for (size_t i = 0; i < items.size(); ++i) {
      if (i > 0 && 2 * depth_ + row.size() + items[i].size() + 4 > kScadColumns) {
        line(std::exchange(row, std::string(head.size() - 1, ' ')));
      }
      row += fmt::format("{}{}{}", i > 0 ? " " : "", items[i], i + 1 < items.size() ? "," : "");
    }
    line(row + tail);
  }

  static std::string exact_vector(Vec3 v, int count) {
    return count == 2 ? fmt::format("[{:.12g}, {:.12g}]", v.x, v.y)
                      : fmt::format("[{:.12g}, {:.12g}, {:.12g}]", v.x, v.y, v.z);
  }

  static std::string box_code(const Box& box, int count) {
    const std::string shift =
        box.min == Vec3() ? "" : fmt::format("translate({}) ", exact_vector(box.min, count));
    return fmt::format("{}{}({});", shift, count == 2 ? "square" : "cube",
                       exact_vector(box.size(), count));
  }

  std::vector<std::string> face_items(const Polytope& polytope) const {
    std::vector<std::string> items;
    for (const HalfSpace& space : polytope) {
      const auto [normal, offset] = printed_plane(space);
      const int places = normal_decimals(problem_);
      items.push_back(fmt::format("[{}, {}, {}, {}]", scad_number(normal.x, places),
                                  scad_number(normal.y, places), scad_number(normal.z, places),
                                  scad_number(offset, length_decimals(problem_))));
    }
    return items;
  }

  void write_node(const Tree& tree) {
    if (tree.is_everything()) {
      line(is_plane_ ? "square([size.x, size.y]);" : "cube(size);");
    } else if (tree.is_primitive() && is_plane_) {
      std::vector<std::string> items;
      for (const Vec3& corner : outline_of(tree.polytope, problem_)) {
        items.push_back(fmt::format("[{}, {}]", scad_number(corner.x, length_decimals(problem_)),
                                    scad_number(corner.y, length_decimals(problem_))));
      }
      write_list("polygon([", items, "]);");
    } else if (tree.is_primitive()) {
      write_list("convex([", face_items(tree.polytope), "]);");
    } else {
      const bool is_union = tree.operation == Operation::kUnion;
      const bool is_difference = tree.operation == Operation::kDifference;
      open(is_union ? "union()" : (is_difference ? "difference()" : "intersection()"));
      for (const Tree& child : tree.children) {
        write_node(child);
      }
      close();
    }
  }

  void write_regions(bool keep, int count) {
    for (size_t i = 0; i < problem_.regions.size(); ++i) {
      const Region& region = problem_.regions[i];
      if (region.keep == keep) {
        line(fmt::format("{}  // {}",
                         region.model
                             ? fmt::format("import(\"{}\");", region_file_name(problem_, i))
                             : box_code(region.box, count),
                         keep ? "keep" : "void"));
      }
    }
  }

  void write_part() {
    const auto has = [&](const auto& test) { return std::ranges::any_of(problem_.regions, test); };
    const bool has_voids = has([](const Region& region) { return !region.keep; });
    // A plane part is combined in the plane, unless a model takes part.
    const bool is_flat = is_plane_ && !has([](const Region& region) { return !!region.model; });
    const std::string extrusion = is_plane_ ? "linear_extrude(height = size.z) " : "";
    open((is_flat ? extrusion : "") + (has_voids ? "difference()" : "union()"));
    if (has_voids) {
      open("union()");
    }
    std::string head = is_flat ? "" : extrusion;
    for (int axis = 0; axis < 3; ++axis) {
      if ((problem_.mirrors >> axis & 1) != 0) {
        head += fmt::format("mirrored({}) ", exact_vector(Affine().rows[axis], 3));
      }
    }
    open(head + "intersection()");
    line(box_code(problem_.unmirrored_part(), problem_.dimensions()));
    line("design();");
    close();
    write_regions(true, is_flat ? 2 : 3);
    if (has_voids) {
      close();
      write_regions(false, is_flat ? 2 : 3);
    }
    close();
  }

  const Problem& problem_;
  bool is_plane_;
  std::string text_;
  size_t depth_ = 0;
};

}  // namespace

std::string region_file_name(const Problem& problem, size_t number) {
  return fmt::format("region-{}-{}.stl", problem.regions[number].keep ? "keep" : "void",
                     number + 1);
}

std::string scad_program(const Problem& problem, const Outcome& outcome,
                         const std::string& mesh_file) {
  return fmt::format(
             "// Dexel design, version 1, in millimetres.\n"
             "// Compliance {:.5g} N mm at a volume fraction of {:.4f}.\n",
             outcome.analysis.response.compliance, outcome.volume_fraction) +
         (outcome.design.density.empty() ? ScadWriter(problem).program(outcome.design.tree)
                                         : fmt::format("import(\"{}\");\n", mesh_file));
}

}  // namespace dexel::optimize
