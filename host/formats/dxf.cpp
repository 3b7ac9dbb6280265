#include "host/formats/dxf.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numbers>
#include <set>
#include <utility>

#include "host/formats/words.h"
#include "host/geometry/curves.h"
#include "host/geometry/limits.h"
#include "host/geometry/range.h"
#include "include/dexel/error.h"

namespace dexel {
namespace {

constexpr double kDegreesPerRadian = 180 / std::numbers::pi;
/// Ends this close are joined, as in OpenSCAD.
constexpr double kJoinDistance = 0x1p-10 * 1.5;

/// The group codes between two of code 0.
struct Entity {
  std::string_view type;
  std::string_view layer;
  std::string_view name;
  std::vector<std::pair<int, double>> numbers;

  double get(int code, double fallback = 0) const {
    const auto found = std::ranges::find(numbers, code, &std::pair<int, double>::first);
    return found == numbers.end() ? fallback : found->second;
  }
  Vec2 point(int code) const { return {get(code), get(code + 10)}; }
  bool has_flag(int bit) const { return std::fmod(get(70), 2 * bit) >= bit; }
  std::vector<double> all(int code) const {
    std::vector<double> values;
    for (const auto& [key, value] : numbers) {
      if (key == code) {
        values.push_back(value);
      }
    }
    return values;
  }
  Polyline points(int code) const {
    Polyline result;
    for (const auto& [key, value] : numbers) {
      if (key == code) {
        result.push_back({value, 0});
      }
      if (key == code + 10 && !result.empty()) {
        result.back().y = value;
      }
    }
    return result;
  }
};

struct Block {
  Vec2 base;
  std::vector<Entity> entities;
};

struct Drawing {
  std::vector<Entity> entities;
  std::map<std::string_view, Block> blocks;
};

std::vector<Entity> read_entities(std::string_view text, const std::string& source) {
  WordReader reader(text, source);
  if (text.starts_with("AutoCAD Binary")) {
    reader.fail("this DXF is binary; save it as ASCII DXF");
  }
  std::vector<Entity> entities;
  while (reader.next_filled_line()) {
    const std::int64_t code = reader.integer();
    if (!reader.next_line()) {
      reader.fail("a group code has no value; the file may be cut short");
    }
    if (code == 0 && reader.rest() == "EOF") {
      break;
    }
    if (code == 0) {
      entities.emplace_back().type = reader.rest();
    }
    if (entities.empty()) {
      continue;
    }
    Entity& entity = entities.back();
    if (code == 2 && entity.name.empty()) {
      entity.name = reader.rest();
    }
    if (code == 8) {
      entity.layer = reader.rest();
    }
    if (entity.type != "SECTION" && ((code >= 10 && code < 80) || code == 230)) {
      entity.numbers.emplace_back(static_cast<int>(code), reader.number());
    }
  }
  if (entities.empty() || entities.back().type != "ENDSEC") {
    reader.fail("the last section never ends; the file may be cut short");
  }
  return entities;
}

Drawing sort_into_sections(std::vector<Entity> entities) {
  Drawing drawing;
  std::vector<Entity>* target = nullptr;
  for (Entity& entity : entities) {
    if (entity.type == "SECTION") {
      target = entity.name == "ENTITIES" ? &drawing.entities : nullptr;
    } else if (entity.type == "BLOCK") {
      drawing.blocks[entity.name].base = entity.point(10);
      target = &drawing.blocks[entity.name].entities;
    } else if (entity.type == "ENDSEC" || entity.type == "ENDBLK") {
      target = nullptr;
    } else if (target != nullptr && entity.type == "VERTEX" && !target->empty()) {
      // An old polyline's vertices are entities of their own; flag 16 marks a spline's frame.
      if (entity.has_flag(16)) {
        continue;
      }
      for (const int code : {10, 20, 42}) {
        target->back().numbers.emplace_back(code, entity.get(code));
      }
    } else if (target != nullptr) {
      if (entity.type == "POLYLINE") {
        entity.numbers = {{70, entity.get(70)}, {230, entity.get(230, 1)}};
      }
      target->push_back(std::move(entity));
    }
  }
  return drawing;
}

class Tracer {
 public:
  Tracer(const Drawing& drawing, const DxfOptions& options)
      : drawing_(drawing), options_(options) {}

  void trace(const Entity& entity, Affine2 transform, int depth) {
    require_at_most(++work_, kMaxOutlinePoints, "points");
    // These entities are drawn in their own plane, which a mirror command turns face down.
    const bool in_own_plane =
        entity.type != "LINE" && entity.type != "SPLINE" && entity.type != "ELLIPSE";
    if (in_own_plane && entity.get(230, 1) < 0) {
      transform = transform * Affine2::scaling({-1, 1});
    }
    if (entity.type == "INSERT") {
      insert(entity, transform, depth);
      return;
    }
    Polyline line = curve(entity);
    work_ += static_cast<double>(line.size());
    for (Vec2& p : line) {
      p = transform(p);
      require_in_range(p);
    }
    if (line.size() >= 2) {
      lines.push_back(std::move(line));
    }
  }

  std::vector<Polyline> lines;
  std::set<std::string_view> unsupported;

