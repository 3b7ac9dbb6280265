// STEP files and Gallery sequences as shapes, and shapes as the Solid that all engines take.
#pragma once

#include <filesystem>

#include "host/brep/modeler.h"
#include "host/solid/solid.h"
#include "host/support/context.h"

namespace dexel::cad {

inline constexpr size_t kMaxStepBytes = size_t{512} << 20;

/// Whether the name ends in .step, .stp or .json, in any case.
bool is_cad_file(const std::filesystem::path& path);

/// A STEP file or a Gallery sequence as a Solid in millimetres, one primitive a body.
/// OpenCASCADE is loaded for this call only, in a process of its own.
/// If `exact` is given, it receives the shape too.
Solid load_solid(Context& context, const std::filesystem::path& path, Shape* exact = nullptr);

/// The same file as an exact shape. Errors and warnings start with its name.
Shape load_shape(Context& context, Modeler& modeler, const std::filesystem::path& path);

/// Throws InputError if the sequence leaves no solid.
Shape replay(Modeler& modeler, const Sequence& sequence);

/// The union of the shape's bodies. See `Modeler::tessellate` for the tolerance.
Solid to_solid(Modeler& modeler, const Shape& shape, double tolerance_mm = 0);

/// All bodies in one mesh.
Mesh to_mesh(Modeler& modeler, const Shape& shape, double tolerance_mm = 0);

/// Runs `work`, and puts `name` before the text of any error that it throws.
template <class Work>
auto naming_errors(const std::string& name, Work work) {
  try {
    return work();
  } catch (const Interrupted&) {
    throw;
  } catch (const InputError& error) {
    throw InputError(name + ": " + error.what());
  } catch (const Error& error) {
    throw Error(name + ": " + error.what());
  }
}

}  // namespace dexel::cad
