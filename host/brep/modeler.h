// Exact solid modelling. OpenCASCADE does the work, in a module that loads in another process.
#pragma once

#include <memory>

#include "cuda/runtime/device.h"
#include "host/brep/shape.h"

namespace dexel::cad {

/// OpenCASCADE did not finish within the modeler's time limit.
class ModelerTimeout : public Error {
 public:
  using Error::Error;
};

/// Every operation is a pure function of its arguments. It throws InputError if they are at fault,
/// and Error if OpenCASCADE fails, crashes or runs out of time; the next call works all the same.
/// One thread uses a modeler at a time. Shapes pass freely between modelers.
class Modeler {
 public:
  virtual ~Modeler() = default;

  /// The solids of a STEP file's text, in millimetres, with their faces as the file has them.
  virtual Shape read_step(const std::string& text) = 0;
  virtual std::string write_step(const Shape& shape) = 0;
  /// Keeps the order of the faces.
  virtual Shape sew(const std::vector<Polyhedron>& bodies) = 0;
  /// Makes one face of neighbours on one surface, as Fusion has them. Extrudes do so themselves.
  virtual Shape merge_faces(const Shape& shape) = 0;

  /// Applies the features in turn.
  virtual Shape extrude(const Shape& shape, const std::vector<Feature>& features) = 0;
  /// Every bounded region of the curves' arrangement, as closed profiles without ids.
  virtual std::vector<Profile> find_profiles(const std::vector<Curve>& curves) = 0;

  virtual Measures measure(const Shape& shape) = 0;
  /// By Booleans with this fuzzy value. They can fail silently: see `exact_iou`.
  virtual Overlap overlap(const Shape& first, const Shape& second, double fuzz_mm) = 0;
  /// True if both have the same borders on the same planes, cylinders and swept curves, and so an
  /// IoU within 1e-5 of 1. Far quicker than `overlap`, but false says nothing.
  virtual bool have_same_faces(const Shape& first, const Shape& second) = 0;
  /// One closed mesh a body, within `tolerance_mm`; 0 picks a tolerance fit for printing.
  virtual std::vector<Mesh> tessellate(const Shape& shape, double tolerance_mm) = 0;
  virtual FaceGraph face_graph(const Shape& shape) = 0;
  virtual std::vector<FaceGrid> face_grids(const Shape& shape) = 0;
  /// The indices of the faces within `reach_mm` of the point.
  virtual std::vector<int> faces_near(const Shape& shape, const Vec3& point, double reach_mm) = 0;
};

/// Fusion's own tolerance. The Gallery's "coplanar" faces differ by up to about a tenth of it.
inline constexpr double kFuzzMm = 1e-5;

inline constexpr double kDefaultModelerSeconds = 60;

/// Costs nothing until the first call, which starts the process and loads OpenCASCADE there. The
/// limit is on the processor time of one call. An interrupt of the device also ends a running call.
std::unique_ptr<Modeler> open_modeler(const Device& device,
                                      double time_limit_seconds = kDefaultModelerSeconds);

}  // namespace dexel::cad
