#include "host/render/camera.h"

#include <fmt/core.h>

#include <numbers>

#include "host/support/text.h"
#include "include/dexel/error.h"

namespace dexel::render {
namespace {

constexpr double kRadiansPerDegree = std::numbers::pi / 180;
constexpr double kLargestNumber = 1e30;

/// Empty unless every field is a number.
std::vector<double> parse_numbers(std::string_view text) {
  std::vector<double> numbers;
  for (const std::string_view field : split(text, ',')) {
    const std::optional<double> number = parse_number(field);
    if (!number || std::abs(*number) > kLargestNumber) {
      return {};
    }
    numbers.push_back(*number);
  }
  return numbers;
}

std::optional<Vec3> named_rotation(std::string_view name) {
  const std::pair<std::string_view, Vec3> views[] = {
      {"diagonal", {55, 0, 25}}, {"front", {90, 0, 0}},  {"back", {90, 0, 180}},
      {"left", {90, 0, 270}},    {"right", {90, 0, 90}}, {"top", {0, 0, 0}},
      {"bottom", {180, 0, 0}}};
  for (const auto& [known, rotation] : views) {
    if (known == name) {
      return rotation;
    }
  }
  return {};
}

Camera looking_at(Vec3 eye, Vec3 target) {
  const Vec3 back = eye - target;
  const double level = std::hypot(back.x, back.y);
  const Vec3 radians{std::atan2(level, back.z), 0, level > 0 ? std::atan2(back.x, -back.y) : 0};
  return {target, radians / kRadiansPerDegree, length(back)};
}

}  // namespace

Affine Camera::axes() const {
  const Vec3 radians = rotation * kRadiansPerDegree;
  return Affine::rotation({0, 0, 1}, radians.z) * Affine::rotation({0, 1, 0}, radians.y) *
         Affine::rotation({1, 0, 0}, radians.x);
}

double Camera::height() const {
  return distance * kFieldOfView;
}

Camera parse_camera(const std::string& text) {
  if (const auto rotation = named_rotation(to_lower(trim(text)))) {
    return {{}, *rotation};
  }
  const std::vector<double> n = parse_numbers(text);
  if (n.size() == 2) {
    return {{}, {90 - n[1], 0, n[0]}};
  }
  if (n.size() != 6 && n.size() != 7) {
    throw InputError(
        fmt::format("--camera takes diagonal, front, back, left, right, top or bottom; "
                    "AZIMUTH,ELEVATION; an eye and a "
                    "target (six numbers); or a target, three angles and a distance (seven "
                    "numbers). It got \"{}\"",
                    text));
  }
  const Vec3 first{n[0], n[1], n[2]};
  const Vec3 second{n[3], n[4], n[5]};
  const Camera camera = n.size() == 6 ? looking_at(first, second) : Camera{first, second, n[6]};
  if (!(camera.distance > 1 / kLargestNumber)) {
    throw InputError("--camera: the distance from the eye to the target must be above zero");
  }
  return camera;
}

std::string to_string(const Camera& camera) {
  return fmt::format("{:.5g},{:.5g},{:.5g},{:.4g},{:.4g},{:.4g},{:.5g}", camera.target.x,
                     camera.target.y, camera.target.z, camera.rotation.x, camera.rotation.y,
                     camera.rotation.z, camera.distance);
}

Camera fit(Camera camera, std::span<const Vec3> points, double aspect) {
  constexpr double kShareFilled = 0.9;
  const Affine to_camera = camera.axes().inverse();
  const Vec3 slope = Vec3{aspect, 1, 0} * (kShareFilled * kFieldOfView / 2);
  const Vec3 spread = camera.is_orthographic ? Vec3{} : slope;
  // Pushes each side of the view's pyramid against the points. Opposite sides meet at the eye.
  Box lower;
  Box upper;
  for (const Vec3& point : points) {
    const Vec3 seen = to_camera(point);
    lower.add(seen - spread * seen.z);
    upper.add(seen + spread * seen.z);
  }
  const Box sides{lower.min, upper.max};
  const double reach = std::max(sides.size().x / slope.x, sides.size().y / slope.y) / 2;
  camera.target = camera.axes()(sides.center());
  camera.distance = camera.is_orthographic ? reach : reach - sides.center().z;
  if (!(camera.distance > 0)) {
    return {{}, camera.rotation, 1, camera.is_orthographic};  // There is nothing to see.
  }
  return camera;
}

Section parse_section(const std::string& text) {
  const std::string lower = to_lower(trim(text));
  if (const std::vector<double> n = parse_numbers(lower); n.size() == 4) {
    const double size = length({n[0], n[1], n[2]});
    if (size > 0) {
      return {Vec3{n[0], n[1], n[2]} / size, n[3] / size};
    }
  }
  const std::vector<std::string_view> sides = split(lower, '=');
  std::string_view axis = sides.empty() ? "" : trim(sides[0]);
  const double sign = axis.starts_with('-') ? -1 : 1;
  if (axis.starts_with('-') || axis.starts_with('+')) {
    axis.remove_prefix(1);
  }
  const std::vector<double> place =
      sides.size() == 2 ? parse_numbers(sides[1]) : std::vector<double>{};
  if ((axis != "x" && axis != "y" && axis != "z") || (sides.size() > 1 && place.size() != 1)) {
    throw InputError(
        fmt::format("--section takes an axis with an optional place, such as z, z=5 or -y=0, or a "
                    "plane NX,NY,NZ,OFFSET "
                    "whose normal is not zero. It got \"{}\"",
                    text));
  }
  Section section{{}, {}};
  section.normal[axis[0] - 'x'] = sign;
  if (!place.empty()) {
    section.offset = sign * place[0];
  }
  return section;
}

}  // namespace dexel::render
