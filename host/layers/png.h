#pragma once

#include <string>

#include "host/layers/layer.h"

namespace dexel {

/// An 8-bit grey PNG, in time proportional to the runs and not to the pixels.
std::string encode_png(const Layer& layer, int width, int height);

}  // namespace dexel
