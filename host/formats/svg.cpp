#include "host/formats/svg.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "host/formats/svg_syntax.h"
#include "host/formats/words.h"
#include "host/formats/xml.h"
#include "host/geometry/limits.h"
#include "include/dexel/error.h"

namespace dexel {
namespace {

constexpr double kMmPerInch = 25.4;

struct Length {
  double value = 0;
  std::string_view unit;
};

Length parse_length(std::string_view text) {
  text = trim(text);
  if (text.empty() || text == "auto") {
    return {100, "%"};
  }
  const std::size_t digits = text.find_last_of("0123456789.") + 1;
  const std::optional<double> value = parse_number(text.substr(0, digits));
  if (!value) {
    throw InputError(fmt::format("{} is not a length", excerpt(text)));
  }
  return {*value, trim(text.substr(digits))};
}

/// Inside the page, OpenSCAD ignores units.
double coordinate(pugi::xml_node element, const char* name) {
  return parse_length(element.attribute(name).as_string("0")).value;
}

double page_mm(Length length, double view_size, double dpi) {
  const std::map<std::string_view, double> per_inch{
      {"", dpi}, {"px", 96}, {"pt", 72}, {"pc", 6}, {"in", 1}, {"cm", 2.54}, {"mm", kMmPerInch}};
  if (length.unit == "%") {
    return length.value / 100 * view_size * kMmPerInch / dpi;
  }
  const auto found = per_inch.find(length.unit);
  return found == per_inch.end() ? view_size : length.value * kMmPerInch / found->second;
}

struct Page {
  Affine2 transform;  ///< From user units, y down, to millimetres, y up.
  Vec2 view_shift;    ///< The part of it that comes from the view box's corner.
};

Page page_of(pugi::xml_node svg, double dpi) {
  std::vector<double> view = parse_svg_numbers(svg.attribute("viewBox").value());
  const bool has_view = view.size() == 4 && view[2] > 0 && view[3] > 0;
  if (!has_view) {
    view.assign(4, 0);
  }
  const Vec2 page{page_mm(parse_length(svg.attribute("width").value()), view[2], dpi),
                  page_mm(parse_length(svg.attribute("height").value()), view[3], dpi)};
  Vec2 scale{1, 1};
  Vec2 margin;
  const std::string_view fit = svg.attribute("preserveAspectRatio").value();
  const auto says = [&](const char* word) { return fit.find(word) != std::string_view::npos; };
  if (has_view) {
    scale = {page.x / view[2], page.y / view[3]};
  }
  if (has_view && !says("none")) {
    scale.x = scale.y = says("slice") ? std::max(scale.x, scale.y) : std::min(scale.x, scale.y);
    const auto share = [&](const char* low, const char* high) {
      return says(low) ? 0 : (says(high) ? 1 : 0.5);
    };
    margin = {share("xMin", "xMax") * (page.x - scale.x * view[2]),
              share("YMin", "YMax") * (page.y - scale.y * view[3])};
  }
  // OpenSCAD adds the view box's y where the standard subtracts it, and models rely on that.
  const Vec2 shift{-scale.x * view[0], -scale.y * view[1]};
  return {{{scale.x, 0}, {0, -scale.y}, Vec2{margin.x, page.y - margin.y} + shift}, shift};
}

/// From the style attribute, or else from an attribute of its own.
std::string_view style_of(pugi::xml_node element, const char* name) {
  for (const std::string_view rule : split(element.attribute("style").value(), ';')) {
    const std::size_t colon = rule.find(':');
    if (trim(rule.substr(0, colon)) == name) {
      return trim(rule.substr(colon + 1));
    }
  }
  return element.attribute(name).value();
}

std::string_view inherited_style(pugi::xml_node element, const char* name) {
  for (; !element.empty(); element = element.parent()) {
    const std::string_view value = style_of(element, name);
    if (!value.empty() && value != "inherit") {
      return value;
    }
  }
  return {};
}

Shape stroked(pugi::xml_node element, const Polyline& line, const SvgOptions& options) {
  const std::string_view width = inherited_style(element, "stroke-width");
  const std::string_view join = inherited_style(element, "stroke-linejoin");
  const std::string_view cap = inherited_style(element, "stroke-linecap");
  Cap end = options.default_cap;
  if (!cap.empty()) {
    end = cap == "round" ? Cap::kRound : (cap == "square" ? Cap::kSquare : Cap::kButt);
  }
  const double stated = width.empty() ? 0 : parse_length(width).value;
  return stroke(line, stated < 0.01 ? 1 : stated,
                join == "round" ? Join::kRound : (join == "bevel" ? Join::kChamfer : Join::kMiter),
                end);
}

class SvgWalker {
 public:
  SvgWalker(pugi::xml_node root, const SvgOptions& options) : options_(options) {
    root.find_node([&](pugi::xml_node node) {
      if (const pugi::xml_attribute id = node.attribute("id")) {
        by_id_.emplace(id.value(), node);
      }
      return false;
    });
  }

