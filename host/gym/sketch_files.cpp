// A sketch as a drawing and as a picture.
#include <fmt/core.h>

#include "host/gym/exports.h"
#include "host/pixels/png.h"
#include "host/sequence/json_value.h"

namespace dexel::cad {
namespace {

constexpr int kSketchPixels = 512;

/// A DXF entity's group codes, up to its own data.
std::string dxf_head(const char* type, const char* subclass) {
  return fmt::format("0\n{}\n100\nAcDbEntity\n8\n0\n100\n{}\n", type, subclass);
}

std::string dxf_point(int code, Vec2 point) {
  return fmt::format("{}\n{}\n{}\n{}\n{}\n0\n", code, to_centimetres(point.x), code + 10,
                     to_centimetres(point.y), code + 20);
}

std::string dxf_entity(const Line& line) {
  return dxf_head("LINE", "AcDbLine") + dxf_point(10, line.start) + dxf_point(11, line.end);
}

std::string dxf_entity(const Arc& arc) {
  const std::string circle =
      dxf_point(10, arc.center) + fmt::format("40\n{}\n", to_centimetres(arc.radius));
  if (is_full_turn(arc.sweep)) {
    return dxf_head("CIRCLE", "AcDbCircle") + circle;
  }
  const double from = std::min(arc.start_angle, arc.start_angle + arc.sweep) * 360 / kFullTurn;
  return dxf_head("ARC", "AcDbCircle") + circle +
         fmt::format("100\nAcDbArc\n50\n{}\n51\n{}\n", from,
                     from + std::abs(arc.sweep) * 360 / kFullTurn);
}

std::string dxf_entity(const EllipticalArc& arc) {
  // DXF measures from the longer axis.
  const double turn = arc.major_radius < arc.minor_radius ? kFullTurn / 4 : 0;
  const auto [minor, major] = std::minmax(arc.minor_radius, arc.major_radius);
  const double from = std::min(arc.start_angle, arc.start_angle + arc.sweep) - turn;
  const Vec2 axis{std::cos(arc.rotation + turn), std::sin(arc.rotation + turn)};
  return dxf_head("ELLIPSE", "AcDbEllipse") + dxf_point(10, arc.center) +
         dxf_point(11, axis * major) +
         fmt::format("40\n{}\n41\n{}\n42\n{}\n", minor / major, from, from + std::abs(arc.sweep));
}

std::string dxf_entity(const Spline& spline) {
  constexpr int kPlanar = 8;
  constexpr int kRational = 4;
  std::string text = dxf_head("SPLINE", "AcDbSpline") +
                     fmt::format("70\n{}\n71\n{}\n72\n{}\n73\n{}\n74\n0\n",
                                 kPlanar + (spline.weights.empty() ? 0 : kRational), spline.degree,
                                 spline.knots.size(), spline.points.size());
  for (const double knot : spline.knots) {
    text += fmt::format("40\n{}\n", knot);
  }
  for (const double weight : spline.weights) {
    text += fmt::format("41\n{}\n", weight);
  }
  for (const Vec2 point : spline.points) {
    text += dxf_point(10, point);
  }
  return text;
}

/// Darkens the pixels within about one of the segment, smoothly.
void draw_segment(std::vector<uint8_t>& pixels, Vec2 from, Vec2 to) {
  const int steps = 1 + static_cast<int>(3 * length(to - from));
  for (int step = 0; step <= steps; ++step) {
    const Vec2 at = from + (to - from) * (static_cast<double>(step) / steps);
    for (int i = 0; i < 16; ++i) {
      const int x = static_cast<int>(at.x) - 1 + i % 4;
      const int y = static_cast<int>(at.y) - 1 + i / 4;
      if (x >= 0 && y >= 0 && x < kSketchPixels && y < kSketchPixels) {
        const double gap = length(Vec2{static_cast<double>(x), static_cast<double>(y)} - at);
        uint8_t& pixel = pixels[y * kSketchPixels + x];
        pixel = std::min(pixel, static_cast<uint8_t>(255 * std::clamp(gap - 0.5, 0.0, 1.0)));
      }
    }
  }
}

}  // namespace

std::string sketch_dxf(const Sketch& sketch) {
  // $INSUNITS 5 is centimetres.
  std::string text =
      "0\nSECTION\n2\nHEADER\n9\n$INSUNITS\n70\n5\n0\nENDSEC\n0\nSECTION\n2\nENTITIES\n";
  for (const Curve& curve : sketch.curves) {
    text += std::visit([](const auto& geometry) { return dxf_entity(geometry); }, curve.geometry);
  }
  return text + "0\nENDSEC\n0\nEOF\n";
}

std::string sketch_png(const Sketch& sketch) {
  const Rectangle box = bounds_of({{{}, {{true, sketch.curves}}}});
  const double scale = 0.9 * kSketchPixels / std::max({box.size().x, box.size().y, 1e-6});
  const Affine2 to_pixels = Affine2::translation({kSketchPixels / 2.0, kSketchPixels / 2.0}) *
                            Affine2::scaling({scale, -scale}) *
                            Affine2::translation(box.center() * -1);
  std::vector<uint8_t> pixels(size_t{kSketchPixels} * kSketchPixels, 255);
  for (const Curve& curve : sketch.curves) {
    const std::vector<Vec2> points = polyline(curve);
    for (size_t i = 1; i < points.size(); ++i) {
      draw_segment(pixels, to_pixels(points[i - 1]), to_pixels(points[i]));
    }
  }
  return pixels_to_png(pixels, kSketchPixels, kSketchPixels, PixelFormat::kGrey);
}

}  // namespace dexel::cad
