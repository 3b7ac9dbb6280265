#include "host/formats/xml.h"

#include <fmt/core.h>

#include <algorithm>

#include "host/geometry/limits.h"
#include "include/dexel/error.h"

namespace dexel {

XmlDocument::XmlDocument(std::string bytes, const std::string& source) : bytes_(std::move(bytes)) {
  // An element costs far more memory parsed than written.
  constexpr std::size_t kMaxTags = 40'000'000;
  require_at_most(static_cast<double>(std::ranges::count(bytes_, '<')), kMaxTags, "XML tags");
  const pugi::xml_parse_result result = document_.load_buffer_inplace(bytes_.data(), bytes_.size());
  if (result.status == pugi::status_out_of_memory) {
    throw std::bad_alloc();
  }
  if (!result) {
    throw InputError(
        fmt::format("{}: bad XML at byte {}: {}", source, result.offset, result.description()));
  }
}

std::string_view local_name(std::string_view name) {
  return name.substr(name.find(':') + 1);
}

std::vector<pugi::xml_node> children_named(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node child : parent.children()) {
    if (local_name(child.name()) == name) {
      found.push_back(child);
    }
  }
  return found;
}

std::string_view attribute_named(pugi::xml_node element, std::string_view name) {
  for (const pugi::xml_attribute attribute : element.attributes()) {
    if (local_name(attribute.name()) == name) {
      return attribute.value();
    }
  }
  return {};
}

}  // namespace dexel
