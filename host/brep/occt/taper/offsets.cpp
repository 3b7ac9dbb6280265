#include "host/brep/occt/taper/offsets.h"

#include <BRepOffsetAPI_DraftAngle.hxx>
#include <BRepOffsetAPI_MakeOffset.hxx>
#include <BRepOffsetAPI_ThruSections.hxx>
#include <TopoDS.hxx>

namespace dexel::cad::occt {
namespace {

class DirectOffsets final : public Offsets {
 public:
  TopoDS_Shape draft(const TopoDS_Shape& prism, const std::vector<TopoDS_Shape>& sides,
                     const gp_Pln& neutral, double angle) const override {
    BRepOffsetAPI_DraftAngle drafter(prism);
    for (const TopoDS_Shape& side : sides) {
      drafter.Add(TopoDS::Face(side), neutral.Axis().Direction(), angle, neutral);
      if (!drafter.AddDone()) {
        return {};
      }
    }
    drafter.Build();
    return drafter.IsDone() ? drafter.Shape() : TopoDS_Shape();
  }

  TopoDS_Shape offset(const TopoDS_Face& face, double distance_mm) const override {
    BRepOffsetAPI_MakeOffset offsetter(face, GeomAbs_Intersection);
    offsetter.Perform(distance_mm);
    return offsetter.IsDone() ? offsetter.Shape() : TopoDS_Shape();
  }

  TopoDS_Shape loft(const std::vector<TopoDS_Shape>& wires) const override {
    BRepOffsetAPI_ThruSections lofter(true, true);
    for (const TopoDS_Shape& wire : wires) {
      lofter.AddWire(TopoDS::Wire(wire));
    }
    lofter.Build();
    return lofter.IsDone() ? lofter.Shape() : TopoDS_Shape();
  }
};

}  // namespace
}  // namespace dexel::cad::occt

extern "C" const dexel::cad::occt::Offsets* dexel_open_offsets() {
  static const dexel::cad::occt::DirectOffsets offsets;
  return &offsets;
}
