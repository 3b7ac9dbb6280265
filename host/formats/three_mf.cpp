#include "host/formats/three_mf.h"

#include <fmt/core.h>

#include <charconv>
#include <map>
#include <utility>

#include "host/formats/words.h"
#include "host/formats/xml.h"
#include "host/formats/zip_reader.h"
#include "host/geometry/limits.h"
#include "host/geometry/repair.h"

namespace dexel {
namespace {

pugi::xml_node child_named(pugi::xml_node parent, std::string_view name) {
  const std::vector<pugi::xml_node> found = children_named(parent, name);
  return found.empty() ? pugi::xml_node() : found[0];
}

double number_attribute(pugi::xml_node element, const char* name) {
  const std::string_view text = element.attribute(name).value();
  if (const std::optional<double> value = parse_number(text)) {
    return *value;
  }
  throw InputError(fmt::format("<{}> has {} for {}, which is not a number", element.name(),
                               excerpt(text), name));
}

Id index_attribute(pugi::xml_node element, const char* name, std::size_t count) {
  const double index = number_attribute(element, name);
  if (index < 0 || index >= static_cast<double>(count) || index != std::floor(index)) {
    throw InputError(
        fmt::format("<{}> has {}=\"{}\", but there are {}", element.name(), name, index, count));
  }
  return static_cast<Id>(index);
}

/// Twelve numbers: the images of the three axes, then of the origin.
Affine transform_attribute(pugi::xml_node element) {
  const std::string_view text = trim(element.attribute("transform").value());
  if (text.empty()) {
    return {};
  }
  std::array<Vec3, 4> columns;
  WordReader reader(text, "transform");
  for (int i = 0; i < 12; ++i) {
    const std::optional<double> value = parse_number(reader.word_on_any_line());
    if (!value) {
      throw InputError(fmt::format("the transform {} is not twelve numbers", excerpt(text)));
    }
    columns[i / 3][i % 3] = *value;
  }
  return Affine::frame(columns[0], columns[1], columns[2], columns[3]);
}

double unit_in_mm(std::string_view unit) {
  const std::map<std::string_view, double> units{
      {"", 1},        {"micron", 1e-3}, {"millimeter", 1}, {"centimeter", 10},
      {"inch", 25.4}, {"foot", 304.8},  {"meter", 1000}};
  const auto found = units.find(to_lower(unit));
  if (found == units.end()) {
    throw InputError(fmt::format("unknown unit {}", excerpt(unit)));
  }
  return found->second;
}

/// An extension that the file calls required changes the shape, so it may not be skipped.
void check_extensions(pugi::xml_node model) {
  for (const std::string_view prefix : split(model.attribute("requiredextensions").value(), ' ')) {
    const std::string_view uri = model.attribute(fmt::format("xmlns:{}", prefix).c_str()).value();
    const auto is = [&](std::string_view name) { return uri.find(name) != std::string_view::npos; };
    if (!prefix.empty() && !is("/production/") && !is("/material/") && !is("/slice/")) {
      throw InputError(fmt::format("the required extension {} ({}) is not supported", prefix, uri));
    }
  }
}

Mesh read_mesh_element(pugi::xml_node element) {
  Mesh mesh;
  for (const pugi::xml_node v : children_named(child_named(element, "vertices"), "vertex")) {
    mesh.vertices.push_back(
        {number_attribute(v, "x"), number_attribute(v, "y"), number_attribute(v, "z")});
  }
  const std::size_t count = mesh.vertices.size();
  for (const pugi::xml_node t : children_named(child_named(element, "triangles"), "triangle")) {
    mesh.triangles.push_back({index_attribute(t, "v1", count), index_attribute(t, "v2", count),
                              index_attribute(t, "v3", count)});
  }
  return mesh;
}

/// "#RRGGBB" or "#RRGGBBAA".
std::optional<Color> parse_color(std::string_view text) {
  std::uint32_t rgba = 0;
  if ((text.size() != 7 && text.size() != 9) ||
      std::from_chars(text.data() + 1, text.data() + text.size(), rgba, 16).ec != std::errc()) {
    return std::nullopt;
  }
  if (text.size() == 7) {
    rgba = (rgba << 8) | 0xff;
  }
  const auto channel = [&](int shift) { return static_cast<float>((rgba >> shift) & 0xff) / 255; };
  return Color{channel(24), channel(16), channel(8), channel(0)};
}

/// The pieces of one object, by the role that a slicer's project gives them.
struct Volumes {
  std::vector<Part> solid;
  std::vector<Part> negative;

