// Designs and shops in JSON, and designs that are found in a model.
#pragma once

#include <optional>

#include "host/plan/job/design.h"
#include "host/plan/job/shop.h"
#include "host/plan/read/field.h"
#include "host/solid/solid.h"

namespace dexel::plan {

/// `unit` counts only if the file names none.
Design read_design(Context& context, const Field& file, const std::string& name,
                   std::optional<Unit> unit);

/// What the file leaves out comes from built_in_shop(unit).
Shop read_shop(const Field& file, Unit unit);

/// Finds the boards of a solid, and the joints between them. `path` is for messages.
Design design_from_solid(Context& context, const Solid& solid, const std::filesystem::path& path,
                         Unit unit);

/// Warns if two pieces of the design as drawn take up the same space.
void warn_of_overlap(Context& context, const Design& design, const std::string& where);

}  // namespace dexel::plan
