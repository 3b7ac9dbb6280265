// Checked access to the Gallery's JSON, in which lengths are centimetres.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "host/solid/vec.h"
#include "host/support/json.h"

namespace dexel::cad {

inline constexpr double kMmPerCm = 10;
inline constexpr double kMaxLengthMm = 1e7;

/// A value and its path. A missing key or a wrong type is an InputError that gives the path.
class JsonValue {
 public:
  explicit JsonValue(const Json& value, std::string path = {})
      : value_(&value), path_(std::move(path)) {}

  JsonValue operator[](const std::string& key) const;
  /// Nothing if the key is absent or null.
  std::optional<JsonValue> find(const std::string& key) const;
  std::vector<JsonValue> items() const;
  std::vector<std::pair<std::string, JsonValue>> members() const;

  /// The same value, with paths that start from it.
  JsonValue as_root() const { return JsonValue(*value_); }

  bool is_text() const;
  bool is_number() const;
  bool is_object() const;
  std::string text() const;
  bool boolean() const;
  double number() const;
  int integer() const;
  double length_mm() const;
  /// A missing z is 0 in both.
  Vec3 vector() const;
  Vec3 point_mm() const;

  std::string text_or_empty(const std::string& key) const;
  bool flag(const std::string& key, bool otherwise = false) const;

  [[noreturn]] void fail(const std::string& problem) const;

 private:
  void expect(bool holds, const char* kind) const;

  const Json* value_;
  std::string path_;
};

/// Owns a parsed file, so that its reader need not include the JSON library.
class JsonDocument {
 public:
  JsonDocument(Context& context, const std::filesystem::path& path);

  JsonValue root() const { return JsonValue(*json_); }

 private:
  std::shared_ptr<const Json> json_;
};

/// Rounded to 15 digits, so that a length that was read is written as it stood.
double to_centimetres(double millimetres);
Json point_json(Vec3 millimetres);
Json vector_json(Vec3 vector);
Json box_json(const Box& millimetres);

}  // namespace dexel::cad
