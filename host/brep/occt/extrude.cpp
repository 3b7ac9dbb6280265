// An extrude as Fusion does it: unite the profiles, sweep them, and combine the result with the
// bodies that it touches.
#include <BRepAdaptor_Surface.hxx>
#include <BRepBuilderAPI_MakeFace.hxx>
#include <BRepPrimAPI_MakePrism.hxx>
#include <Standard_Failure.hxx>
#include <TopoDS_Wire.hxx>
#include <dlfcn.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "cuda/runtime/shared_library.h"
#include "host/brep/occt/bodies.h"
#include "host/brep/occt/taper/offsets.h"
#include "host/sequence/touching.h"
#include "include/dexel/error.h"

namespace dexel::cad::occt {
namespace {

/// From the module that lies beside this one.
const Offsets& offsets() {
  static const Offsets* const loaded = [] {
    Dl_info self{};
    dladdr(reinterpret_cast<const void*>(&offsets), &self);
    return SharedLibrary(
               std::filesystem::path(self.dli_fname).replace_filename("libdexel_occt_taper.so"))
        .function<const Offsets*()>("dexel_open_offsets")();
  }();
  return *loaded;
}

TopoDS_Shape shifted(const TopoDS_Shape& shape, Vec3 by) {
  gp_Trsf shift;
  shift.SetTranslation(to_vector(by));
  return shape.Moved(shift);
}

/// The height of a face above the sketch if it is parallel to it.
std::optional<double> level_of(const TopoDS_Shape& face, const Frame& frame) {
  const BRepAdaptor_Surface surface(TopoDS::Face(face), false);
  if (surface.GetType() != GeomAbs_Plane ||
      !surface.Plane().Axis().Direction().IsParallel(to_vector(frame.z_axis), 1e-6)) {
    return std::nullopt;
  }
  return frame.height_of(from_occt(surface.Plane().Location().XYZ()));
}

/// Tilts the sides about the start plane. Planes stay planes and cylinders become cones.
std::optional<TopoDS_Shape> drafted(const TopoDS_Shape& prism, const Feature& feature,
                                    const Sweep& sweep) {
  const gp_Dir pull = to_vector(feature.frame.z_axis * (sweep.far > 0 ? 1 : -1));
  const gp_Pln neutral(to_point(feature.frame.to_world({0, 0}, feature.start_offset_mm)), pull);
  std::vector<TopoDS_Shape> sides = parts_of(prism, TopAbs_FACE);
  std::erase_if(
      sides, [&](const TopoDS_Shape& face) { return level_of(face, feature.frame).has_value(); });
  try {
    const TopoDS_Shape solid = offsets().draft(prism, sides, neutral, -sweep.taper);
    if (!solid.IsNull() && is_valid(solid) && integrate(solid).volume > 0) {
      return solid;
    }
  } catch (const Standard_Failure&) {
    return std::nullopt;  // The caller lofts instead.
  }
  return std::nullopt;
}

/// The solid between a loop's offsets at the two ends of the sweep. For splines and ellipses.
Bodies lofted_loop(const Loop& loop, const Feature& feature, const Sweep& sweep) {
  const TopoDS_Face face = make_face(feature.frame, make_profile(loop), feature.start_offset_mm);
  std::vector<TopoDS_Shape> ends;
  for (const double height : {sweep.near, sweep.far}) {
    const double offset = std::abs(height) * std::tan(loop.outer ? sweep.taper : -sweep.taper);
    const TopoDS_Shape outline =
        std::abs(offset) > kFuzzMm ? offsets().offset(face, offset) : TopoDS_Shape(face);
    const std::vector<TopoDS_Shape> wires = parts_of(outline, TopAbs_WIRE);
    if (wires.size() != 1) {
      throw InputError("the taper closes or splits the profile before the end; use a smaller one");
    }
    ends.push_back(shifted(wires.front(), feature.frame.z_axis * height));
  }
  const TopoDS_Shape solid = offsets().loft(ends);
  if (solid.IsNull() || !is_valid(solid)) {
    throw Error("OpenCASCADE could not taper the profile");
  }
  return {{solid}, {}};
}

Bodies swept(const TopoDS_Shape& region, const Feature& feature, const Sweep& sweep) {
  const Vec3 up = feature.frame.z_axis;
  const TopoDS_Shape base = sweep.near == 0 ? region : shifted(region, up * sweep.near);
  const TopoDS_Shape prism =
      BRepPrimAPI_MakePrism(base, to_vector(up * (sweep.far - sweep.near)), true).Shape();
  if (sweep.taper == 0) {
    return {{prism}, {}};
  }
  Bodies straight{{prism}, {}};
  merge_faces(straight);
  if (const std::optional<TopoDS_Shape> solid = drafted(straight.solids[0], feature, sweep)) {
    return {parts_of(*solid, TopAbs_SOLID), {}};
  }
  const Profile profile = profile_of(TopoDS::Face(region), feature.frame);
  Bodies solid = lofted_loop(profile.loops.front(), feature, sweep);
  for (size_t hole = 1; hole < profile.loops.size(); ++hole) {
    solid = combine(BodyOperation::kCut, solid, lofted_loop(profile.loops[hole], feature, sweep));
  }
  return solid;
}

void append(Bodies& to, const Bodies& from) {
  to.solids.insert(to.solids.end(), from.solids.begin(), from.solids.end());
  to.valid = to.valid && from.valid;
  for (Origins::Iterator entry(from.origins); entry.More(); entry.Next()) {
    to.origins.Bind(entry.Key(), entry.Value());
  }
}

Bodies only(const Bodies& bodies, const TopoDS_Shape& solid) {
  Bodies one{{solid}, {}, bodies.valid};
  for (const TopoDS_Shape& face : parts_of(solid, TopAbs_FACE)) {
    if (const FaceOrigin* origin = bodies.origins.Seek(face)) {
      one.origins.Bind(face, *origin);
    }
  }
  return one;
}

/// One face, unless holes that touch its outline part it.
std::vector<TopoDS_Shape> faces_of(const Profile& profile, const Feature& feature) {
  const auto flat = [&](const Profile& drawn) {
    return make_face(feature.frame, drawn, feature.start_offset_mm);
  };
  const std::vector<bool> touches = touching_holes(profile);
  Profile apart;
  for (size_t i = 0; i < touches.size(); ++i) {
    if (!touches[i]) {
      apart.loops.push_back(profile.loops[i]);
    }
  }
  TopoDS_Shape rest = flat(apart);
  for (size_t i = 0; i < touches.size() && !rest.IsNull(); ++i) {
    rest = touches[i] ? cut_face(rest, flat(make_profile(profile.loops[i]))) : rest;
  }
  return parts_of(rest.IsNull() ? flat(profile) : rest, TopAbs_FACE);
}

Bodies make_tool(const Feature& feature, int number) {
  std::vector<TopoDS_Shape> faces;
  for (const Profile& profile : feature.profiles) {
    std::ranges::copy(faces_of(profile, feature), std::back_inserter(faces));
  }
  const std::vector<TopoDS_Shape> regions = unite_faces(faces, feature.merge_faces);
  // Regions that still share an edge could not be merged in the plane, and tapered ones may grow
  // into each other. Both are fused as solids.
  size_t edges = 0;
  for (const TopoDS_Shape& region : regions) {
    edges += parts_of(region, TopAbs_EDGE).size();
  }
  const bool apart = edges == parts_of(compound_of(regions), TopAbs_EDGE).size();
  Bodies tool;
  for (const TopoDS_Shape& region : regions) {
    for (const Sweep& sweep : feature.sweeps) {
      Bodies piece = swept(region, feature, sweep);
      piece.valid = piece.valid && is_valid(region);
      if (tool.solids.empty() || (apart && sweep.taper == 0 && feature.sweeps.size() == 1)) {
        append(tool, piece);
      } else {
        tool = combine(BodyOperation::kJoin, tool, piece);
      }
    }
  }
  if (feature.merge_faces) {
    merge_faces(tool);
  }

  const double end = feature.start_offset_mm + feature.sweeps.back().far;
  for (const TopoDS_Shape& face : parts_of(compound_of(tool.solids), TopAbs_FACE)) {
    const std::optional<double> level = level_of(face, feature.frame);
    const FaceRole cap =
        level && std::abs(*level - end) < kFuzzMm ? FaceRole::kEnd : FaceRole::kStart;
    tool.origins.Bind(face, {0, number, level ? cap : FaceRole::kSide});
  }
  return tool;
}

/// The tool's solids whose boxes meet the body's.
Bodies near_part(const Bodies& tool, const TopoDS_Shape& body) {
  const Bnd_Box box = loose_box(body);
  Bodies near = tool;
  std::erase_if(near.solids,
                [&](const TopoDS_Shape& solid) { return loose_box(solid).IsOut(box); });
  return near;
}

/// Bodies that the tool does not touch stay apart, even from those that it does.
Bodies join(const Bodies& design, const Bodies& tool, const Feature& feature) {
  Bodies result{{}, {}, design.valid};
  Bodies grown = tool;
  std::optional<size_t> place;
  for (const TopoDS_Shape& solid : design.solids) {
    const Bodies body = only(design, solid);
    const Bodies near = near_part(tool, solid);
    Bodies fused;
    if (!near.solids.empty()) {
      fused = combine(BodyOperation::kJoin, body, near);
    }
    if (near.solids.empty() || fused.solids.size() > near.solids.size()) {
      append(result, body);
      continue;
    }
    const bool is_whole = !place && near.solids.size() == tool.solids.size();
    grown = is_whole ? fused : combine(BodyOperation::kJoin, grown, body);
    place = place.value_or(result.solids.size());
  }
  if (place && feature.merge_faces) {
    merge_faces(grown);
  }
  const auto others = std::ssize(result.solids);
  append(result, grown);
  std::rotate(result.solids.begin() + static_cast<ptrdiff_t>(place.value_or(others)),
              result.solids.begin() + others, result.solids.end());
  return result;
}

/// Body by body, because bodies may overlap.
Bodies trim(const Bodies& design, const Bodies& tool, const Feature& feature) {
  Bodies result;
  for (const TopoDS_Shape& solid : design.solids) {
    const Bodies near = near_part(tool, solid);
    if (!near.solids.empty()) {
      Bodies rest = combine(feature.operation, only(design, solid), near);
      if (feature.merge_faces) {
        merge_faces(rest);
      }
      append(result, rest);
    } else if (feature.operation == BodyOperation::kCut) {
      append(result, only(design, solid));
    }
  }
  return result;
}

void apply(Bodies& design, const Feature& feature, int number) {
  const Bodies tool = make_tool(feature, number);
  if (feature.operation == BodyOperation::kNewBody) {
    append(design, tool);
  } else if (feature.operation == BodyOperation::kJoin) {
    design = join(design, tool, feature);
  } else if (design.solids.empty()) {
    throw InputError("there is no body to cut or intersect");
  } else {
    design = trim(design, tool, feature);
  }
}

}  // namespace

Shape extrude(const Shape& shape, const std::vector<Feature>& features) {
  Shape result = shape;
  Bodies design = unpack(shape);
  for (const Feature& feature : features) {
    const bool was_valid = design.valid;
    try {
      apply(design, feature, result.features++);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", feature.label, error.what()));
    } catch (const Error& error) {
      throw Error(fmt::format("{}: {}", feature.label, error.what()));
    } catch (const Standard_Failure& failure) {
      throw Error(fmt::format("{}: OpenCASCADE failed: {} {}", feature.label,
                              failure.DynamicType()->Name(), failure.GetMessageString()));
    }
    number_faces(design, result.last_face_id);
    if (was_valid && !design.valid) {
      result.warnings.push_back(fmt::format(
          "{} leaves a solid that fails OpenCASCADE's validity check; it may touch itself",
          feature.label));
    }
  }
  return pack(std::move(design), std::move(result));
}

}  // namespace dexel::cad::occt
