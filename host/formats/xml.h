// What the XML formats share.
#pragma once

#include <pugixml.hpp>

#include <string>
#include <string_view>
#include <vector>

namespace dexel {

/// A parsed document, with the text that it points into. External entities are never fetched.
class XmlDocument {
 public:
  /// Takes UTF-8, UTF-16 and Latin-1. `source` names the file in errors.
  XmlDocument(std::string bytes, const std::string& source);

  pugi::xml_node root() const { return document_.document_element(); }

 private:
  std::string bytes_;
  pugi::xml_document document_;
};

/// A name without its namespace prefix.
std::string_view local_name(std::string_view name);

/// The child elements with this local name.
std::vector<pugi::xml_node> children_named(pugi::xml_node parent, std::string_view name);

/// The value of the attribute with this local name, or nothing.
std::string_view attribute_named(pugi::xml_node element, std::string_view name);

}  // namespace dexel
