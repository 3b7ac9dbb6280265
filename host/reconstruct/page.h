#pragma once

#include "host/reconstruct/reconstruct.h"

namespace dexel::reconstruct {

/// One HTML file that needs no other: each extrude, and what is missing or in excess.
std::string report_page(Context& context, const Target& target, const Result& result);

}  // namespace dexel::reconstruct
