#pragma once

#include "host/optimize/analysis.h"

namespace dexel::optimize {

/// The fields as VTK image data, for ParaView. `relaxed` is a density before its threshold, or
/// empty.
std::string encode_vti(const Problem& problem, const Analysis& analysis,
                       const std::vector<float>& relaxed);

}  // namespace dexel::optimize