  static bool is_solid(std::string_view role) {
    return role.empty() || role == "ModelPart" || role == "normal_part";
  }
  static bool is_negative(std::string_view role) {
    return role == "NegativeVolume" || role == "negative_part";
  }
  void add(std::string_view role, Part part) {
    (is_negative(role) ? negative : solid).push_back(std::move(part));
  }
  Part result() const {
    return combine(Operation::kDifference,
                   {combine(Operation::kUnion, solid), combine(Operation::kUnion, negative)});
  }
};

class Package {
 public:
  Package(Context& context, const std::filesystem::path& path)
      : context_(context), source_(path.string()), zip_(path, kMaxUnpackedBytes) {}

  Part build() {
    root_ = root_part_name();
    for (const char* name : {"Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config"}) {
      if (!zip_.has(name)) {
        continue;
      }
      for (const pugi::xml_node object : children_named(open(name).xml.root(), "object")) {
        settings_[object.attribute("id").value()] = object;
      }
    }
    const pugi::xml_node model = open(root_).xml.root();
    std::vector<Part> items;
    for (const pugi::xml_node item : children_named(child_named(model, "build"), "item")) {
      if (item.attribute("printable").as_bool(true)) {
        items.push_back(instance(root_, item, 0));
      } else {
        warn(item.attribute("objectid").value(), "is marked not printable, and was left out");
      }
    }
    const double mm = unit_in_mm(model.attribute("unit").value());
    return transformed(combine(Operation::kUnion, items), Affine::scaling({mm, mm, mm}));
  }

 private:
  struct Object {
    std::optional<Part> part;  ///< Unset while being read.
    int levels = 0;            ///< Of components below it.
  };

  struct Member {
    Member(std::string bytes, const std::string& name) : xml(std::move(bytes), name) {}

    XmlDocument xml;
    std::map<std::string_view, pugi::xml_node> resources;
    std::map<std::string_view, Object> objects;
  };

  void warn(std::string_view object, std::string_view text) {
    context_.warn(fmt::format("{}: object {}: {}", source_, object, text));
  }

  std::string root_part_name() {
    if (zip_.has("_rels/.rels")) {
      for (const pugi::xml_node r :
           children_named(open("_rels/.rels").xml.root(), "Relationship")) {
        const std::string target = r.attribute("Target").value();
        if (attribute_named(r, "Type").ends_with("/3dmodel") && zip_.has(target)) {
          return target;
        }
      }
    }
    return "/3D/3dmodel.model";
  }

  Member& open(const std::string& name) {
    if (const auto known = members_.find(name); known != members_.end()) {
      return known->second;
    }
    Member& member = members_.try_emplace(name, zip_.read(name), name).first->second;
    check_extensions(member.xml.root());
    for (const pugi::xml_node resource : child_named(member.xml.root(), "resources").children()) {
      // Some writers number materials and objects separately.
      pugi::xml_node& slot = member.resources[resource.attribute("id").value()];
      if (slot.empty() || local_name(resource.name()) == "object") {
        slot = resource;
      }
    }
    return member;
  }

