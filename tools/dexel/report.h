#pragma once

#include <concepts>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "host/support/json.h"
#include "include/dexel/array.h"

namespace dexel::cli {

/// A program that runs the command through the library, and takes results in memory.
struct Caller {
  std::map<std::string, AnyArray> arrays;
  std::function<void(int index, Array<std::uint8_t> image)> on_layer;
};

/// What a command found: keys for --json, and lines for a person.
class Report {
 public:
  /// Lines that notice() prints at once are dropped when `quiet`.
  explicit Report(bool quiet, Caller* caller = nullptr);
  Report(const Report&) = delete;
  Report& operator=(const Report&) = delete;
  ~Report();

  void set(const std::string& key, bool value);
  void set(const std::string& key, double value);
  void set(const std::string& key, const std::string& value);
  void set(const std::string& key, const char* value) { set(key, std::string(value)); }
  void set(const std::string& key, const std::vector<double>& values);
  template <std::integral T>
  void set(const std::string& key, T value) {
    set_whole_number(key, static_cast<std::int64_t>(value));
  }
  void set_json(const std::string& key, const Json& value);

  /// A line for standard output, shown at the end unless --json or --quiet is given.
  void say(const std::string& line);
  /// A line for standard error, shown now: for a command that keeps running, such as a server.
  void notice(const std::string& line) const;

  /// Null on the command line.
  Caller* caller() const { return caller_; }

  const std::string& text() const { return text_; }
  /// The keys, with those that every command reports.
  std::string json(const Context& context, double seconds) const;

 private:
  void set_whole_number(const std::string& key, std::int64_t value);

  bool quiet_;
  Caller* caller_;
  std::unique_ptr<Json> keys_;
  std::string text_;
};

/// Replaces the control characters with which a name from a file could steer the terminal.
std::string printable(std::string text);

}  // namespace dexel::cli
