#pragma once

#include <optional>
#include <string>

#include "tools/dexel/command.h"

namespace dexel::cli {

/// A command whose work is done by other runs of the program. --device and --threads are for those
/// runs: the launcher itself opens no GPU, and its machine need not have one.
class Launcher : public Command {
 public:
  virtual void pass_on(const std::string& device, std::optional<int> threads) = 0;
  /// After run(): why the exit code is 1 although there is a report.
  virtual std::optional<std::string> failure() const = 0;
};

}  // namespace dexel::cli
