// A subcommand is one file, commands/<name>.cpp, that defines <name>_command(). The frame adds
// --device, --threads, --json, --quiet and --profile, prints the report, and picks the exit code.
#pragma once

#include <memory>
#include <vector>

#include "host/support/context.h"
#include "tools/dexel/options.h"
#include "tools/dexel/report.h"

namespace dexel::cli {

struct About {
  const char* name;
  const char* summary;  ///< One line.
  const char* example;  ///< One or more command lines.
};

class Command {
 public:
  virtual ~Command() = default;
  virtual About about() const = 0;
  /// Binds the arguments to members.
  virtual void declare(Options& options) = 0;
  virtual void run(Context& context, Report& report) = 0;
};

std::vector<std::unique_ptr<Command>> all_commands();

/// For "auto", "cuda" or "cpu". Throws an InputError otherwise.
DeviceKind device_kind(const std::string& name);

}  // namespace dexel::cli
