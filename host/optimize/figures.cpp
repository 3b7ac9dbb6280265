#include "host/optimize/figures.h"

#include <fmt/format.h>

#include "host/optimize/picture.h"
#include "host/optimize/surface.h"
#include "host/support/text.h"

namespace dexel::optimize {
namespace {

constexpr Vec3 kSolidColour = {84, 134, 190};
constexpr Vec3 kRemovedColour = {235, 160, 90};
constexpr std::array<Vec3, fem::kColourStops> kStressColours = {
    {{48, 60, 150}, {40, 150, 190}, {110, 200, 110}, {250, 210, 60}, {215, 45, 35}}};
constexpr std::array<const char*, 4> kCaseColours = {"#c62828", "#7b1fa2", "#e67700", "#00796b"};

fem::Paint plain(Vec3 colour) {
  return {{to_floats(colour)}};
}

Mesh mesh_of(const Tree& tree, const Box& bounds) {
  Mesh mesh;
  for (const Polygon& piece : surface_pieces(tree, bounds)) {
    const auto first = static_cast<std::uint32_t>(mesh.vertices.size());
    mesh.vertices.insert(mesh.vertices.end(), piece.begin(), piece.end());
    for (std::uint32_t i = 2; i < piece.size(); ++i) {
      mesh.triangles.push_back({first, first + i - 1, first + i});
    }
  }
  return mesh;
}

std::string segment(const View& view, Vec3 from, Vec3 to) {
  const Vec3 a = view.to_screen()(from);
  const Vec3 b = view.to_screen()(to);
  return fmt::format("M{:.1f} {:.1f}L{:.1f} {:.1f}", a.x, a.y, b.x, b.y);
}

std::string box_edges(const View& view, const Box& box, std::string_view colour, double width) {
  std::string path;
  for (int corner = 0; corner < 8; ++corner) {
    for (const int bit : {1, 2, 4}) {
      path +=
          (corner & bit) == 0 ? segment(view, box.corner(corner), box.corner(corner | bit)) : "";
    }
  }
  return fmt::format(R"(<path d="{}" stroke="{}" stroke-width="{}" stroke-linecap="round"/>)", path,
                     colour, width);
}

std::string image_of(Device& device, const Mesh& mesh, const View& view, const fem::Paint& paint) {
  return fmt::format(R"(<image width="{}" height="{}" href="{}"/>)", view.width(), view.height(),
                     picture_address(device, mesh, view, paint));
}

std::string framed(const Problem& problem, const View& view, const std::string& content) {
  return fmt::format(R"(<svg width="{0}" viewBox="0 0 {0} {1}">{2}{3}</svg>)", view.width(),
                     view.height(), box_edges(view, problem.domain(), "#bbb", 1), content);
}

std::string label(Vec3 at, std::string_view colour, std::string_view text) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" fill="{}" class="note">{}</text>)", at.x,
                     at.y + 4, colour, escape_markup(text));
}

/// From the middle of the loaded nodes, along the force.
std::string load_arrow(const Problem& problem, const View& view, const Load& load,
                       std::string_view colour) {
  const Box box = problem.box_of(load.nodes);
  const Vec3 start = view.to_screen()(box.center());
  Vec3 along = normalized(view.to_screen().direction(load.force));
  along.z = 0;
  const Vec3 tip = start + along * 36;
  const Vec3 back = tip - along * 11;
  const Vec3 side = Vec3{-along.y, along.x, 0} * 5;
  return box_edges(view, box, colour, 5) +
         fmt::format(
             R"(<path d="M{:.1f} {:.1f}L{:.1f} {:.1f}m{:.1f} {:.1f}L{:.1f} {:.1f}L{:.1f} {:.1f}z")"
             R"( stroke="{}" fill="{}" stroke-width="2"/>)",
             start.x, start.y, back.x, back.y, side.x, side.y, tip.x, tip.y, back.x - side.x,
             back.y - side.y, colour, colour) +
         label(tip + Vec3{along.x * 24, along.y * 12, 0}, colour,
               fmt::format("{:.4g} N", length(load.force)));
}

