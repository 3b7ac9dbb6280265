#include "tests/emulator/ptx/syntax.h"

#include <algorithm>
#include <bit>
#include <cctype>
#include <charconv>
#include <string>

#include "tests/emulator/fault.h"

namespace dexel::emulator {
namespace {

std::uint64_t parse_integer(std::string_view text, int base = 10) {
  if (text.starts_with("0x") || text.starts_with("0X")) {
    text.remove_prefix(2);
    base = 16;
  }
  if (text.ends_with('U')) {
    text.remove_suffix(1);
  }
  std::uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base);
  if (error != std::errc{} || end != text.data() + text.size()) {
    throw Fault("cannot read the PTX number '" + std::string(text) + "'");
  }
  return value;
}

class Tokens {
 public:
  explicit Tokens(std::string_view text) : text_(text) { next(); }

  std::string_view peek() const { return token_; }

  std::string_view next() {
    const std::string_view taken = token_;
    skip_blanks();
    const std::size_t start = at_;
    while (at_ < text_.size() && (is_word(text_[at_]) || ahead("::"))) {
      // An opcode is one token with its modifiers, but `.reg.b32` is two directives.
      if (at_ > start && text_[at_] == '.' && text_[start] == '.') {
        break;
      }
      at_ += ahead("::") ? 2 : 1;
    }
    if (at_ == start && at_ < text_.size()) {
      if (text_[at_++] == '"') {
        skip_past("\"");
      }
    }
    token_ = text_.substr(start, at_ - start);
    return taken;
  }

  bool accept(std::string_view token) {
    if (token_ != token) {
      return false;
    }
    next();
    return true;
  }

  void expect(std::string_view token) {
    if (accept(token)) {
      return;
    }
    throw Fault("expected '" + std::string(token) + "' in the PTX before '" + std::string(token_) +
                std::string(text_.substr(at_, 40)) + "'");
  }

  /// Takes everything from the current opening brace to its partner.
  std::string_view braces() {
    const std::size_t start = at_ - 1;
    for (int depth = 1; depth > 0 && at_ < text_.size(); ++at_) {
      depth += static_cast<int>(text_[at_] == '{') - static_cast<int>(text_[at_] == '}');
    }
    const std::string_view inside = text_.substr(start, at_ - start);
    next();
    return inside;
  }

 private:
  static bool is_word(char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || c == '$' || c == '%' ||
           c == '.';
  }

  bool ahead(std::string_view text) const { return text_.substr(at_).starts_with(text); }

  void skip_past(std::string_view end) {
    at_ = std::min(text_.find(end, at_), text_.size() - end.size()) + end.size();
  }

  void skip_blanks() {
    while (at_ < text_.size()) {
      if (text_[at_] <= ' ') {
        ++at_;
      } else if (ahead("//") || ahead(".loc\t") || ahead(".loc ") || ahead(".file")) {
        skip_past("\n");
      } else if (ahead("/*")) {
        skip_past("*/");
      } else {
        return;
      }
    }
  }

  std::string_view text_;
  std::string_view token_;
  std::size_t at_ = 0;
};

Operand parse_operand(Tokens& tokens);

std::vector<Operand> parse_operands(Tokens& tokens, std::string_view end) {
  std::vector<Operand> operands;
  if (tokens.accept(end)) {
    return operands;
  }
  do {
    operands.push_back(parse_operand(tokens));
  } while (tokens.accept(","));
  tokens.expect(end);
  return operands;
}

Operand parse_operand(Tokens& tokens) {
  Operand operand;
  if (tokens.accept("{")) {
    operand.items = parse_operands(tokens, "}");
  } else if (tokens.accept("(")) {
    operand.items = parse_operands(tokens, ")");
  } else if (tokens.accept("[")) {
    operand = parse_operand(tokens);
    tokens.expect("]");
  } else if (tokens.accept("generic")) {
    operand = parse_operand(tokens).items.at(0);
  } else {
    operand.negated = tokens.accept("!") || tokens.accept("-");
    operand.text = tokens.next();
  }
  if (tokens.accept("+")) {
    operand.offset = std::bit_cast<std::int64_t>(parse_operand(tokens).bits({}));
  }
  if (!tokens.accept("|")) {
    return operand;
  }
  Operand pair;
  pair.items = {operand, parse_operand(tokens)};
  return pair;
}

/// Reads the directives that stand before a variable's name.
Variable parse_attributes(Tokens& tokens) {
  Variable variable;
  std::size_t width = 1;
  while (tokens.peek().starts_with('.')) {
    const std::string_view word = tokens.next().substr(1);
    if (word == "align") {
      variable.alignment = parse_integer(tokens.next());
    } else if (word == "v2" || word == "v4") {
      width = parse_integer(word.substr(1));
    } else if (const auto type = parse_type(word)) {
      variable.type = *type;
    } else if (const auto space = parse_space(word); space && variable.space == Space::kGeneric) {
      variable.space = *space;
    }
  }
  variable.bytes = width * variable.type.bytes();
  variable.alignment = std::max(variable.alignment, variable.bytes);
  return variable;
}

Variable parse_declarator(Tokens& tokens, Variable variable) {
  variable.name = tokens.next();
  if (tokens.accept("<")) {
    variable.range = static_cast<int>(parse_integer(tokens.next()));
    tokens.expect(">");
  }
  while (tokens.accept("[")) {
    variable.bytes *= tokens.peek() == "]" ? 0 : parse_integer(tokens.next());
    tokens.expect("]");
  }
  if (tokens.accept("=")) {
    const Operand value = parse_operand(tokens);
    variable.initializer = value.text.empty() ? value.items : std::vector{value};
  }
  return variable;
}

std::vector<Variable> parse_parameters(Tokens& tokens) {
  std::vector<Variable> parameters;
  if (!tokens.accept("(") || tokens.accept(")")) {
    return parameters;
  }
  do {
    parameters.push_back(parse_declarator(tokens, parse_attributes(tokens)));
  } while (tokens.accept(","));
  tokens.expect(")");
  return parameters;
}

void parse_function(Tokens& tokens, Module& module) {
  Function function;
  function.results = parse_parameters(tokens);
  const std::string_view name = tokens.next();
  function.parameters = parse_parameters(tokens);
  while (!tokens.peek().empty() && tokens.peek() != "{" && tokens.peek() != ";") {
    if (tokens.next() != ".maxntid") {
      continue;
    }
    function.max_threads = parse_integer(tokens.next());
    while (tokens.accept(",")) {
      function.max_threads *= parse_integer(tokens.next());
    }
  }
  if (tokens.peek() == "{") {
    function.body = tokens.braces();
  }
  if (module.functions[name].body.empty()) {
    module.functions[name] = function;
  }
}

Statement parse_instruction(Tokens& tokens) {
  Statement statement;
  if (tokens.accept("@")) {
    statement.guard = parse_operand(tokens);
  }
  statement.name = tokens.next();
  if (tokens.accept(":")) {
    statement.kind = Statement::Kind::kLabel;
  } else {
    statement.operands = parse_operands(tokens, ";");
  }
  return statement;
}

bool is_space(std::string_view token) {
  return token.starts_with('.') && parse_space(token.substr(1)).has_value();
}

}  // namespace

