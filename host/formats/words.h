// Reads the line-based text formats: words and numbers, with errors that name the line.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "host/support/text.h"

namespace dexel {

inline bool is_space(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}

/// Compares without regard to ASCII case. `lower` must be in lower case.
bool is_keyword(std::string_view word, std::string_view lower);

/// The start of `text` in quotes, short and printable, for an error message.
std::string excerpt(std::string_view text);

/// For text from read_text(), whose lines all end with LF.
class WordReader {
 public:
  /// `source` names the file in errors. `comment`, if given, starts one that ends with the line.
  WordReader(std::string_view text, std::string source, char comment = '\0');

  /// Moves to the next line, blank or not. False at the end of the text.
  bool next_line();
  /// Moves to the next line that has a word.
  bool next_filled_line();

  /// What is left of the line, trimmed.
  std::string_view rest() const { return trim(line_); }
  /// The line's next word; empty at its end.
  std::string_view word();
  /// The next word, on this line or a later one; empty at the end of the text.
  std::string_view word_on_any_line();

  double number(std::string_view word) const;
  std::int64_t integer(std::string_view word) const;
  /// A number that is fit for a vertex.
  double coordinate(std::string_view word) const;
  double number() { return number(word()); }
  std::int64_t integer() { return integer(word()); }

  /// Throws an InputError that names the file and the current line.
  [[noreturn]] void fail(std::string_view what) const;

 private:
  [[noreturn]] void expected(std::string_view what, std::string_view found) const;

  std::string_view text_;
  std::string_view line_;
  std::string source_;
  char comment_;
  int line_number_ = 0;
};

}  // namespace dexel
