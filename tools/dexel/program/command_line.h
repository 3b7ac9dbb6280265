#pragma once

#include <memory>
#include <string>

#include "tools/dexel/command.h"

namespace dexel::cli {

struct Invocation {
  std::unique_ptr<Command> command;  ///< Null when help or the version was asked for and printed.
  std::string device = "auto";
  std::optional<int> threads;
  bool json = false;
  bool quiet = false;
  bool profile = false;
};

/// Throws an InputError on bad usage.
Invocation parse_command_line(int argc, char** argv);

}  // namespace dexel::cli
