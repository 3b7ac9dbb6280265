// OpenCASCADE's offset algorithms, which only tapers need. Their libraries would add a quarter to
// the time that loading it takes, so they are a module of their own.
#pragma once

#include <TopoDS_Face.hxx>
#include <gp_Pln.hxx>

#include <vector>

namespace dexel::cad::occt {

/// Each gives a null shape, or throws Standard_Failure, if it fails.
class Offsets {
 public:
  virtual ~Offsets() = default;

  /// Tilts the sides about `neutral`, whose normal is the direction of pull.
  virtual TopoDS_Shape draft(const TopoDS_Shape& prism, const std::vector<TopoDS_Shape>& sides,
                             const gp_Pln& neutral, double angle) const = 0;
  /// The face's outline moved outwards, with sharp corners.
  virtual TopoDS_Shape offset(const TopoDS_Face& face, double distance_mm) const = 0;
  /// The ruled solid through the wires.
  virtual TopoDS_Shape loft(const std::vector<TopoDS_Shape>& wires) const = 0;
};

}  // namespace dexel::cad::occt
