// What each kind of .csg node makes of its arguments and its children.
#pragma once

#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "host/geometry/shape.h"
#include "host/model/csg_arguments.h"
#include "host/model/csg_model.h"

namespace dexel::csg {

/// Solid, flat, or empty and then neither.
struct Geometry {
  Part part;
  Shape shape;

  Geometry() = default;
  Geometry(Part solid) : part(std::move(solid)) {}
  Geometry(Shape flat) : shape(std::move(flat)) {}
};

/// What the nodes of one file share.
struct Session {
  Context& context;
  const CsgSource& source;
  FileList& files;
  /// Whether the file shows that a version of OpenSCAD after 2021.01 wrote it.
  bool after_2021 = false;
  /// Unit primitives by name, segments and the two radii.
  std::map<std::tuple<std::string_view, int, double, double>, Part> unit_parts{};
  std::map<const Mesh*, std::shared_ptr<const Implicit>> exact_shapes{};
  std::map<std::filesystem::path, Part> imports{};
  double triangles = 0;
  int warnings = 0;
};

/// One node being evaluated.
class Call : public CsgArguments {
 public:
  Call(Session& shared, const CsgNode& node, std::vector<Geometry> children, bool hulled = false)
      : CsgArguments(node),
        session(shared),
        only_in_hulls(hulled),
        node_(node),
        children_(std::move(children)) {}

  Session& session;
  /// Nothing but the vertices of the result will be used, so it need not enclose anything.
  bool only_in_hulls;

  /// "file:line: node()".
  std::string where() const;
  void warn(std::string_view text) const;

  /// The first child that is not empty decides between 2D and 3D.
  bool is_flat() const;
  /// Takes the children. Those of the other kind count as empty, with a warning.
  std::vector<Part> parts();
  std::vector<Shape> shapes();
  Part united_parts() { return combine(Operation::kUnion, parts()); }
  Shape united_shapes() { return unite(shapes()); }

  /// Counts a new mesh toward the model's limit.
  Part counted(Part part) const;

 private:
  const CsgNode& node_;
  std::vector<Geometry> children_;
};

// csg_primitives.cpp
Geometry cube(Call& call);
Geometry sphere(Call& call);
Geometry cylinder(Call& call);
Geometry polyhedron(Call& call);
Geometry square(Call& call);
Geometry circle(Call& call);
Geometry polygon(Call& call);
Geometry text(Call& call);

// csg_imports.cpp
Geometry import_file(Call& call);
Geometry surface(Call& call);

// csg_operations.cpp
Geometry group(Call& call);
Geometry difference(Call& call);
Geometry intersection(Call& call);
Geometry multmatrix(Call& call);
Geometry color(Call& call);
Geometry resize(Call& call);
Geometry hull(Call& call);
Geometry minkowski(Call& call);
Geometry offset_shape(Call& call);
Geometry fill_holes(Call& call);
Geometry projection(Call& call);
Geometry extrude_linearly(Call& call);
Geometry extrude_around_z(Call& call);

}  // namespace dexel::csg
