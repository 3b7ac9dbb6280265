#pragma once

#include "cuda/runtime/kernel.h"
#include "cuda/shade/frame.h"

namespace dexel::shade {

/// Shades a frame, and averages each square of `samples` × `samples` rays into one RGBA pixel.
DEXEL_KERNEL(develop, void(Device& device, Span<const Surface> surfaces, const Look& look,
                           int samples, Span<std::uint32_t> pixels));

}  // namespace dexel::shade