  /// What the walk knows from the elements around.
  struct Scope {
    Affine2 transform;
    bool in_layer;
    bool in_id;
    int depth = 0;
  };

  void walk(pugi::xml_node element, Scope scope) {
    require_at_most(++scope.depth, kMaxNesting, "levels of groups");
    require_at_most(++elements_, kMaxPrimitives, "elements");
    if (style_of(element, "display") == "none") {
      return;
    }
    scope.transform = scope.transform * parse_svg_transform(element.attribute("transform").value());
    scope.in_layer |= attribute_named(element, "label") == options_.layer;
    scope.in_id |= scope.in_layer && element.attribute("id").value() == options_.id;
    const std::string_view name = local_name(element.name());
    if (name == "use") {
      use(element, scope);
    } else if (name == "svg" || name == "g" || name == "a" || name == "switch") {
      for (const pugi::xml_node child : element.children()) {
        walk(child, scope);
      }
    } else if (scope.in_layer && scope.in_id) {
      draw(element, name, scope.transform);
    }
  }

  std::vector<Shape> shapes;
  std::set<std::string_view> unsupported;

 private:
  void use(pugi::xml_node element, Scope scope) {
    const std::string_view link = attribute_named(element, "href");
    const auto target = link.starts_with('#') ? by_id_.find(link.substr(1)) : by_id_.end();
    if (target == by_id_.end()) {
      throw InputError(fmt::format("<use> refers to {}, which is not in the file", excerpt(link)));
    }
    scope.transform = scope.transform *
                      Affine2::translation({coordinate(element, "x"), coordinate(element, "y")});
    if (local_name(target->second.name()) != "symbol") {
      walk(target->second, scope);
      return;
    }
    for (const pugi::xml_node child : target->second.children()) {
      walk(child, scope);
    }
  }

  Shape ellipse(pugi::xml_node e, Vec2 radii) const {
    const int steps = std::max(40, options_.resolution.segments(std::max(radii.x, radii.y)));
    Polyline line;
    add_arc(line, {{0, radii.y}, {radii.x, 0}, {coordinate(e, "cx"), coordinate(e, "cy")}}, 0, 360,
            steps);
    return fill({line}, FillRule::kEvenOdd);
  }

  Shape rectangle(pugi::xml_node e) const {
    const Vec2 low{coordinate(e, "x"), coordinate(e, "y")};
    const Vec2 high = low + Vec2{coordinate(e, "width"), coordinate(e, "height")};
    const auto radius = [&](const char* name, const char* other, double size) {
      return std::min(coordinate(e, e.attribute(name).empty() ? other : name), size / 2);
    };
    const Vec2 r{radius("rx", "ry", high.x - low.x), radius("ry", "rx", high.y - low.y)};
    const std::string path = fmt::format(
        "M{0},{1} H{2} a{8},{9} 0 0 1 {8},{9} V{3} a{8},{9} 0 0 1 {4},{9} H{0} "
        "a{8},{9} 0 0 1 {4},{5} V{6} a{8},{9} 0 0 1 {8},{5} H{7}",
        low.x + r.x, low.y, high.x - r.x, high.y - r.y, -r.x, -r.y, low.y + r.y, low.x + r.x, r.x,
        r.y);
    return fill(parse_svg_path(path, options_.resolution), FillRule::kEvenOdd);
  }

