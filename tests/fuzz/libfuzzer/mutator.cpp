// Mutations that keep a text well-formed, so that most inputs get past its syntax and reach the
// code that gives it meaning. libFuzzer's own, which work on bytes, make up the rest.
#include <algorithm>
#include <array>
#include <cstdint>
#include <random>
#include <string>
#include <string_view>
#include <vector>

// NOLINTNEXTLINE: libFuzzer's name
extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t most);

namespace {

constexpr std::array kAwkwardNumbers{"0",           "-0",         "1",
                                     "-1",          "2",          "3",
                                     "0.5",         "90",         "180",
                                     "360",         "1000",       "99999",
                                     "1e-5",        "1e-9",       "1e-20",
                                     "1e-160",      "1e-308",     "5e-324",
                                     "1e9",         "-1e9",       "1e15",
                                     "1e20",        "1e38",       "1e160",
                                     "1.7e308",     "-1.7e308",   "2147483647",
                                     "-2147483648", "65536",      "inf",
                                     "nan",         "4294967296", "9223372036854775807"};
constexpr std::array kAwkwardValues{"[]", "{}", "\"\"", "null", "true", "0", "[[]]", "undef"};

struct Piece {
  std::size_t start;
  std::size_t size;
};

std::vector<Piece> numbers_in(std::string_view text) {
  std::vector<Piece> found;
  for (std::size_t at = text.find_first_of("-0123456789"); at != text.npos;) {
    const std::size_t end = std::min(text.find_first_not_of("0123456789.e", at + 1), text.size());
    found.push_back({at, end - at});
    at = text.find_first_of("-0123456789", end);
  }
  return found;
}

/// Strings in quotes, and what stands in matching brackets.
std::vector<Piece> values_in(std::string_view text) {
  std::vector<Piece> found;
  std::vector<std::size_t> open;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '"') {
      const std::size_t end = std::min(text.find('"', at + 1), text.size() - 1);
      found.push_back({at, end + 1 - at});
      at = end;
    } else if (text[at] == '[' || text[at] == '{') {
      open.push_back(at);
    } else if ((text[at] == ']' || text[at] == '}') && !open.empty()) {
      found.push_back({open.back(), at + 1 - open.back()});
      open.pop_back();
    }
  }
  return found;
}

std::vector<Piece> lines_in(std::string_view text) {
  std::vector<Piece> found;
  for (std::size_t at = 0; at < text.size(); at += found.back().size) {
    found.push_back({at, std::min(text.find('\n', at), text.size() - 1) + 1 - at});
  }
  return found;
}

/// Replaces one piece by an awkward one, or by another of its kind. False if there is none.
bool mutate_text(std::string& text, std::mt19937& random) {
  enum Kind { kNumber, kValue, kLine };
  const Kind kind = std::array{kNumber, kNumber, kNumber, kValue, kLine}[random() % 5];
  const auto pieces = std::array{numbers_in, values_in, lines_in}[kind](text);
  if (pieces.empty()) {
    return false;
  }
  const auto any_of = [&](const auto& list) { return list[random() % list.size()]; };
  const Piece replaced = any_of(pieces);
  const Piece other = any_of(pieces);
  std::string with = text.substr(other.start, other.size);
  if (kind == kLine) {
    with = random() % 2 == 0 ? "" : with + text.substr(replaced.start, replaced.size);
  } else if (random() % 3 != 0) {
    with = kind == kNumber ? any_of(kAwkwardNumbers) : any_of(kAwkwardValues);
  }
  text.replace(replaced.start, replaced.size, with);
  return true;
}

}  // namespace

// NOLINTNEXTLINE: libFuzzer's name
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,
                                               std::size_t most, unsigned seed) {
  std::mt19937 random(seed);
  std::string text(reinterpret_cast<const char*>(data), size);
  if (random() % 4 == 0 || !mutate_text(text, random) || text.empty() || text.size() > most) {
    return LLVMFuzzerMutate(data, size, most);
  }
  std::ranges::copy(text, data);
  return text.size();
}
