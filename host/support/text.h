#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace dexel {

/// ASCII letters only, whatever the locale.
std::string to_lower(std::string_view text);
std::string_view trim(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
bool is_utf8(std::string_view text);

/// A finite number with a decimal point, whatever the locale, that fills the trimmed text.
std::optional<double> parse_number(std::string_view text);

/// ` Did you mean "x"?` for the choice that is a few letters from `word`, or nothing.
std::string suggest(std::string_view word, const std::vector<std::string_view>& choices);

/// Safe as the content of an element or a quoted attribute in HTML, SVG and XML.
std::string escape_markup(std::string_view text);

std::string to_base64(std::string_view bytes);

}  // namespace dexel
