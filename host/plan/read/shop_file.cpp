#include <algorithm>

#include "host/plan/read/files.h"
#include "host/support/text.h"

namespace dexel::plan {
namespace {

constexpr double kMostSeconds = 3600;
constexpr std::size_t kMaxTools = cutting::kMaxTools;

void read_positive(const Field& object, const std::string& key, Unit unit, Length& target) {
  if (const std::optional<Field> field = object.find(key)) {
    target = field->length(unit);
    if (target == 0) {
      field->refuse("must be above 0");
    }
  }
}

void read_length(const Field& object, const std::string& key, Unit unit, Length& target) {
  target = object.find(key) ? object.at(key).length(unit) : target;
}

void read_number(const Field& object, const std::string& key, double most, double& target) {
  target = object.find(key) ? object.at(key).number(0, most) : target;
}

std::vector<Handling> read_handling(const Field& list, Unit unit) {
  std::vector<Handling> table;
  for (const Field& row : list.items()) {
    row.allow_only({"size", "first", "further"});
    const double first = row.at("first").number(0, kMostSeconds);
    table.push_back({row.at("size").length(unit), first, row.at("further").number(0, first)});
    if (table.size() > 1 && table.back().size <= table.end()[-2].size) {
      row.refuse("the sizes must rise");
    }
  }
  return table;
}

Tool read_tool(const Field& field, const std::vector<Tool>& built_in, Unit unit) {
  field.allow_only({"name", "height", "depth", "offset", "piece", "mitre", "miter", "bevel",
                    "contours", "stack", "setup", "adjust", "cut", "feed", "handling", "error"});
  const std::string name = field.at("name").text();
  const auto known = std::ranges::find(built_in, to_lower(name), &Tool::name);
  if (known == built_in.end() && !field.find("setup")) {
    field.refuse(
        "a tool other than the chop saw, track saw, band saw, circular saw and jigsaw needs at "
        "least \"setup\"");
  }
  Tool tool = known == built_in.end() ? Tool() : *known;
  tool.name = name;
  read_positive(field, "height", unit, tool.height);
  read_positive(field, "depth", unit, tool.depth);
  read_positive(field, "offset", unit, tool.offset);
  if (const std::optional<Field> piece = field.find("piece")) {
    const std::vector<Field> sides = piece->items(2);
    tool.piece = {sides[0].length(unit), sides[1].length(unit)};
    std::ranges::sort(tool.piece, std::greater{});
  }
  read_number(field, "miter", 90, tool.mitre);
  read_number(field, "mitre", 90, tool.mitre);
  read_number(field, "bevel", 90, tool.bevel);
  tool.contours = field.find("contours") ? field.at("contours").boolean() : tool.contours;
  tool.stack = field.find("stack") ? field.at("stack").whole_number(1, 1000) : tool.stack;
  read_number(field, "setup", kMostSeconds, tool.setup_seconds);
  tool.adjust_seconds = std::min(tool.adjust_seconds, tool.setup_seconds);
  read_number(field, "adjust", tool.setup_seconds, tool.adjust_seconds);
  read_number(field, "cut", kMostSeconds, tool.cut_seconds);
  read_length(field, "feed", unit, tool.feed);
  read_length(field, "error", unit, tool.error);
  if (const std::optional<Field> handling = field.find("handling")) {
    tool.handling = read_handling(*handling, unit);
  }
  return tool;
}

}  // namespace

Shop read_shop(const Field& file, Unit unit) {
  file.allow_only({"version", "units", "kerf", "trim", "scale", "tools"});
  file.check_version();
  unit = file.find("units") ? file.at("units").unit() : unit;
  Shop shop = built_in_shop(unit);
  read_length(file, "kerf", unit, shop.kerf);
  read_length(file, "trim", unit, shop.trim);
  read_positive(file, "scale", unit, shop.scale);
  if (const std::optional<Field> list = file.find("tools")) {
    const std::vector<Tool> built_in = std::exchange(shop.tools, {});
    for (const Field& field : list->items()) {
      Tool tool = read_tool(field, built_in, unit);
      if (std::ranges::count(shop.tools, tool.name, &Tool::name) > 0 ||
          shop.tools.size() == kMaxTools) {
        field.refuse("a shop has at most 32 tools, each with its own name");
      }
      shop.tools.push_back(std::move(tool));
    }
    if (shop.tools.empty()) {
      list->refuse("there are no tools");
    }
  }
  return shop;
}

}  // namespace dexel::plan
