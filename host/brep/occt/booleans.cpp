// OpenCASCADE's Booleans can report success and return nonsense. Each result is therefore checked,
// and the operation repeated with another fuzzy value if it fails.
#include <BRepAdaptor_Surface.hxx>
#include <BRepAlgoAPI_BooleanOperation.hxx>
#include <BRepAlgoAPI_BuilderAlgo.hxx>
#include <BRepBuilderAPI_Copy.hxx>
#include <BRepTools_History.hxx>
#include <ShapeUpgrade_UnifySameDomain.hxx>
#include <Standard_Failure.hxx>
#include <TopExp.hxx>
#include <sys/time.h>

#include <algorithm>
#include <cmath>

#include "host/brep/occt/bodies.h"
#include "include/dexel/error.h"

namespace dexel::cad::occt {
namespace {

constexpr std::array<double, 4> kFuzzLadderMm{kFuzzMm, 2e-4, 0, 2e-3};

TopTools_ListOfShape list_of(const std::vector<TopoDS_Shape>& shapes) {
  TopTools_ListOfShape list;
  for (const TopoDS_Shape& shape : shapes) {
    list.Append(shape);
  }
  return list;
}

/// A face made of several keeps the oldest id and takes the newest extrude.
void inherit(Origins& origins, const TopoDS_Shape& face, const FaceOrigin& parent) {
  FaceOrigin* known = origins.ChangeSeek(face);
  if (known == nullptr) {
    origins.Bind(face, parent);
    return;
  }
  if (known->id == 0 || (parent.id != 0 && parent.id < known->id)) {
    known->id = parent.id;
  }
  if (parent.feature > known->feature) {
    known->feature = parent.feature;
    known->role = parent.role;
  }
}

void pass_on_origins(const BRepTools_History& history, const Bodies& from, Bodies& to) {
  for (const TopoDS_Shape& face : parts_of(compound_of(from.solids), TopAbs_FACE)) {
    FaceOrigin origin;
    from.origins.Find(face, origin);
    inherit(to.origins, face, origin);
    for (const TopoDS_Shape& image : history.Modified(face)) {
      inherit(to.origins, image, origin);
    }
  }
}

bool run_boolean(BRepAlgoAPI_BooleanOperation& boolean, BodyOperation operation,
                 const std::vector<TopoDS_Shape>& first, const std::vector<TopoDS_Shape>& second,
                 double fuzz_mm) {
  boolean.SetOperation(operation == BodyOperation::kCut         ? BOPAlgo_CUT
                       : operation == BodyOperation::kIntersect ? BOPAlgo_COMMON
                                                                : BOPAlgo_FUSE);
  boolean.SetArguments(list_of(first));
  boolean.SetTools(list_of(second));
  boolean.SetFuzzyValue(fuzz_mm);
  boolean.SetNonDestructive(true);
  boolean.SetCheckInverted(false);
  boolean.Build();
  return !boolean.HasErrors() && !boolean.Shape().IsNull();
}

std::optional<Bodies> attempt(BodyOperation operation, const Bodies& first, const Bodies& second,
                              double fuzz_mm) {
  BRepAlgoAPI_BooleanOperation boolean;
  if (!run_boolean(boolean, operation, first.solids, second.solids, fuzz_mm)) {
    return std::nullopt;
  }
  Bodies result;
  result.solids = parts_of(boolean.Shape(), TopAbs_SOLID);
  pass_on_origins(*boolean.History(), first, result);
  pass_on_origins(*boolean.History(), second, result);
  return result;
}

double volume_of(const Bodies& bodies) {
  double volume = 0;
  for (const TopoDS_Shape& solid : bodies.solids) {
    volume += integrate(solid).volume;
  }
  return volume;
}

bool is_possible(BodyOperation operation, double first, double second, double result) {
  const double slack = 1e-5 * (first + second);
  if (operation == BodyOperation::kCut) {
    return result >= std::max(0.0, first - second) - slack && result <= first + slack;
  }
  if (operation == BodyOperation::kIntersect) {
    return result >= -slack && result <= std::min(first, second) + slack;
  }
  return result >= std::max(first, second) - slack && result <= first + second + slack;
}

/// Ends this process by SIGVTALRM unless it is destroyed within so much processor time.
class Watchdog {
 public:
  explicit Watchdog(int64_t seconds) { set(seconds); }
  Watchdog(const Watchdog&) = delete;
  Watchdog& operator=(const Watchdog&) = delete;
  ~Watchdog() { set(0); }

