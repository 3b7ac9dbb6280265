// design.json: a design's tree, from which a later run can start.
#pragma once

#include "host/optimize/tree.h"

namespace dexel::optimize {

std::string encode_design(const Problem& problem, const Tree& tree);

/// `path` is the file or its folder. The design is stretched to the problem's size.
Tree read_design(Context& context, const std::filesystem::path& path, const Problem& problem);

}  // namespace dexel::optimize