std::string support_mark(const Problem& problem, const View& view, const Support& support) {
  const Box box = problem.box_of(support.nodes);
  std::string text = "fix ";
  for (int axis = 0; axis < 3; ++axis) {
    text.append(support.axes >> axis & 1, "xyz"[axis]);
  }
  const Vec3 at = view.to_screen()(box.center());
  const Vec3 outwards = at - view.to_screen()(problem.domain().center());
  const Vec3 shift = normalized({outwards.x, outwards.y + 1e-3, 0});
  return box_edges(view, box, "#222", support.nodes.count() == 1 ? 10 : 4) +
         label(at + Vec3{shift.x * 30, shift.y * 18, 0}, "#222", text);
}

std::string node_figure(Device& device, const Problem& problem, const Tree& tree, bool is_removed) {
  constexpr std::array<const char*, 4> kNames = {"", "union", "intersection", "difference"};
  std::string name = kNames[static_cast<int>(tree.operation)];
  if (tree.is_primitive()) {
    const char* shape = problem.dimensions() == 2 ? "polygon" : "polyhedron";
    name = tree.is_everything() ? "domain" : shape;
  }
  const View view(problem, tree.is_primitive() ? 130 : 200, 130, 2);
  std::string html =
      fmt::format(R"(<div class="node"><figure>{}<figcaption>{}{}</figcaption></figure>)",
                  framed(problem, view,
                         image_of(device, mesh_of(tree, problem.unmirrored_part()), view,
                                  plain(is_removed ? kRemovedColour : kSolidColour))),
                  is_removed ? "− " : "", name);
  std::string operands;
  for (size_t i = 0; i < tree.children.size(); ++i) {
    operands += node_figure(device, problem, tree.children[i],
                            tree.operation == Operation::kDifference && i > 0);
  }
  return html + (operands.empty() ? "" : R"(<div class="operands">)" + operands + "</div>") +
         "</div>";
}

/// Round values that span the range in a few steps.
std::vector<double> ticks(double low, double high, bool is_logarithmic) {
  std::vector<double> values;
  if (is_logarithmic && high > 8 * low) {
    for (int power = static_cast<int>(std::floor(std::log10(low))); std::pow(10, power) < high;
         ++power) {
      for (const double factor : high > 300 * low ? std::vector{1.0} : std::vector{1.0, 2.0, 5.0}) {
        values.push_back(factor * std::pow(10, power));
      }
    }
  } else {
    const double decade = std::pow(10, std::floor(std::log10((high - low) / 3)));
    const double ratio = (high - low) / 3 / decade;
    const double step = decade * (ratio < 2 ? 1 : (ratio < 5 ? 2 : 5));
    for (double count = std::ceil(low / step); count * step <= high; ++count) {
      values.push_back(count * step + 0.0);
    }
  }
  std::erase_if(values, [&](double value) { return value < low || value > high; });
  return values;
}

}  // namespace

std::string problem_figure(Device& device, const Problem& problem) {
  const View view(problem, 560, 420, 72);
  std::string content = problem.dimensions() == 3
                            ? ""
                            : image_of(device, mesh_of(Tree::everything(), problem.domain()), view,
                                       plain({226, 233, 241}));
  for (const Region& region : problem.regions) {
    content += fmt::format(R"(<g opacity="0.75">{}</g>)",
                           image_of(device, mesh_of(region_tree(region), problem.domain()), view,
                                    plain(region.keep ? kSolidColour : kRemovedColour)));
  }
  for (const Support& support : problem.supports) {
    content += support_mark(problem, view, support);
  }
  for (size_t i = 0; i < problem.cases.size(); ++i) {
    for (const Load& load : problem.cases[i].loads) {
      content += load_arrow(problem, view, load, kCaseColours[i % kCaseColours.size()]);
    }
  }
  for (int axis = 0; axis < problem.dimensions(); ++axis) {
    const Vec3 origin = {16, view.height() - 20.0, 0};
    const Vec3 along = normalized(view.to_screen().direction(Affine().rows[axis]));
    content += fmt::format(R"(<path d="M{} {}l{:.1f} {:.1f}" stroke="#777"/>)", origin.x, origin.y,
                           24 * along.x, 24 * along.y) +
               label(origin + along * 34, "#777", std::string(1, "xyz"[axis]));
  }
  return framed(problem, view, content);
}

