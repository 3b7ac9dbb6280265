#pragma once

#include <string_view>

namespace dexel::agent {

/// The bytes of weights/<name>.weights, which are part of the program. Empty for another name.
std::string_view built_in_weights(std::string_view name);

}  // namespace dexel::agent
