#include "host/formats/csg.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <optional>
#include <unordered_map>

#include "host/formats/words.h"
#include "host/geometry/limits.h"
#include "include/dexel/error.h"

namespace dexel {
namespace {

using CsgNodeId = std::uint32_t;

bool is_name_character(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' ||
         c == '$';
}

/// What makes two subtrees equal: the text from the name to the closing bracket, and the children.
struct Identity {
  std::string_view call;
  std::vector<CsgNodeId> children;

  bool operator==(const Identity&) const = default;
};

struct HashIdentity {
  std::size_t operator()(const Identity& identity) const {
    std::size_t hash = std::hash<std::string_view>()(identity.call);
    for (const CsgNodeId child : identity.children) {
      hash = (hash ^ child) * 0x9e3779b97f4a7c15U + 1;
    }
    return hash;
  }
};

class CsgParser {
 public:
  CsgParser(std::string_view text, const std::string& source) : text_(text), source_(source) {}

  CsgTree parse() && {
    // Open nodes are kept on a stack of our own, so deep nesting cannot overflow the real one.
    open_.emplace_back().node = {"group", {}, {}, 1};
    while (peek() != '\0' || position_ < text_.size()) {
      if (accept(';')) {
        continue;
      }
      if (open_.size() > 1 && open_.back().braced && accept('}')) {
        close_node();
      } else {
        open_node();
      }
    }
    if (open_.size() > 1) {
      fail(fmt::format("the file ends inside {}() of line {}; it may be cut short",
                       open_.back().node.name, open_.back().node.line));
    }
    if (only_) {
      open_.back().node.children = {*only_};
    }
    tree_.root = intern(std::move(open_.back()));
    return std::move(tree_);
  }

 private:
  struct OpenNode {
    CsgNode node;
    std::string_view call;
    bool braced = true;
    bool skipped = false;
    bool only = false;
  };

  int line() {
    const std::string_view passed = text_.substr(counted_, position_ - counted_);
    line_ += static_cast<int>(std::ranges::count(passed, '\n'));
    counted_ = position_;
    return line_;
  }

  [[noreturn]] void fail(std::string_view what) {
    throw InputError(fmt::format("{}:{}: {}", source_, line(), what));
  }

  [[noreturn]] void expected(std::string_view what) {
    if (position_ >= text_.size()) {
      fail(fmt::format("expected {}, but the file ends; it may be cut short", what));
    }
    fail(fmt::format("expected {}, found {}", what, excerpt(text_.substr(position_))));
  }

  /// The next character that is neither space nor comment.
  char peek() {
    while (position_ < text_.size()) {
      const char c = text_[position_];
      if (is_space(c)) {
        ++position_;
      } else if (c == '/' && text_.substr(position_, 2) == "//") {
        position_ = std::min(text_.find('\n', position_), text_.size());
      } else if (c == '/' && text_.substr(position_, 2) == "/*") {
        const std::size_t end = text_.find("*/", position_ + 2);
        if (end == std::string_view::npos) {
          fail("this comment never ends");
        }
        position_ = end + 2;
      } else {
        return c;
      }
    }
    return '\0';
  }

  bool accept(char c) {
    if (peek() != c) {
      return false;
    }
    ++position_;
    return true;
  }

  std::string_view name() {
    peek();
    const std::size_t start = position_;
    while (position_ < text_.size() && is_name_character(text_[position_])) {
      ++position_;
    }
    return text_.substr(start, position_ - start);
  }

  void open_node() {
    OpenNode open;
    for (char c = peek(); c == '%' || c == '#' || c == '*' || c == '!'; c = peek()) {
      open.skipped |= c == '%' || c == '*';
      open.only |= c == '!';
      ++position_;
    }
    const std::size_t start = position_;
    open.node.line = line();
    open.node.name = name();
    if (open.node.name.empty()) {
      expected("a node such as cube(...)");
    }
    if (!accept('(')) {
      expected(fmt::format("'(' after '{}'", open.node.name));
    }
    while (!accept(')')) {
      open.node.arguments.push_back(argument(open.node.name == "text"));
      if (!accept(',') && peek() != ')') {
        expected("',' or ')'");
      }
    }
    open.call = text_.substr(start, position_ - start);
    open.braced = accept('{');
    if (open_.size() > kMaxNesting) {
      fail(fmt::format("nodes are nested more than {} deep, which is the limit", kMaxNesting));
    }
    open_.push_back(std::move(open));
    if (!open_.back().braced && accept(';')) {
      close_node();
    }
  }

