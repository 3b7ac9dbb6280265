// A value in a JSON file that knows its own place, for messages. It also keeps the JSON library's
// header, which is slow to compile, in one file.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/plan/job/length.h"
#include "host/support/json.h"

namespace dexel::plan {

/// Every accessor throws an InputError if the value is of another type.
class Field {
 public:
  Field(Context& context, const std::filesystem::path& path);

  /// Nothing if the key is missing or null.
  std::optional<Field> find(const std::string& key) const;
  Field at(const std::string& key) const;
  void allow_only(const std::vector<std::string_view>& keys) const;
  /// Refuses a "version" other than 1.
  void check_version() const;
  std::vector<Field> items() const;
  std::vector<Field> items(std::size_t count) const;

  bool is_text() const;
  std::string text() const;
  bool boolean() const;
  double number(double least = -1e15, double most = 1e15) const;
  int whole_number(int least, int most) const;
  /// A number in `unit`, or a text such as "3/4 in".
  Length length(Unit unit) const;
  /// The same, but it may be negative.
  Length coordinate(Unit unit) const;
  Unit unit() const;

  const std::string& where() const { return where_; }
  [[noreturn]] void refuse(const std::string& complaint) const;

 private:
  Field(const Field& parent, const Json& value, const std::string& step);

  std::shared_ptr<const Json> document_;
  const Json* value_;
  std::string where_;
};

}  // namespace dexel::plan
