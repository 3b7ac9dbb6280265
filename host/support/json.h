#pragma once

#include <nlohmann/json_fwd.hpp>

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "host/support/context.h"

namespace dexel {

/// Keeps its keys in the order of the file.
using Json = nlohmann::ordered_json;

inline constexpr int kMaxJsonDepth = 200;
inline constexpr std::size_t kMaxJsonBytes = std::size_t{256} << 20;

/// Comments are allowed. Bad syntax, a repeated key and deep nesting are InputErrors that start
/// with `name`.
Json parse_json(std::string_view text, const std::string& name);

/// parse_json() of a file in any encoding that read_text() takes.
Json read_json(Context& context, const std::filesystem::path& path);

/// Throws an InputError, starting with `where`, unless `value` is an object with no other keys.
void check_keys(const Json& value, const std::vector<std::string_view>& known,
                const std::string& where);

}  // namespace dexel