 private:
  static void set(int64_t seconds) {
    const itimerval timer{{0, 0}, {seconds, 0}};
    setitimer(ITIMER_VIRTUAL, &timer, nullptr);
  }
};

/// Null if nothing was merged, or if merging changed the shape's area or volume.
Handle(BRepTools_History) unify(TopoDS_Shape& shape) {
  try {
    ShapeUpgrade_UnifySameDomain unifier(shape, true, true, false);
    unifier.SetLinearTolerance(kFuzzMm);
    unifier.SetAngularTolerance(1e-7);
    {
      // It takes about a millisecond a face, but on some cylinders it never returns.
      const Watchdog watchdog(1 + std::ssize(parts_of(shape, TopAbs_EDGE)) / 150);
      unifier.Build();
    }
    if (unifier.Shape().IsSame(shape)) {
      return {};
    }
    const Integrals before = integrate(shape);
    const Integrals after = integrate(unifier.Shape());
    if (std::abs(after.area - before.area) > 1e-5 * before.area ||
        std::abs(after.volume - before.volume) >
            1e-5 * std::abs(before.volume) + kFuzzMm * before.area) {
      return {};
    }
    shape = unifier.Shape();
    return unifier.History();
  } catch (const Standard_Failure&) {
    return {};  // The shape is right as it is, only with more faces.
  }
}

bool may_share_surface(const TopoDS_Shape& first, const TopoDS_Shape& second) {
  const BRepAdaptor_Surface one(TopoDS::Face(first), false);
  const BRepAdaptor_Surface other(TopoDS::Face(second), false);
  if (one.GetType() == GeomAbs_Plane && other.GetType() == GeomAbs_Plane) {
    return one.Plane().Axis().IsParallel(other.Plane().Axis(), 1e-5);
  }
  if (one.GetType() == GeomAbs_Cylinder && other.GetType() == GeomAbs_Cylinder) {
    return std::abs(one.Cylinder().Radius() - other.Cylinder().Radius()) < 1e-3;
  }
  return one.GetType() == other.GetType();
}

/// A quick test that spares most solids the merging and the check after it.
bool may_need_merging(const TopoDS_Shape& solid) {
  TopTools_IndexedDataMapOfShapeListOfShape faces;
  TopTools_IndexedDataMapOfShapeListOfShape edges;
  TopExp::MapShapesAndUniqueAncestors(solid, TopAbs_EDGE, TopAbs_FACE, faces);
  TopExp::MapShapesAndAncestors(solid, TopAbs_VERTEX, TopAbs_EDGE, edges);
  for (int i = 1; i <= faces.Extent(); ++i) {
    if (faces(i).Extent() == 2 && may_share_surface(faces(i).First(), faces(i).Last())) {
      return true;
    }
  }
  for (int i = 1; i <= edges.Extent(); ++i) {
    // Each edge is listed once for each of its two faces, so this is a vertex of two edges.
    if (edges(i).Extent() <= 4) {
      return true;
    }
  }
  return false;
}

/// Merging can damage its input even when it gives up, so it works on a copy.
void merge_solid(TopoDS_Shape& solid, Origins& origins, bool was_valid) {
  if (!may_need_merging(solid)) {
    return;
  }
  BRepBuilderAPI_Copy copier(solid, false);
  TopoDS_Shape merged = copier.Shape();
  const Handle(BRepTools_History) history = unify(merged);
  if (history.IsNull() || merged.ShapeType() != TopAbs_SOLID || (was_valid && !is_valid(merged))) {
    return;
  }
  for (const TopoDS_Shape& face : parts_of(solid, TopAbs_FACE)) {
    FaceOrigin origin;
    origins.Find(face, origin);
    const TopoDS_Shape copy = copier.ModifiedShape(face);
    inherit(origins, copy, origin);
    for (const TopoDS_Shape& image : history->Modified(copy)) {
      inherit(origins, image, origin);
    }
  }
  solid = merged;
}

/// The union of bodies that may overlap.
Bodies united(const Bodies& bodies) {
  Bodies all;
  for (const TopoDS_Shape& solid : bodies.solids) {
    const Bodies next{{solid}, {}, bodies.valid};
    if (all.solids.empty() || loose_box(compound_of(all.solids)).IsOut(loose_box(solid))) {
      all.solids.push_back(solid);
    } else {
      all = combine(BodyOperation::kJoin, all, next);
    }
  }
  return all;
}

}  // namespace

Bodies combine(BodyOperation operation, const Bodies& first, const Bodies& second) {
  const double first_volume = volume_of(first);
  const double second_volume = volume_of(second);
  std::optional<Bodies> fallback;
  for (const double fuzz_mm : kFuzzLadderMm) {
    std::optional<Bodies> result = attempt(operation, first, second, fuzz_mm);
    if (!result || !is_possible(operation, first_volume, second_volume, volume_of(*result))) {
      continue;
    }
    result->valid = std::ranges::all_of(result->solids, is_valid);
    if (result->valid || !first.valid || !second.valid) {
      return std::move(*result);
    }
    if (!fallback) {
      fallback = std::move(result);
    }
  }
  if (!fallback) {
    throw Error("OpenCASCADE's Boolean operation failed");
  }
  return std::move(*fallback);
}

void merge_faces(Bodies& bodies) {
  for (TopoDS_Shape& solid : bodies.solids) {
    merge_solid(solid, bodies.origins, bodies.valid);
  }
}

std::vector<TopoDS_Shape> unite_faces(const std::vector<TopoDS_Shape>& faces, bool merge) {
  if (faces.size() < 2) {
    return faces;
  }
  BRepAlgoAPI_BuilderAlgo splitter;
  splitter.SetArguments(list_of(faces));
  splitter.SetFuzzyValue(kFuzzMm);
  splitter.SetNonDestructive(true);
  splitter.SetToFillHistory(false);
  splitter.Build();
  if (splitter.HasErrors()) {
    throw Error("OpenCASCADE could not unite the profiles");
  }
  TopoDS_Shape pieces = splitter.Shape();
  if (merge) {
    unify(pieces);
  }
  return parts_of(pieces, TopAbs_FACE);
}

TopoDS_Shape cut_face(const TopoDS_Shape& face, const TopoDS_Shape& hole) {
  const double area = integrate(face).area - integrate(hole).area;
  for (const double fuzz_mm : kFuzzLadderMm) {
    BRepAlgoAPI_BooleanOperation boolean;
    if (run_boolean(boolean, BodyOperation::kCut, {face}, {hole}, fuzz_mm) &&
        std::abs(integrate(boolean.Shape()).area / area - 1) < 1e-6 && is_valid(boolean.Shape())) {
      return boolean.Shape();
    }
  }
  return {};
}

Overlap overlap(const Bodies& first, const Bodies& second, double fuzz_mm) {
  const Bodies one = united(first);
  const Bodies other = united(second);
  const double one_volume = volume_of(one);
  const double other_volume = volume_of(other);
  double shared = 0;
  const bool were_united =
      one.solids.size() != first.solids.size() || other.solids.size() != second.solids.size();
  if (were_united && have_same_faces(one, other)) {
    shared = one_volume;
  } else if (!one.solids.empty() && !other.solids.empty()) {
    const std::optional<Bodies> common = attempt(BodyOperation::kIntersect, one, other, fuzz_mm);
    shared = common ? volume_of(*common) : 0;
    if (!common || !is_possible(BodyOperation::kIntersect, one_volume, other_volume, shared)) {
      throw Error("OpenCASCADE could not intersect the two solids");
    }
  }
  shared = std::max(0.0, std::min({shared, one_volume, other_volume}));
  return {shared, one_volume + other_volume - shared};
}

}  // namespace dexel::cad::occt
