// From a solid to a shape in the XY plane.
#pragma once

#include "host/geometry/part.h"
#include "host/geometry/shape.h"

namespace dexel {

/// What the part covers, seen along z.
Shape shadow(const Part& part);

/// The part's points at z = 0. Where faces lie in that plane, it is the cut just above; but a
/// piece that ends there from below counts too.
Shape section(const Part& part);

}  // namespace dexel
