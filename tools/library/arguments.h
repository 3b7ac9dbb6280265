// Gives a command its arguments without a command line.
#pragma once

#include "include/dexel/dexel.h"
#include "tools/dexel/command.h"

namespace dexel::cli {

/// Checks them as the command line does.
void give_arguments(Command& command, std::vector<Input> inputs, const std::vector<Flag>& flags);

}  // namespace dexel::cli
