#include "host/formats/svg_syntax.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <numbers>

#include "host/formats/words.h"
#include "host/geometry/limits.h"
#include "include/dexel/error.h"

namespace dexel {
namespace {

/// Numbers need no separator where the next one's sign or point shows the break: "1-2.5.5".
class SvgScanner {
 public:
  explicit SvgScanner(std::string_view text) : text_(text) {}

  char peek() {
    while (!text_.empty() && (is_space(text_[0]) || text_[0] == ',')) {
      text_.remove_prefix(1);
    }
    return text_.empty() ? '\0' : text_[0];
  }

  char take() {
    const char c = peek();
    if (c != '\0') {
      text_.remove_prefix(1);
    }
    return c;
  }

  double number() {
    if (peek() == '+') {
      take();
    }
    double value = 0;
    const auto [end, error] = std::from_chars(text_.data(), text_.data() + text_.size(), value);
    if (error != std::errc() || !std::isfinite(value)) {
      throw InputError(fmt::format("expected a number, found {}", excerpt(text_)));
    }
    text_.remove_prefix(end - text_.data());
    return value;
  }

  Vec2 point() { return {number(), number()}; }
  bool flag() { return take() == '1'; }

 private:
  std::string_view text_;
};

Affine2 named_transform(std::string_view name, std::vector<double> v) {
  const std::size_t count = v.size();
  v.resize(6);
  const auto slope = [&] { return direction(v[0]).y / direction(v[0]).x; };
  if (name == "matrix" && count == 6) {
    return {{v[0], v[1]}, {v[2], v[3]}, {v[4], v[5]}};
  }
  if (name == "translate") {
    return Affine2::translation({v[0], v[1]});
  }
  if (name == "scale") {
    return Affine2::scaling({v[0], count > 1 ? v[1] : v[0]});
  }
  if (name == "skewX") {
    return {{1, 0}, {slope(), 1}, {}};
  }
  if (name == "skewY") {
    return {{1, slope()}, {0, 1}, {}};
  }
  if (name == "rotate") {
    return Affine2::translation({v[1], v[2]}) * Affine2::rotation(v[0]) *
           Affine2::translation({-v[1], -v[2]});
  }
  throw InputError(fmt::format("{} with {} numbers is not a transform", excerpt(name), count));
}

class PathTracer {
 public:
  PathTracer(std::string_view text, const Resolution& resolution)
      : scanner_(text), resolution_(resolution) {}

  std::vector<Polyline> run() && {
    char command = '\0';
    double points = 0;
    while (scanner_.peek() != '\0') {
      if (scanner_.peek() >= 'A') {
        command = scanner_.take();
      } else if (command == 'M' || command == 'm') {
        command = command == 'M' ? 'L' : 'l';
      } else if (command == 'Z' || command == 'z') {
        throw InputError("numbers follow a path's Z");
      }
      const bool relative = command >= 'a';
      const std::size_t before = lines_.back().size();
      step(relative ? static_cast<char>(command - 'a' + 'A') : command, relative ? pen() : Vec2{});
      points += static_cast<double>(lines_.back().size() - std::min(before, lines_.back().size()));
      require_at_most(points, kMaxOutlinePoints, "points");
    }
    std::erase_if(lines_, [](const Polyline& line) { return line.size() < 2; });
    return std::move(lines_);
  }

 private:
  Vec2 pen() const { return lines_.back().back(); }

  void step(char command, Vec2 base) {
    const Vec2 from = pen();
    Polyline& line = lines_.back();
    const auto point = [&] { return base + scanner_.point(); };
    const auto mirrored = [&](char a, char b) {
      return previous_ == a || previous_ == b ? from * 2 - control_ : from;
    };
    if (command == 'M') {
      lines_.push_back({point()});
    } else if (command == 'Z') {
      line.push_back(line.front());
      lines_.push_back({line.front()});
    } else if (command == 'L') {
      line.push_back(point());
    } else if (command == 'H') {
      line.push_back({base.x + scanner_.number(), from.y});
    } else if (command == 'V') {
      line.push_back({from.x, base.y + scanner_.number()});
    } else if (command == 'C' || command == 'S') {
      const Vec2 first = command == 'C' ? point() : mirrored('C', 'S');
      control_ = point();
      add_bezier(line, {first, control_, point()}, curve_steps());
    } else if (command == 'Q' || command == 'T') {
      control_ = command == 'Q' ? point() : mirrored('Q', 'T');
      add_bezier(line, {control_, point()}, curve_steps());
    } else if (command == 'A') {
      arc(base);
    } else {
      throw InputError(fmt::format("{} is not a path command", excerpt({&command, 1})));
    }
    previous_ = command;
  }

  int curve_steps() const {
    return std::max(20, resolution_.count > 0 ? resolution_.segments(1) : 0);
  }

  /// Solved where the ellipse is the unit circle. Radii too small for the ends are scaled up.
  void arc(Vec2 base) {
    Vec2 radii{std::abs(scanner_.number()), std::abs(scanner_.number())};
    const double tilt = scanner_.number();
    const bool large = scanner_.flag();
    const bool positive = scanner_.flag();
    const Vec2 to = base + scanner_.point();
    const Vec2 from = pen();
    Polyline& line = lines_.back();
    if (radii.x > 0 && radii.y > 0 && from != to) {
      const Vec2 untilted = Affine2::rotation(-tilt)((from - to) * 0.5);
      Vec2 half{untilted.x / radii.x, untilted.y / radii.y};
      const double growth = std::max(1.0, length(half));
      radii = radii * growth;
      half = half * (1 / growth);
      const double away = std::sqrt(std::max(0.0, 1 / dot(half, half) - 1));
      const Vec2 center = Vec2{half.y, -half.x} * (large != positive ? away : -away);
      const auto degrees_of = [](Vec2 v) { return std::atan2(v.y, v.x) * 180 / std::numbers::pi; };
      const double start = degrees_of(half - center);
      double sweep = degrees_of(half * -1 - center) - start;
      if ((sweep > 0) != positive) {
        sweep += positive ? 360 : -360;
      }
      const int steps = std::max(resolution_.arc_segments(std::max(radii.x, radii.y), sweep),
                                 static_cast<int>(std::abs(sweep) / 18) + 4);
      add_arc(line,
              Affine2::translation((from + to) * 0.5) * Affine2::rotation(tilt) *
                  Affine2::scaling(radii) * Affine2::translation(center),
              start, sweep, steps);
      line.pop_back();
    }
    line.push_back(to);
  }

  SvgScanner scanner_;
  const Resolution& resolution_;
  std::vector<Polyline> lines_{Polyline(1)};
  char previous_ = '\0';
  Vec2 control_;
};

}  // namespace

std::vector<double> parse_svg_numbers(std::string_view text) {
  std::vector<double> numbers;
  for (SvgScanner scanner(text); scanner.peek() != '\0';) {
    numbers.push_back(scanner.number());
  }
  return numbers;
}

Affine2 parse_svg_transform(std::string_view text) {
  Affine2 transform;
  for (std::string_view call : split(text, ')')) {
    call = trim(call);
    if (call.starts_with(',')) {
      call.remove_prefix(1);
    }
    if (call.empty() || call == "none") {
      continue;
    }
    const std::size_t open = call.find('(');
    transform = transform * named_transform(trim(call.substr(0, open)),
                                            parse_svg_numbers(call.substr(open + 1)));
  }
  return transform;
}

std::vector<Polyline> parse_svg_path(std::string_view text, const Resolution& resolution) {
  return PathTracer(text, resolution).run();
}

}  // namespace dexel
