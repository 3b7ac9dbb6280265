#pragma once

#include "host/solid/mesh.h"

namespace dexel {

/// The part of a transformed closed mesh that is in `box`, with the same winding number there.
/// Models use cutters a million times their own size, which no fixed-point grid can hold.
Mesh trim_to_box(const Mesh& mesh, const Affine& transform, const Box& box);

}  // namespace dexel