std::string solid_figure(Device& device, const Problem& problem, const Mesh& mesh, int width) {
  const View view(problem, width, width * 3 / 4, 4);
  return framed(problem, view, image_of(device, mesh, view, plain(kSolidColour)));
}

std::string stress_figure(Device& device, const Problem& problem, const Mesh& mesh,
                          const Analysis& analysis) {
  // Point loads and supports are singular, so the scale ends below the largest stress.
  std::vector<float> stresses = {0};
  for (size_t i = 0; i < analysis.stress.size(); ++i) {
    stresses.insert(stresses.end(), analysis.density[i] > 0 ? 1 : 0, analysis.stress[i]);
  }
  const auto cut = stresses.begin() + std::ssize(stresses) * 99 / 100;
  std::nth_element(stresses.begin(), cut, stresses.end());
  const float top = std::max(1e-30F, *cut);
  const Buffer<float> density = upload(device, analysis.density);
  const Buffer<float> stress = upload(device, analysis.stress);
  fem::Paint paint{{}, problem.grid, to_floats(problem.element_size()), density, stress, top};
  std::vector<std::string> stops;
  for (const Vec3& colour : kStressColours) {
    paint.colours[stops.size()] = to_floats(colour);
    stops.push_back(fmt::format("rgb({},{},{})", colour.x, colour.y, colour.z));
  }
  const View view(problem, 520, 390, 4);
  return framed(problem, view, image_of(device, mesh, view, paint)) +
         fmt::format(
             R"html(<p class="scale">0<span style="background:linear-gradient(to right,{})">)html"
             "</span>{:.4g} MPa or more</p>",
             fmt::join(stops, ","), top);
}

std::string tree_figure(Device& device, const Problem& problem, const Tree& tree) {
  return node_figure(device, problem, tree, false);
}

std::string chart_figure(const Chart& chart) {
  const auto warp = [&](double y) { return chart.is_logarithmic ? std::log(y) : y; };
  Box range;
  for (const auto& [x, y] : chart.points) {
    range.add(Vec3{x, y, 0});
  }
  const double x_pad = 0.03 * std::max(range.size().x, 0.01 * range.max.x);
  range = {{range.min.x - x_pad, range.min.y * 0.97, 0},
           {range.max.x + x_pad, range.max.y * 1.03, 0}};
  const auto across = [&](double x) { return 76 + 434 * (x - range.min.x) / range.size().x; };
  const auto down = [&](double y) {
    return 230 - 220 * (warp(y) - warp(range.min.y)) / (warp(range.max.y) - warp(range.min.y));
  };
  std::string svg = R"(<svg width="520" viewBox="0 0 520 275">)";
  for (const double y : ticks(range.min.y, range.max.y, chart.is_logarithmic)) {
    svg += fmt::format(R"(<path d="M76 {0:.1f}h434" stroke="#e4e4e4"/>)"
                       R"(<text x="70" y="{0:.1f}" dy="4" text-anchor="end">{1:.5g}</text>)",
                       down(y), y);
  }
  for (const double x : ticks(range.min.x, range.max.x, false)) {
    svg +=
        fmt::format(R"(<text x="{:.1f}" y="247" text-anchor="middle">{:.4g}</text>)", across(x), x);
  }
  std::string line;
  for (const auto& [x, y] : chart.points) {
    line += fmt::format("{:.1f},{:.1f} ", across(x), down(y));
    if (chart.marks_points || chart.points.size() == 1) {
      svg += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="4" fill="#2f66a3"/>)", across(x),
                         down(y));
    }
  }
  return svg + fmt::format(
                   R"html(<polyline points="{}" fill="none" stroke="#2f66a3" stroke-width="2"/>
<path d="M76 10V230H510" fill="none" stroke="#888"/>
<text x="293" y="268" text-anchor="middle">{}</text>
<text transform="translate(12 120) rotate(-90)" text-anchor="middle">{}</text></svg>)html",
                   line, chart.x_title, chart.y_title);
}

}  // namespace dexel::optimize
