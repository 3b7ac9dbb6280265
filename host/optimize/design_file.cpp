#include "host/optimize/design_file.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "host/support/json.h"

namespace dexel::optimize {
namespace {

constexpr int kMostDesignNodes = 2048;
constexpr size_t kMostDesignFaces = 100;

/// In the order of Operation.
constexpr std::array<std::string_view, 4> kNodeKeys = {"convex", "union", "intersection",
                                                       "difference"};

std::string encode_node(const Tree& tree, size_t indent) {
  std::vector<std::string> items;
  for (const auto& [normal, offset] : tree.polytope) {
    items.push_back(fmt::format("[{}, {}, {}, {}]", normal.x, normal.y, normal.z, offset));
  }
  for (const Tree& child : tree.children) {
    items.push_back(encode_node(child, indent + 2));
  }
  const std::string row = "\n" + std::string(indent + 2, ' ');
  return fmt::format("{{\"{}\": [{}{}]}}", kNodeKeys[static_cast<int>(tree.operation)],
                     items.empty() ? "" : row, fmt::join(items, "," + row));
}

class DesignReader {
 public:
  DesignReader(std::string name, const Problem& problem)
      : name_(std::move(name)), problem_(problem) {}

  Tree read(const Json& root) {
    check_keys(root, {"version", "dimensions", "size", "mirror", "tree"}, name_);
    require(root.value("version", Json()) == 1, "this Dexel reads designs of version 1");
    require(root.value("dimensions", Json()) == problem_.dimensions(),
            "the design and the problem differ in their dimensions");
    const std::vector<double> size = numbers(root.value("size", Json()), 3);
    require(std::ranges::min(size) > 1e-30, "\"size\" must be above zero");
    shrink_ = {size[0] / problem_.size.x, size[1] / problem_.size.y, size[2] / problem_.size.z};
    const Json mirror = root.value("mirror", Json(""));
    require(mirror.is_string(), "\"mirror\" must be text");
    // A half that the new problem does not mirror has to be written out.
    Problem earlier;
    earlier.size = problem_.size;
    for (int axis = 0; axis < problem_.dimensions(); ++axis) {
      const bool was_mirrored = mirror.get<std::string>().find("xyz"[axis]) != std::string::npos;
      earlier.mirrors |= was_mirrored ? ~problem_.mirrors & 1 << axis : 0;
    }
    return mirrored(read_node(root.value("tree", Json())), earlier);
  }

 private:
  void require(bool holds, const std::string& why) const {
    if (!holds) {
      throw InputError(name_ + ": " + why);
    }
  }

  std::vector<double> numbers(const Json& list, size_t count) const {
    const auto is_fit = [](const Json& item) {
      return item.is_number() && std::abs(item.get<double>()) < 1e30;
    };
    require(
        list.is_array() && list.size() == count && std::all_of(list.begin(), list.end(), is_fit),
        fmt::format("a list of {} numbers is expected, in \"size\" or for a face", count));
    return list.get<std::vector<double>>();
  }

  Tree read_node(const Json& node) {
    check_keys(node, {kNodeKeys.begin(), kNodeKeys.end()}, name_ + ": tree");
    require(node.size() == 1 && node.front().is_array(), "a node must have one key, with a list");
    require(++nodes_ <= kMostDesignNodes, fmt::format("more than {} nodes", kMostDesignNodes));
    Tree tree;
    tree.operation = static_cast<Operation>(std::ranges::find(kNodeKeys, node.begin().key()) -
                                            kNodeKeys.begin());
    for (const Json& item : node.front()) {
      if (!tree.is_primitive()) {
        tree.children.push_back(read_node(item));
        continue;
      }
      const std::vector<double> face = numbers(item, 4);
      const Vec3 normal = {face[0] * shrink_.x, face[1] * shrink_.y, face[2] * shrink_.z};
      require(length(normal) > 1e-30 && (problem_.dimensions() == 3 || normal.z == 0),
              "a face's normal must not be zero, and in a plane design has no z part");
      require(tree.polytope.size() < kMostDesignFaces,
              fmt::format("a primitive has more than {} faces", kMostDesignFaces));
      tree.polytope.push_back({normalized(normal), face[3] / length(normal)});
    }
    return tree;
  }

  std::string name_;
  const Problem& problem_;
  Vec3 shrink_;
  int nodes_ = 0;
};

}  // namespace

std::string encode_design(const Problem& problem, const Tree& tree) {
  std::string mirror;
  for (int axis = 0; axis < 3; ++axis) {
    mirror.append(problem.mirrors >> axis & 1, "xyz"[axis]);
  }
  return fmt::format(
      "{{\n  \"version\": 1,\n  \"dimensions\": {},\n  \"size\": [{}, {}, {}],\n"
      "  \"mirror\": \"{}\",\n  \"tree\": {}\n}}\n",
      problem.dimensions(), problem.size.x, problem.size.y, problem.size.z, mirror,
      encode_node(tree, 2));
}

Tree read_design(Context& context, const std::filesystem::path& path, const Problem& problem) {
  const std::filesystem::path file =
      std::filesystem::is_directory(path) ? path / "design.json" : path;
  return DesignReader(file.string(), problem).read(read_json(context, file));
}

}  // namespace dexel::optimize
