#pragma once

#include "tests/emulator/ptx/builder.h"

namespace dexel::emulator {

/// Decodes one kernel of a module. Throws a Fault that names any instruction it does not know.
Program decode_kernel(const Module& module, std::string_view name, const PlaceVariable& place);

}  // namespace dexel::emulator
