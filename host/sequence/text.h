// Names and numbers as they appear in messages, scripts and ids.
#pragma once

#include <string>
#include <string_view>

namespace dexel::cad {

/// In double quotes, on one line, and cut to a readable length. It is safe in a line comment.
std::string quoted_text(std::string_view text);

/// A length for a script. Single-precision noise is dropped: 40.0000006 gives "40".
std::string script_length(double millimetres);

/// Any other number for a script, to twelve decimals without trailing zeros.
std::string script_number(double value);

/// A 36-character UUID that depends only on `key`.
std::string uuid_of(std::string_view key);

}  // namespace dexel::cad
