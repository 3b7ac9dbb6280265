// The first stage: PTX text becomes statements. Every view points into the fat binary.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace dexel::emulator {

enum class Space : std::uint8_t { kGeneric, kGlobal, kShared, kLocal, kParam, kRegister };

struct Type {
  char kind = 'b';  ///< b, u, s, f, or p for a predicate
  int bits = 0;

  std::size_t bytes() const { return static_cast<std::size_t>(bits) / 8; }
};

struct Operand {
  std::string_view text;       ///< A name or a number; empty for a list
  bool negated = false;        ///< `!p` or `-1`
  std::int64_t offset = 0;     ///< `[name+4]`
  std::vector<Operand> items;  ///< `{a, b}`, `(a, b)` or `a|p`

  bool is_number() const { return !text.empty() && text[0] >= '0' && text[0] <= '9'; }
  /// The bits of a number that an instruction of this type reads.
  std::uint64_t bits(Type type) const;
};

struct Variable {
  std::string_view name;
  Space space = Space::kGeneric;
  Type type;
  std::size_t alignment = 1;
  std::size_t bytes = 0;  ///< 0 for an array without a size
  int range = 0;          ///< `%r<range>`
  std::vector<Operand> initializer;
};

struct Statement {
  enum class Kind : std::uint8_t { kInstruction, kLabel, kVariable, kOpenScope, kCloseScope };

  Kind kind = Kind::kInstruction;
  std::string_view name;  ///< The opcode or the label
  Operand guard;
  std::vector<Operand> operands;
  Variable variable;
};

struct Function {
  std::vector<Variable> results;
  std::vector<Variable> parameters;
  std::uint64_t max_threads = 1024;
  std::string_view body;  ///< With its braces; empty for a declaration
};

struct Module {
  int target = 0;  ///< 75 for sm_75
  std::unordered_map<std::string_view, Function> functions;
  std::unordered_map<std::string_view, Variable> variables;
};

/// Reads "f32", "pred" and the like.
std::optional<Type> parse_type(std::string_view word);
std::optional<Space> parse_space(std::string_view word);

/// Indexes a module and leaves the bodies unread, since a run launches few of its kernels.
Module parse_module(std::string_view text);
std::vector<Statement> parse_body(std::string_view body);

}  // namespace dexel::emulator
