// Boxes and models, sampled at the centres of a problem's elements.
#pragma once

#include "host/optimize/problem.h"

namespace dexel::optimize {

std::shared_ptr<const Solid> load_region_model(Context& context, const std::filesystem::path& path);

/// 1 for each element whose centre is in `model`, numbered as on the grid.
std::vector<float> sample_model(Context& context, const Problem& problem, const Solid& model);

std::vector<fem::Role> element_roles(Context& context, const Problem& problem);

/// Throws an InputError for a region that holds no element's centre, and for a load that only void
/// regions touch.
void check_regions(Context& context, const Problem& problem);

/// The number of a load case with a load that no chain of elements with material joins to a
/// support. Elements that share only a corner or an edge are not joined.
std::optional<size_t> unsupported_case(const Problem& problem, const std::vector<float>& density);

}  // namespace dexel::optimize