  Shape path(pugi::xml_node element) const {
    constexpr double kClosingGap = 0.1;
    std::vector<Shape> pieces;
    std::vector<Outline> closed;
    for (Polyline& line : parse_svg_path(element.attribute("d").value(), options_.resolution)) {
      if (length(line.back() - line.front()) > kClosingGap) {
        pieces.push_back(stroked(element, line, options_));
      } else {
        closed.push_back(std::move(line));
      }
    }
    pieces.push_back(fill(closed, FillRule::kEvenOdd));
    return unite(pieces);
  }

  Shape shape_of(pugi::xml_node e, std::string_view name) {
    if (name == "path") {
      return path(e);
    }
    if (name == "rect") {
      return rectangle(e);
    }
    if (name == "circle") {
      return ellipse(e, {coordinate(e, "r"), coordinate(e, "r")});
    }
    if (name == "ellipse") {
      return ellipse(e, {coordinate(e, "rx"), coordinate(e, "ry")});
    }
    if (name == "line") {
      return stroked(
          e,
          {{coordinate(e, "x1"), coordinate(e, "y1")}, {coordinate(e, "x2"), coordinate(e, "y2")}},
          options_);
    }
    if (name == "polygon" || name == "polyline") {
      const std::vector<double> numbers = parse_svg_numbers(e.attribute("points").value());
      Polyline line;
      for (std::size_t i = 1; i < numbers.size(); i += 2) {
        line.push_back({numbers[i - 1], numbers[i]});
      }
      return name == "polygon" ? fill({line}, FillRule::kEvenOdd) : stroked(e, line, options_);
    }
    if (name == "text" || name == "image") {
      unsupported.insert(name);
    }
    return {};
  }

  void draw(pugi::xml_node element, std::string_view name, const Affine2& transform) {
    Shape shape = transformed(shape_of(element, name), transform);
    for (const Outline& outline : shape.outlines) {
      require_at_most(points_ += static_cast<double>(outline.size()), kMaxOutlinePoints, "points");
    }
    if (!shape.empty()) {
      shapes.push_back(std::move(shape));
    }
  }

  const SvgOptions& options_;
  std::map<std::string_view, pugi::xml_node> by_id_;
  double elements_ = 0;
  double points_ = 0;
};

Shape drawing_of(pugi::xml_node root, const SvgOptions& options,
                 std::vector<std::string>& warnings) {
  if (local_name(root.name()) != "svg") {
    throw InputError("this XML file is not SVG");
  }
  SvgWalker walker(root, options);
  const Page page = page_of(root, options.dpi);
  walker.walk(root, {page.transform, options.layer.empty(), options.id.empty()});
  for (const std::string_view name : walker.unsupported) {
    warnings.push_back(fmt::format("<{}> elements are left out; convert them to paths", name));
  }
  Shape shape = unite(walker.shapes);
  if (!options.center || shape.empty()) {
    return shape;
  }
  const Vec2 center = bounds(shape.outlines).center();
  return transformed(std::move(shape), Affine2::translation(page.view_shift - center));
}

}  // namespace

Shape parse_svg(std::string bytes, const std::string& source, const SvgOptions& options,
                std::vector<std::string>& warnings) {
  const XmlDocument document(std::move(bytes), source);
  try {
    return drawing_of(document.root(), options, warnings);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", source, error.what()));
  }
}

}  // namespace dexel
