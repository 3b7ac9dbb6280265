#include "host/plan/read/field.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <cmath>

#include "host/support/text.h"

namespace dexel::plan {

Field::Field(Context& context, const std::filesystem::path& path)
    : document_(std::make_shared<const Json>(read_json(context, path))),
      value_(document_.get()),
      where_(path.string()) {}

Field::Field(const Field& parent, const Json& value, const std::string& step)
    : document_(parent.document_), value_(&value), where_(parent.where_ + step) {}

void Field::refuse(const std::string& complaint) const {
  throw InputError(fmt::format("{}: {}", where_, complaint));
}

std::optional<Field> Field::find(const std::string& key) const {
  if (!value_->is_object()) {
    refuse(fmt::format("expected an object, not {}", value_->type_name()));
  }
  const auto found = value_->find(key);
  if (found == value_->end() || found->is_null()) {
    return std::nullopt;
  }
  return Field(*this, *found, (value_ == document_.get() ? ": " : ".") + key);
}

Field Field::at(const std::string& key) const {
  std::optional<Field> found = find(key);
  if (!found) {
    refuse(fmt::format("\"{}\" is missing", key));
  }
  return std::move(*found);
}

void Field::allow_only(const std::vector<std::string_view>& keys) const {
  check_keys(*value_, keys, where_);
}

void Field::check_version() const {
  if (const std::optional<Field> version = find("version"); version && version->number() != 1) {
    version->refuse("this program reads version 1");
  }
}

std::vector<Field> Field::items() const {
  if (!value_->is_array()) {
    refuse(fmt::format("expected a list, not {}", value_->type_name()));
  }
  std::vector<Field> fields;
  for (const Json& item : *value_) {
    fields.push_back(Field(*this, item, fmt::format("[{}]", fields.size())));
  }
  return fields;
}

std::vector<Field> Field::items(std::size_t count) const {
  std::vector<Field> fields = items();
  if (fields.size() != count) {
    refuse(fmt::format("expected {} values, not {}", count, fields.size()));
  }
  return fields;
}

bool Field::is_text() const {
  return value_->is_string();
}

std::string Field::text() const {
  if (!is_text() && !value_->is_number_integer()) {
    refuse(fmt::format("expected a text, not {}", value_->type_name()));
  }
  return is_text() ? value_->get<std::string>() : std::to_string(value_->get<std::int64_t>());
}

bool Field::boolean() const {
  if (!value_->is_boolean()) {
    refuse(fmt::format("expected true or false, not {}", value_->type_name()));
  }
  return value_->get<bool>();
}

double Field::number(double least, double most) const {
  const std::optional<double> value = value_->is_number()
                                          ? value_->get<double>()
                                          : (is_text() ? parse_number(text()) : std::nullopt);
  if (!value) {
    refuse(fmt::format("expected a number, not {}", value_->type_name()));
  }
  if (!(*value >= least && *value <= most)) {
    refuse(fmt::format("{:g} is not between {:g} and {:g}", *value, least, most));
  }
  return *value;
}

int Field::whole_number(int least, int most) const {
  const double value = number(least, most);
  if (value != std::floor(value)) {
    refuse(fmt::format("{:g} is not a whole number", value));
  }
  return static_cast<int>(value);
}

Length Field::length(Unit unit) const {
  if (is_text()) {
    return require_length(text(), unit, where_);
  }
  return std::llround(number(0, in_unit(kMaxLength, unit)) * static_cast<double>(size_of(unit)));
}

Length Field::coordinate(Unit unit) const {
  if (is_text()) {
    return text().starts_with('-') ? -require_length(text().substr(1), unit, where_) : length(unit);
  }
  const double limit = in_unit(kMaxLength, unit);
  return std::llround(number(-limit, limit) * static_cast<double>(size_of(unit)));
}

Unit Field::unit() const {
  const std::optional<Unit> named = parse_unit(text());
  if (!named) {
    refuse(fmt::format("\"{}\" is none of mm, cm, m, in and ft", text()));
  }
  return *named;
}

}  // namespace dexel::plan