  /// A build item or a component.
  Part instance(const std::string& home, pugi::xml_node reference, int depth) {
    require_at_most(depth, kMaxNesting, "levels of components");
    const std::string_view path = attribute_named(reference, "path");
    const std::string name = path.empty() ? home : std::string(path);
    const std::string_view id = reference.attribute("objectid").value();
    Member& member = open(name);
    const auto [entry, added] = member.objects.try_emplace(id);
    Object& found = entry->second;
    const int deepest_before = std::exchange(deepest_, depth + found.levels);
    if (added) {
      found.part = object(name, id, depth);
      found.levels = deepest_ - depth;
    }
    if (!found.part) {
      throw InputError(fmt::format("object {} contains itself", id));
    }
    // An object that was read before is not entered again, but its levels count.
    deepest_ = std::max(deepest_, deepest_before);
    require_at_most(deepest_, kMaxNesting, "levels of components");
    if (attribute_named(member.resources[id], "meshresolution") == "lowres") {
      warn(id, "its mesh is marked as a rough stand-in for slices, which are not read");
    }
    return transformed(*found.part, transform_attribute(reference));
  }

  Part object(const std::string& name, std::string_view id, int depth) {
    Member& member = open(name);
    const pugi::xml_node element = member.resources[id];
    if (local_name(element.name()) != "object") {
      throw InputError(fmt::format("{} has no object {}", name, excerpt(id)));
    }
    const pugi::xml_node settings = name == root_ ? settings_[id] : pugi::xml_node();
    Volumes volumes;
    add_mesh(read_mesh_element(child_named(element, "mesh")), id, settings, volumes);
    for (const pugi::xml_node c : children_named(child_named(element, "components"), "component")) {
      const std::string_view role =
          settings.find_child_by_attribute("part", "id", c.attribute("objectid").value())
              .attribute("subtype")
              .value();
      if (Volumes::is_solid(role) || Volumes::is_negative(role)) {
        volumes.add(role, instance(name, c, depth + 1));
      }
    }
    Part part = volumes.result();
    if (const std::optional<Color> color = color_of(member, element)) {
      part.color = color;
    }
    return part;
  }

  /// PrusaSlicer keeps an object's volumes as ranges of one mesh's triangles.
  void add_mesh(Mesh mesh, std::string_view id, pugi::xml_node settings, Volumes& volumes) {
    const auto add = [&](std::string_view role, Mesh piece) {
      for (const std::string& note : repair(piece)) {
        warn(id, note);
      }
      volumes.add(role, make_part(std::move(piece)));
    };
    const std::vector<pugi::xml_node> ranges = children_named(settings, "volume");
    if (ranges.empty() || mesh.triangles.empty()) {
      add({}, std::move(mesh));
      return;
    }
    for (const pugi::xml_node range : ranges) {
      const std::string_view role = range.find_child_by_attribute("metadata", "key", "volume_type")
                                        .attribute("value")
                                        .value();
      const Id first = index_attribute(range, "firstid", mesh.triangles.size());
      const Id last = index_attribute(range, "lastid", mesh.triangles.size());
      if (first > last || !(Volumes::is_solid(role) || Volumes::is_negative(role))) {
        continue;
      }
      add(role, {mesh.vertices, {&mesh.triangles[first], &mesh.triangles[last] + 1}});
    }
  }

  static std::optional<Color> color_of(Member& member, pugi::xml_node object) {
    if (object.attribute("pid").empty()) {
      return std::nullopt;
    }
    unsigned index = object.attribute("pindex").as_uint();
    for (const pugi::xml_node entry :
         member.resources[object.attribute("pid").value()].children()) {
      if (index-- > 0) {
        continue;
      }
      return parse_color(
          entry.attribute("displaycolor").as_string(entry.attribute("color").value()));
    }
    return std::nullopt;
  }

  Context& context_;
  std::string source_;
  ZipReader zip_;
  std::string root_;
  int deepest_ = 0;
  std::map<std::string, Member> members_;
  std::map<std::string_view, pugi::xml_node> settings_;
};

}  // namespace

Part read_3mf(Context& context, const std::filesystem::path& path) {
  try {
    return Package(context, path).build();
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path.string(), error.what()));
  }
}

}  // namespace dexel
