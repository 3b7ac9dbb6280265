// A run's state in a file: a line with the version, a fingerprint, the state and a checksum.
#pragma once

#include "host/optimize/run.h"

namespace dexel::optimize {

/// Differs between runs that may give different designs.
std::uint64_t fingerprint(const Problem& problem, const Settings& settings);

void write_checkpoint(const std::filesystem::path& path, std::uint64_t fingerprint,
                      const RunState& state);

/// Throws an InputError if the file is damaged, or is another run's.
RunState read_checkpoint(const std::filesystem::path& path, std::uint64_t fingerprint);

}  // namespace dexel::optimize
