#include "host/geometry/text.h"

#include <fmt/core.h>

#include <algorithm>

#include "host/geometry/curves.h"
#include "host/geometry/limits.h"
#include "host/support/modules.h"
#include "include/dexel/error.h"

namespace dexel {
namespace {

Vec2 to_vec(const GlyphPoint& p) {
  return {p.x, p.y};
}

Shape trace(const Glyph& glyph, int steps) {
  std::vector<Outline> outlines;
  for (const GlyphStroke& stroke : glyph.strokes) {
    const auto at = [&](std::size_t i) { return to_vec(stroke.points[i]); };
    if (stroke.degree == 0) {
      outlines.emplace_back();
    }
    if (stroke.degree <= 1) {
      outlines.back().push_back(at(0));
    }
    if (stroke.degree == 2) {
      add_bezier(outlines.back(), {at(0), at(1)}, steps);
    }
    if (stroke.degree == 3) {
      add_bezier(outlines.back(), {at(0), at(1), at(2)}, steps);
    }
  }
  return fill(outlines, FillRule::kNonZero);
}

/// How far the text moves for its alignment, in the font's units.
Vec2 alignment_shift(const Typeset& line, const TextStyle& style) {
  Vec2 advance;
  double width = 0;
  double top = style.metrics_of_2021 ? 0 : -HUGE_VAL;
  double bottom = -top;
  for (const Glyph& glyph : line.glyphs) {
    advance = advance + to_vec(glyph.advance) * style.spacing;
    if (glyph.strokes.empty()) {
      continue;
    }
    width = std::max(width, glyph.high.x - glyph.low.x);
    top = std::max(top, glyph.high.y);
    bottom = std::min(bottom, glyph.low.y);
  }
  if (line.vertical) {
    top = style.metrics_of_2021 ? advance.y : 0;
    bottom = advance.y - top;
  }
  Vec2 shift;
  if (style.horizontal_alignment == "center") {
    shift.x = -0.5;
  }
  if (style.horizontal_alignment == "right") {
    shift.x = -1;
  }
  // Later versions center a column on x = 0 unless told otherwise.
  if (line.vertical && !style.metrics_of_2021 && style.horizontal_alignment != "default") {
    shift.x += 0.5;
  }
  shift.x *= line.vertical ? width : advance.x;
  if (style.vertical_alignment == "top") {
    shift.y = -top;
  }
  if (style.vertical_alignment == "center") {
    shift.y = -(top + bottom) / 2;
  }
  if (style.vertical_alignment == "bottom") {
    shift.y = -bottom;
  }
  return shift;
}

}  // namespace

Lettering letter(const TypesetRequest& request, const TextStyle& style) {
  if (request.text.empty() || !(style.size > 0)) {
    return {};
  }
  const int steps = std::max(style.resolution.segments(style.size) / 8 + 1, 2);
  constexpr double kStrokesPerByte = 20;
  require_at_most(kStrokesPerByte * steps * static_cast<double>(request.text.size()),
                  kMaxOutlinePoints, "points");
  Typeset line;
  load_module("fonts").function<decltype(dexel_typeset)>("dexel_typeset")(request, line);
  if (!line.error.empty()) {
    throw InputError(line.error);
  }

  const double metric_scale = style.metrics_of_2021 ? 1000.0 / 1024 : 1;
  std::vector<Shape> shapes;
  Vec2 pen = alignment_shift(line, style);
  for (const Glyph& glyph : line.glyphs) {
    const Affine2 place = Affine2::scaling({style.size, style.size}) *
                          Affine2::translation((pen + to_vec(glyph.offset)) * metric_scale);
    shapes.push_back(transformed(trace(glyph, steps), place));
    pen = pen + to_vec(glyph.advance) * style.spacing;
  }
  Lettering result{unite(shapes), {}};
  if (line.substituted) {
    result.warnings.push_back(
        fmt::format("the font \"{}\" is not installed; used \"{}\"", request.font, line.family));
  }
  if (std::ranges::any_of(line.glyphs, &Glyph::missing)) {
    result.warnings.push_back(
        fmt::format("the font \"{}\" lacks characters of \"{}\"", line.family, request.text));
  }
  return result;
}

}  // namespace dexel