  /// Closes the innermost node, and those around it that take one child without braces.
  void close_node() {
    do {
      OpenNode open = std::move(open_.back());
      open_.pop_back();
      if (open.skipped) {
        continue;
      }
      const bool only = open.only;
      open_.back().node.children.push_back(intern(std::move(open)));
      if (only && !only_) {
        only_ = open_.back().node.children.back();
      }
    } while (!open_.back().braced);
  }

  CsgNodeId intern(OpenNode open) {
    const auto [entry, added] = known_.try_emplace({open.call, open.node.children},
                                                   static_cast<CsgNodeId>(tree_.nodes.size()));
    if (added) {
      tree_.nodes.push_back(std::move(open.node));
    }
    return entry->second;
  }

  CsgArgument argument(bool of_text_node) {
    const std::size_t start = position_;
    const std::string_view key = name();
    if (key.empty() || !accept('=')) {
      position_ = start;
      return {{}, value(0)};
    }
    if (of_text_node && peek() == '"') {
      if (key == "text") {
        return {key, verbatim_up_to("\", size = ")};
      }
      if (key == "font") {
        return {key, verbatim_up_to("\", direction = ")};
      }
    }
    return {key, value(0)};
  }

  /// OpenSCAD writes a text node's words and font with no escapes, even for quotes and line
  /// breaks, so only the argument that follows shows where they end.
  CsgValue verbatim_up_to(std::string_view follower) {
    const std::size_t end = text_.find(follower, position_ + 1);
    if (end == std::string_view::npos) {
      return value(0);
    }
    const std::string_view words = text_.substr(position_ + 1, end - position_ - 1);
    if (words.find("text(text") != std::string_view::npos) {
      return value(0);
    }
    position_ = end + 1;
    return {CsgValue::Kind::kText, 0, std::string(words), {}};
  }

  CsgValue value(int depth) {
    if (accept('[')) {
      return list(depth);
    }
    if (accept('"')) {
      return quoted();
    }
    accept('+');
    CsgValue result;
    const char* const first = text_.data() + position_;
    const auto [end, error] = std::from_chars(first, text_.data() + text_.size(), result.number);
    if (error == std::errc()) {
      position_ += static_cast<std::size_t>(end - first);
      result.kind = CsgValue::Kind::kNumber;
      return result;
    }
    const std::string_view word = name();
    if (word == "undef") {
      return result;
    }
    if (word == "true" || word == "false") {
      return {CsgValue::Kind::kBoolean, word == "true" ? 1.0 : 0.0, {}, {}};
    }
    if (position_ < text_.size()) {
      position_ -= word.size();
    }
    expected("a number, list or string (a file with expressions must be named .scad)");
  }

  CsgValue list(int depth) {
    constexpr int kMaxListDepth = 16;
    if (depth == kMaxListDepth) {
      fail("lists are nested too deeply");
    }
    CsgValue result{CsgValue::Kind::kList, 0, {}, {}};
    result.items.reserve(4);
    while (!accept(']')) {
      result.items.push_back(value(depth + 1));
      if (!accept(',') && peek() != ']') {
        expected("',' or ']'");
      }
    }
    return result;
  }

  CsgValue quoted() {
    CsgValue result{CsgValue::Kind::kText, 0, {}, {}};
    for (std::size_t i = position_; i < text_.size(); ++i) {
      char c = text_[i];
      if (c == '"') {
        position_ = i + 1;
        return result;
      }
      if (c == '\\' && i + 1 < text_.size()) {
        const std::size_t escape = std::string_view("\\\"ntr").find(text_[i + 1]);
        if (escape != std::string_view::npos) {
          c = "\\\"\n\t\r"[escape];
          ++i;
        }
      }
      result.text += c;
    }
    fail("this string never ends; the file may be cut short");
  }

  std::string_view text_;
  const std::string& source_;
  std::size_t position_ = 0;
  std::size_t counted_ = 0;  ///< `line_` is the line of this position.
  int line_ = 1;
  std::vector<OpenNode> open_;
  std::optional<CsgNodeId> only_;
  std::unordered_map<Identity, CsgNodeId, HashIdentity> known_;
  CsgTree tree_;
};

}  // namespace

CsgTree parse_csg(std::string_view text, const std::string& source) {
  return CsgParser(text, source).parse();
}

}  // namespace dexel
