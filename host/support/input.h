// The one place that reads and decodes users' files.
#pragma once

#include <filesystem>
#include <string>

#include "host/support/context.h"

namespace dexel {

inline constexpr std::size_t kMaxFileBytes = std::size_t{2} << 30;

/// The whole file. Throws an InputError if it is missing, unreadable or over `max_bytes`.
std::string read_bytes(const std::filesystem::path& path, std::size_t max_bytes = kMaxFileBytes);

/// UTF-8 with "\n" line ends and no byte-order mark, from UTF-8, UTF-16 or UTF-32. Anything else
/// is taken as Windows-1252, with a warning. `name` is for messages.
std::string decode_text(Context& context, std::string bytes, const std::string& name);

/// decode_text(read_bytes()).
std::string read_text(Context& context, const std::filesystem::path& path,
                      std::size_t max_bytes = kMaxFileBytes);

/// In lower case, with its dot.
std::string extension_of(const std::filesystem::path& path);

}  // namespace dexel
