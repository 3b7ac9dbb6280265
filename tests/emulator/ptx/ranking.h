#pragma once

#include <vector>

#include "tests/emulator/machine/program.h"

namespace dexel::emulator {

/// Ranks the instructions so that lanes reconverge as they do on a GPU when the lowest rank runs
/// first: a join comes after everything that leads to it, and what follows a loop after all of it.
/// A jump back gets the rank of the loop's end, so lanes start the next round together.
///
/// Every basic block must end in a branch or an exit.
void rank_instructions(std::vector<Instruction>& code);

}  // namespace dexel::emulator