std::uint64_t Operand::bits(Type type) const {
  const bool is_single = text.starts_with("0f") || text.starts_with("0F");
  const bool is_double = text.starts_with("0d") || text.starts_with("0D");
  if (is_single || (is_double && type.bits != 32)) {
    return parse_integer(text.substr(2), 16);
  }
  if (!is_double && type.kind != 'f') {
    return negated ? -parse_integer(text) : parse_integer(text);
  }
  const double size = is_double ? std::bit_cast<double>(parse_integer(text.substr(2), 16))
                                : std::stod(std::string(text));
  const double value = negated ? -size : size;
  return type.bits == 32 ? std::bit_cast<std::uint32_t>(static_cast<float>(value))
                         : std::bit_cast<std::uint64_t>(value);
}

std::optional<Type> parse_type(std::string_view word) {
  if (word == "pred") {
    return Type{'p', 1};
  }
  if (word.empty() || std::string_view("busf").find(word[0]) == std::string_view::npos) {
    return {};
  }
  const std::string_view bits = word.substr(1);
  const bool is_narrow = word[0] != 'f' && (bits == "8" || bits == "16");
  if (!is_narrow && bits != "32" && bits != "64") {
    return {};
  }
  return Type{word[0], static_cast<int>(parse_integer(bits))};
}

std::optional<Space> parse_space(std::string_view word) {
  if (word == "global" || word == "const") {
    return Space::kGlobal;
  }
  if (word == "shared") {
    return Space::kShared;
  }
  if (word == "local") {
    return Space::kLocal;
  }
  if (word == "param") {
    return Space::kParam;
  }
  if (word == "reg") {
    return Space::kRegister;
  }
  return {};
}

Module parse_module(std::string_view text) {
  Module module;
  Tokens tokens(text);
  while (!tokens.peek().empty()) {
    if (tokens.accept(".target")) {
      module.target = std::stoi(std::string(tokens.next().substr(3)));
    } else if (tokens.accept(".entry") || tokens.accept(".func")) {
      parse_function(tokens, module);
    } else if (is_space(tokens.peek())) {
      const Variable variable = parse_declarator(tokens, parse_attributes(tokens));
      module.variables[variable.name] = variable;
    } else if (tokens.peek() == "{") {
      tokens.braces();  // A section of debugging data.
    } else {
      tokens.next();
    }
  }
  return module;
}

std::vector<Statement> parse_body(std::string_view body) {
  std::vector<Statement> statements;
  Tokens tokens(body);
  while (!tokens.peek().empty()) {
    if (tokens.accept(";")) {
      continue;
    }
    if (tokens.accept("{")) {
      statements.emplace_back().kind = Statement::Kind::kOpenScope;
    } else if (tokens.accept("}")) {
      statements.emplace_back().kind = Statement::Kind::kCloseScope;
    } else if (tokens.accept(".pragma")) {
      parse_operands(tokens, ";");
    } else if (is_space(tokens.peek())) {
      const Variable attributes = parse_attributes(tokens);
      do {
        statements.emplace_back().kind = Statement::Kind::kVariable;
        statements.back().variable = parse_declarator(tokens, attributes);
      } while (tokens.accept(","));
    } else {
      statements.push_back(parse_instruction(tokens));
    }
  }
  return statements;
}

}  // namespace dexel::emulator
