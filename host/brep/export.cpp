#include "host/brep/export.h"

#include "host/brep/load.h"
#include "host/formats/obj.h"
#include "host/formats/stl.h"
#include "host/sequence/gallery.h"
#include "host/sequence/scripts.h"
#include "host/support/input.h"

namespace dexel::cad {

void check_export_name(const std::filesystem::path& path) {
  constexpr std::array<std::string_view, 7> kKnown{".step", ".stp", ".stl", ".obj",
                                                   ".scad", ".py",  ".json"};
  if (std::ranges::find(kKnown, extension_of(path)) == kKnown.end()) {
    throw InputError(path.string() +
                     ": the name must end in .step, .stl, .obj, .scad, .py or .json");
  }
}

std::string export_design(Context& context, Modeler& modeler, const Sequence& sequence,
                          const Shape& shape, const std::string& extension) {
  if (extension == ".py") {
    return cadquery_script(sequence);
  }
  if (extension == ".scad") {
    if (std::ranges::any_of(sequence.extrudes, [](const Extrude& extrude) {
          return extrude.one.taper != 0 || extrude.two.taper != 0;
        })) {
      context.warn("OpenSCAD cannot taper an extrusion, so a taper is written as 50 steps");
    }
    return openscad_script(sequence);
  }
  if (extension == ".json") {
    Sequence measured = sequence;
    measured.recorded = recorded_from(modeler.measure(shape));
    return sequence_text(measured);
  }
  if (extension == ".stl" || extension == ".obj") {
    const Mesh mesh = to_mesh(modeler, shape);
    return extension == ".stl" ? encode_stl(mesh) : encode_obj(mesh);
  }
  return modeler.write_step(shape);
}

RecordedProperties recorded_from(const Measures& measures) {
  return {measures.volume_mm3, measures.area_mm2, measures.faces, measures.bodies};
}

std::optional<bool> matches_recorded(const Measures& measures, const RecordedProperties& recorded) {
  if (!recorded.volume_mm3 || !recorded.area_mm2) {
    return std::nullopt;
  }
  return std::abs(measures.volume_mm3 - *recorded.volume_mm3) <= 1e-4 * *recorded.volume_mm3 &&
         std::abs(measures.area_mm2 - *recorded.area_mm2) <= 1e-4 * *recorded.area_mm2;
}

}  // namespace dexel::cad