 private:
  void insert(const Entity& entity, const Affine2& transform, int depth) {
    require_at_most(depth, kMaxNesting, "levels of blocks");
    const auto block = drawing_.blocks.find(entity.name);
    if (block == drawing_.blocks.end()) {
      throw InputError(fmt::format("the block {} is not defined", excerpt(entity.name)));
    }
    const double columns = std::max(1.0, entity.get(70));
    const double rows = std::max(1.0, entity.get(71));
    require_at_most(work_ += columns * rows, kMaxOutlinePoints, "points");
    for (int column = 0; column < columns; ++column) {
      for (int row = 0; row < rows; ++row) {
        const Affine2 placed =
            transform * Affine2::translation(entity.point(10)) * Affine2::rotation(entity.get(50)) *
            Affine2::translation({column * entity.get(44), row * entity.get(45)}) *
            Affine2::scaling({entity.get(41, 1), entity.get(42, 1)}) *
            Affine2::translation(block->second.base * -1);
        for (const Entity& inner : block->second.entities) {
          trace(inner, placed, depth + 1);
        }
      }
    }
  }

  /// An arc of the ellipse that is the unit circle under `ellipse`.
  Polyline arc(const Affine2& ellipse, double from, double sweep) const {
    const double radius = length(ellipse.x_axis) * std::abs(options_.scale);
    Polyline line{ellipse(direction(from))};
    add_arc(line, ellipse, from, sweep, options_.resolution.arc_segments(radius, sweep));
    return line;
  }

  static double counter_clockwise(double from, double to) {
    const double sweep = std::fmod(to - from, 360.0);
    if (std::abs(sweep) < 1e-6) {
      return from == to ? 0 : 360;
    }
    return sweep < 0 ? sweep + 360 : sweep;
  }

  /// A bulge is the tangent of a quarter of the arc's angle.
  void add_bulged(Polyline& line, Vec2 to, double bulge) const {
    if (!line.empty() && std::abs(bulge) > 1e-9) {
      const Vec2 chord = to - line.back();
      const Vec2 spoke = chord * -0.5 + Vec2{chord.y, -chord.x} * ((1 / bulge - bulge) / 4);
      const Affine2 circle{spoke, {-spoke.y, spoke.x}, line.back() - spoke};
      const Polyline bend = arc(circle, 0, 4 * std::atan(bulge) * kDegreesPerRadian);
      line.insert(line.end(), bend.begin() + 1, bend.end() - 1);
    }
    line.push_back(to);
  }

  Polyline polyline(const Entity& entity) const {
    Polyline line;
    double x = 0;
    double bulge = 0;
    for (const auto& [code, value] : entity.numbers) {
      if (code == 10) {
        x = value;
      }
      if (code == 20) {
        add_bulged(line, {x, value}, std::exchange(bulge, 0));
        require_at_most(work_ + static_cast<double>(line.size()), kMaxOutlinePoints, "points");
      }
      if (code == 42) {
        bulge = value;
      }
    }
    if (entity.has_flag(1) && !line.empty()) {
      add_bulged(line, line.front(), bulge);
    }
    return line;
  }

  Polyline curve(const Entity& e) {
    if (e.type == "LINE") {
      return {e.point(10), e.point(11)};
    }
    if (e.type == "LWPOLYLINE" || e.type == "POLYLINE") {
      return polyline(e);
    }
    if (e.type == "CIRCLE" || e.type == "ARC") {
      const Affine2 circle{{e.get(40), 0}, {0, e.get(40)}, e.point(10)};
      if (e.type == "CIRCLE") {
        return arc(circle, 0, 360);
      }
      return arc(circle, e.get(50), counter_clockwise(e.get(50), e.get(51)));
    }
    if (e.type == "ELLIPSE") {
      const Vec2 major = e.point(11);
      const Vec2 minor = Vec2{-major.y, major.x} * std::copysign(e.get(40), e.get(230, 1));
      const double from = e.get(41) * kDegreesPerRadian;
      const double to = e.get(42, 2 * std::numbers::pi) * kDegreesPerRadian;
      return arc({major, minor, e.point(10)}, from, counter_clockwise(from, to));
    }
    if (e.type == "SPLINE") {
      constexpr int kStepsPerSpan = 20;
      if (e.points(10).empty()) {
        return e.points(11);
      }
      return b_spline(e.points(10), e.all(41), e.all(40), kStepsPerSpan);
    }
    if (e.type != "SEQEND" && e.type != "DIMENSION" && e.type != "VIEWPORT") {
      unsupported.insert(e.type);
    }
    return {};
  }

  const Drawing& drawing_;
  const DxfOptions& options_;
  double work_ = 0;
};

}  // namespace

Shape parse_dxf(std::string_view text, const std::string& source, const DxfOptions& options,
                std::vector<std::string>& warnings) {
  const Drawing drawing = sort_into_sections(read_entities(text, source));
  const Affine2 placement =
      Affine2::scaling({options.scale, options.scale}) * Affine2::translation(options.origin * -1);
  Tracer tracer(drawing, options);
  for (const Entity& entity : drawing.entities) {
    if (options.layer.empty() || entity.layer == options.layer) {
      tracer.trace(entity, placement, 0);
    }
  }
  for (const std::string_view type : tracer.unsupported) {
    warnings.push_back(fmt::format("{} entities are left out", excerpt(type)));
  }
  const std::vector<Polyline> loops = chain(tracer.lines, kJoinDistance);
  const auto is_open = [](const Polyline& l) { return length(l.back() - l[0]) > kJoinDistance; };
  if (const auto open = std::ranges::find_if(loops, is_open); open != loops.end()) {
    warnings.push_back(
        fmt::format("closed {} open outline(s) with a straight line, the first at ({:g}, {:g})",
                    std::ranges::count_if(loops, is_open), open->front().x, open->front().y));
  }
  return fill(loops, FillRule::kEvenOdd);
}

}  // namespace dexel
