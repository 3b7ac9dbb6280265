#include "host/sequence/json_value.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <charconv>

#include "host/sequence/text.h"

namespace dexel::cad {

void JsonValue::fail(const std::string& problem) const {
  throw InputError(path_.empty() ? problem : fmt::format("{}: {}", path_, problem));
}

void JsonValue::expect(bool holds, const char* kind) const {
  if (!holds) {
    fail(fmt::format("expected {}, found {}", kind, value_->type_name()));
  }
}

std::optional<JsonValue> JsonValue::find(const std::string& key) const {
  expect(value_->is_object(), "an object");
  const auto found = value_->find(key);
  if (found == value_->end() || found->is_null()) {
    return std::nullopt;
  }
  return JsonValue(*found, path_.empty() ? key : path_ + "." + key);
}

JsonValue JsonValue::operator[](const std::string& key) const {
  std::optional<JsonValue> found = find(key);
  if (!found) {
    fail(fmt::format("{} is missing", quoted_text(key)));
  }
  return std::move(*found);
}

std::vector<JsonValue> JsonValue::items() const {
  expect(value_->is_array(), "a list");
  std::vector<JsonValue> all;
  for (const Json& item : *value_) {
    all.emplace_back(item, fmt::format("{}[{}]", path_, all.size()));
  }
  return all;
}

std::vector<std::pair<std::string, JsonValue>> JsonValue::members() const {
  expect(value_->is_object(), "an object");
  std::vector<std::pair<std::string, JsonValue>> all;
  for (const auto& [key, value] : value_->get_ref<const Json::object_t&>()) {
    all.emplace_back(key, JsonValue(value, fmt::format("{}[{}]", path_, quoted_text(key))));
  }
  return all;
}

bool JsonValue::is_text() const {
  return value_->is_string();
}

bool JsonValue::is_number() const {
  return value_->is_number();
}

bool JsonValue::is_object() const {
  return value_->is_object();
}

std::string JsonValue::text() const {
  expect(value_->is_string(), "a string");
  return value_->get_ref<const std::string&>();
}

bool JsonValue::boolean() const {
  expect(value_->is_boolean(), "true or false");
  return value_->get<bool>();
}

double JsonValue::number() const {
  expect(value_->is_number(), "a number");
  return value_->get<double>();
}

int JsonValue::integer() const {
  const double value = number();
  if (value != std::floor(value) || std::abs(value) > 1e9) {
    fail(fmt::format("expected a whole number, found {}", value));
  }
  return static_cast<int>(value);
}

double JsonValue::length_mm() const {
  const double millimetres = number() * kMmPerCm;
  if (!(std::abs(millimetres) <= kMaxLengthMm)) {
    fail(fmt::format("{} cm is past the limit of {:.0f} cm", number(), kMaxLengthMm / kMmPerCm));
  }
  return millimetres;
}

Vec3 JsonValue::vector() const {
  const std::optional<JsonValue> z = find("z");
  return {(*this)["x"].number(), (*this)["y"].number(), z ? z->number() : 0};
}

Vec3 JsonValue::point_mm() const {
  const std::optional<JsonValue> z = find("z");
  return {(*this)["x"].length_mm(), (*this)["y"].length_mm(), z ? z->length_mm() : 0};
}

std::string JsonValue::text_or_empty(const std::string& key) const {
  const std::optional<JsonValue> found = find(key);
  return found ? found->text() : std::string();
}

bool JsonValue::flag(const std::string& key, bool otherwise) const {
  const std::optional<JsonValue> found = find(key);
  return found ? found->boolean() : otherwise;
}

JsonDocument::JsonDocument(Context& context, const std::filesystem::path& path)
    : json_(std::make_shared<const Json>(read_json(context, path))) {}

double to_centimetres(double millimetres) {
  std::array<char, 32> digits{};
  const char* end = std::to_chars(digits.data(), digits.data() + digits.size(),
                                  millimetres / kMmPerCm, std::chars_format::scientific, 14)
                        .ptr;
  double centimetres = 0;
  std::from_chars(digits.data(), end, centimetres);
  return centimetres + 0.0;  // Adding zero turns -0 into 0.
}

Json point_json(Vec3 millimetres) {
  Json point;
  point["type"] = "Point3D";
  point["x"] = to_centimetres(millimetres.x);
  point["y"] = to_centimetres(millimetres.y);
  point["z"] = to_centimetres(millimetres.z);
  return point;
}

Json vector_json(Vec3 vector) {
  Json json;
  json["type"] = "Vector3D";
  json["x"] = vector.x + 0.0;
  json["y"] = vector.y + 0.0;
  json["z"] = vector.z + 0.0;
  json["length"] = length(vector);
  return json;
}

Json box_json(const Box& millimetres) {
  Json box;
  box["type"] = "BoundingBox3D";
  box["max_point"] = point_json(millimetres.empty() ? Vec3{} : millimetres.max);
  box["min_point"] = point_json(millimetres.empty() ? Vec3{} : millimetres.min);
  return box;
}

}  // namespace dexel::cad
