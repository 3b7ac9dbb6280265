#include "host/model/csg_model.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "host/geometry/limits.h"
#include "host/geometry/range.h"
#include "host/model/csg_nodes.h"

namespace dexel {
namespace csg {

std::string Call::where() const {
  return fmt::format("{}:{}: {}()", session.source.name, node_.line, node_.name);
}

void Call::warn(std::string_view text) const {
  constexpr int kMaxWarnings = 20;
  if (++session.warnings <= kMaxWarnings) {
    session.context.warn(fmt::format("{}: {}", where(), text));
  } else {
    session.context.warn(session.source.name + ": further warnings are not shown");
  }
}

bool Call::is_flat() const {
  for (const Geometry& child : children_) {
    if (!child.part.empty() || !child.shape.empty()) {
      return child.part.empty();
    }
  }
  return false;
}

std::vector<Part> Call::parts() {
  std::vector<Part> result;
  result.reserve(children_.size());
  for (Geometry& child : children_) {
    result.push_back(std::move(child.part));
  }
  if (std::ranges::any_of(children_, [](const Geometry& g) { return !g.shape.empty(); })) {
    warn("a 2D shape among solids is ignored");
  }
  return result;
}

std::vector<Shape> Call::shapes() {
  std::vector<Shape> result;
  result.reserve(children_.size());
  for (Geometry& child : children_) {
    result.push_back(std::move(child.shape));
  }
  if (std::ranges::any_of(children_, [](const Geometry& g) { return !g.part.empty(); })) {
    warn("a solid among 2D shapes is ignored");
  }
  return result;
}

Part Call::counted(Part part) const {
  std::set<const Mesh*> seen;
  for (const Part& term : union_terms(part)) {
    if (term.mesh && seen.insert(term.mesh.get()).second) {
      session.triangles += static_cast<double>(term.mesh->triangles.size());
    }
  }
  require_at_most(session.triangles, kMaxTriangles, "triangles");
  return part;
}

namespace {

Geometry evaluate_node(Session& session, const CsgNode& node, std::vector<Geometry> children,
                       bool only_in_hulls) {
  static const std::map<std::string_view, Geometry (*)(Call&)> rules{
      {"circle", circle},
      {"color", color},
      {"cube", cube},
      {"cylinder", cylinder},
      {"difference", difference},
      {"fill", fill_holes},
      {"group", group},
      {"hull", hull},
      {"import", import_file},
      {"intersection", intersection},
      {"linear_extrude", extrude_linearly},
      {"minkowski", minkowski},
      {"multmatrix", multmatrix},
      {"offset", offset_shape},
      {"polygon", polygon},
      {"polyhedron", polyhedron},
      {"projection", projection},
      {"render", group},
      {"resize", resize},
      {"rotate_extrude", extrude_around_z},
      {"sphere", sphere},
      {"square", square},
      {"surface", surface},
      {"text", text},
      {"union", group}};
  Call call(session, node, std::move(children), only_in_hulls);
  try {
    const auto rule = rules.find(node.name);
    if (rule == rules.end()) {
      throw InputError("this node is not supported. If the file is source code, name it .scad");
    }
    if (node.arguments.size() > 1 &&
        std::any_of(node.arguments.begin() + 1, node.arguments.end(),
                    [](const CsgArgument& argument) { return argument.name.empty(); })) {
      throw InputError("arguments after the first need names, unless the file is named .scad");
    }
    Geometry result = rule->second(call);
    require_in_range(result.shape.outlines);
    return result;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", call.where(), error.what()));
  }
}

/// 2021.01 writes every argument of these nodes in one way, and later versions in another.
bool shows_later_version(const CsgNode& node) {
  const CsgArguments arguments(node);
  if (node.name == "rotate_extrude") {
    return arguments.has("start");
  }
  if (node.name == "import") {
    return arguments.has("center") && !arguments.has("layer");
  }
  if (node.name == "text") {
    return arguments.get("halign").text == "default" || arguments.get("valign").text == "default";
  }
  return node.name == "linear_extrude" &&
         (arguments.has("segments") || !arguments.has("center") || !arguments.has("convexity") ||
          arguments.get("scale").items.empty());
}

/// How many evaluations will ask for each node. Zero for those under a `%` or beside a `!`.
std::vector<int> count_uses(const CsgTree& tree) {
  std::vector<int> uses(tree.nodes.size());
  uses[tree.root] = 1;
  for (std::size_t id = tree.nodes.size(); id-- > 0;) {
    for (const std::uint32_t child : tree.nodes[id].children) {
      uses[child] += uses[id] > 0 ? 1 : 0;
    }
  }
  return uses;
}

/// The nodes from which every way up leads to a hull, through nothing but unions and transforms.
std::vector<bool> find_only_in_hulls(const CsgTree& tree, const std::vector<int>& uses) {
  constexpr std::array<std::string_view, 5> kKeepVertices{"color", "group", "multmatrix", "render",
                                                          "union"};
  std::vector<bool> only(tree.nodes.size(), true);
  only[tree.root] = false;
  for (std::size_t id = tree.nodes.size(); id-- > 0;) {
    const CsgNode& node = tree.nodes[id];
    if (uses[id] == 0 || node.name == "hull" ||
        (only[id] && std::ranges::count(kKeepVertices, node.name) > 0)) {
      continue;
    }
    for (const std::uint32_t child : node.children) {
      only[child] = false;
    }
  }
  return only;
}

/// Children come before their parents, so one pass in order needs no recursion.
Part evaluate_tree(Session& session, const CsgTree& tree) {
  std::vector<int> uses = count_uses(tree);
  const std::vector<bool> only_in_hulls = find_only_in_hulls(tree, uses);
  std::vector<Geometry> results(tree.nodes.size());
  const auto take_children = [&](const CsgNode& node) {
    std::vector<Geometry> children;
    children.reserve(node.children.size());
    for (const std::uint32_t id : node.children) {
      children.push_back(--uses[id] == 0 ? std::move(results[id]) : results[id]);
    }
    return children;
  };
  for (std::uint32_t id = 0; id < tree.root; ++id) {
    if (uses[id] == 0) {
      continue;
    }
    if (id % 64 == 0) {
      session.context.progress("Building the model", id, tree.root);
    }
    results[id] =
        evaluate_node(session, tree.nodes[id], take_children(tree.nodes[id]), only_in_hulls[id]);
  }
  session.context.progress("Building the model", tree.root, tree.root);
  Call top(session, tree.nodes[tree.root], take_children(tree.nodes[tree.root]));
  const bool flat = top.is_flat();
  Part part = top.united_parts();
  if (part.empty() && flat) {
    throw InputError(session.source.name + ": the model is 2D; wrap it in linear_extrude()");
  }
  return part;
}

}  // namespace
}  // namespace csg

Part evaluate_csg(Context& context, std::string_view text, const CsgSource& source,
                  FileList& files) {
  const CsgTree tree = parse_csg(text, source.name);
  csg::Session session{context, source, files,
                       std::ranges::any_of(tree.nodes, csg::shows_later_version)};
  return csg::evaluate_tree(session, tree);
}

}  // namespace dexel
