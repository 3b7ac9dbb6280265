// Groups samples into cells: those that lie in the same slot of every lattice are one.
#pragma once

#include "cuda/cells/locate.h"

namespace dexel::cells {

enum class Weighing : std::uint8_t {
  kByFeature,  ///< Every sample counts once, and a cell weighs twice the root of its net count.
  kByVolume    ///< A cell weighs as much as its samples.
};

/// The cells whose samples do not cancel out, in the order of their first samples.
struct Groups {
  Buffer<int> weights;
  Buffer<Slot> slots;  ///< By lattice and cell.
  int mixed = 0;       ///< Cells with samples both inside and outside, cancelled or not.
  double inside_weight = 0;
};

/// `slots` are by lattice and sample. A sample's weight is positive inside the part.
DEXEL_KERNEL(group_samples, Groups(Device& device, Span<const Slot> slots, Span<const int> weights,
                                   Weighing weighing));

}  // namespace dexel::cells
