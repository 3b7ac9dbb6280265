// STEP text in and out, in millimetres. Nothing here touches a file.
#include <BRep_Builder.hxx>
#include <BRep_Tool.hxx>
#include <Interface_Check.hxx>
#include <Interface_Static.hxx>
#include <STEPControl_Reader.hxx>
#include <STEPControl_Writer.hxx>
#include <StepData_Protocol.hxx>
#include <StepData_StepModel.hxx>
#include <StepData_StepWriter.hxx>
#include <TopExp_Explorer.hxx>
#include <TopoDS_Solid.hxx>
#include <fmt/core.h>

#include <sstream>

#include "host/brep/occt/bodies.h"
#include "include/dexel/error.h"

namespace dexel::cad::occt {
namespace {

/// The entity that best says what a file without a solid holds instead, such as "#15 OPEN_SHELL".
std::string main_entity(const StepData_StepModel& model) {
  constexpr std::array<std::array<const char*, 2>, 8> kKinds{{
      {"StepShape_ManifoldSolidBrep", "MANIFOLD_SOLID_BREP, whose faces do not close"},
      {"StepShape_OpenShell", "OPEN_SHELL, a surface"},
      {"StepShape_ShellBasedSurfaceModel", "SHELL_BASED_SURFACE_MODEL, a surface"},
      {"StepShape_GeometricCurveSet", "GEOMETRIC_CURVE_SET, a wireframe"},
      {"StepShape_GeometricSet", "GEOMETRIC_SET, loose geometry"},
      {"StepShape_Face", "FACE, a surface"},
      {"StepShape_ShapeRepresentation", "SHAPE_REPRESENTATION, without a body"},
      {"StepGeom_CartesianPoint", "CARTESIAN_POINT"},
  }};
  for (const auto& [type, words] : kKinds) {
    for (int i = 1; i <= model.NbEntities(); ++i) {
      if (model.Value(i)->IsKind(type)) {
        return fmt::format("only #{} {}", model.IdentLabel(model.Value(i)), words);
      }
    }
  }
  return "and no other geometry";
}

/// A solid that lost a face on the way in arrives as an open shell, and would vanish silently.
void collect_solids(const TopoDS_Shape& all, Bodies& bodies, int& open_shells) {
  for (const TopoDS_Shape& solid : parts_of(all, TopAbs_SOLID)) {
    bodies.solids.push_back(solid);
  }
  for (TopExp_Explorer shell(all, TopAbs_SHELL, TopAbs_SOLID); shell.More(); shell.Next()) {
    if (!BRep_Tool::IsClosed(shell.Current())) {
      ++open_shells;
      continue;
    }
    TopoDS_Solid solid;
    BRep_Builder().MakeSolid(solid);
    const bool inside_out = integrate(shell.Current()).volume < 0;
    BRep_Builder().Add(solid, inside_out ? shell.Current().Reversed() : shell.Current());
    bodies.solids.push_back(solid);
  }
}

}  // namespace

Shape read_step(const std::string& text) {
  const size_t start = text.find("ISO-10303-21");
  if (start == std::string::npos) {
    throw InputError("it is not a STEP file: the line ISO-10303-21; is missing");
  }
  if (text.find("END-ISO-10303-21", start) == std::string::npos) {
    throw InputError("the STEP file is cut short: its last line, END-ISO-10303-21;, is missing");
  }
  STEPControl_Reader reader;
  std::istringstream stream(text.substr(start));
  if (reader.ReadStream("model.step", stream) != IFSelect_RetDone) {
    throw InputError("the STEP file has a syntax error");
  }
  Shape shape;
  if (const Handle(Interface_Check) check = reader.StepModel()->GlobalCheck(); check->HasFailed()) {
    shape.warnings.push_back(fmt::format("the STEP file is damaged: {}", check->CFail(1)));
  }
  reader.TransferRoots();
  Bodies bodies;
  int open_shells = 0;
  if (reader.NbShapes() > 0) {
    collect_solids(reader.OneShape(), bodies, open_shells);
  }
  if (bodies.solids.empty()) {
    throw InputError(fmt::format("the STEP file holds no solid, {}; export it as a solid body",
                                 main_entity(*reader.StepModel())));
  }
  if (open_shells > 0) {
    shape.warnings.push_back(
        fmt::format("left out {} open surface(s) of the STEP file", open_shells));
  }
  return pack(std::move(bodies), std::move(shape));
}

std::string write_step(const Bodies& bodies) {
  STEPControl_Writer writer;
  Interface_Static::SetCVal("write.step.product.name", "Part");
  const TopoDS_Shape all =
      bodies.solids.size() == 1 ? bodies.solids[0] : compound_of(bodies.solids);
  if (writer.Transfer(all, STEPControl_AsIs) != IFSelect_RetDone) {
    throw Error("OpenCASCADE could not convert the solid to STEP");
  }
  StepData_StepWriter printer(writer.Model());
  printer.SendModel(Handle(StepData_Protocol)::DownCast(writer.Model()->Protocol()));
  std::ostringstream stream;
  printer.Print(stream);
  return stream.str();
}

}  // namespace dexel::cad::occt
