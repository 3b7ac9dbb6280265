// What is to be built: parts, and joints whose variants shorten, mitre or divide them.
#pragma once

#include <array>
#include <compare>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "host/plan/job/length.h"
#include "host/solid/vec.h"

namespace dexel::plan {

inline constexpr int kMaxParts = 20'000;
inline constexpr int kMaxJoints = 2'000;

/// How far an end face moves along the length (x) over the width (y) and over the thickness (z).
/// Both are even, so that the middle of the face is a whole number.
struct Slant {
  Length across = 0;
  Length through = 0;

  /// From the saw's mitre and bevel angles, in degrees.
  static Slant from_angles(double mitre, double bevel, Length width, Length thickness);
  static Slant rounded(double across, double through);
  double mitre(Length width) const;
  double bevel(Length width, Length thickness) const;

  bool square() const { return across == 0 && through == 0; }
  /// From the middle of the face to its long point.
  Length reach() const { return cutting::reach_of(across, through); }
  Slant operator-(const Slant& other) const {
    return {across - other.across, through - other.through};
  }
  auto operator<=>(const Slant&) const = default;
};

/// At x = 0 and at x = length.
using Ends = std::array<Slant, 2>;

/// Whether the two end faces of a part this long stay apart.
bool ends_fit(const Ends& ends, Length length);

/// Lumber is only cut to length. Sheets are also ripped.
enum class Form : std::uint8_t { kAny, kLumber, kSheet };

struct Part {
  std::string id;
  std::string origin;  ///< The file and line, for messages.
  std::string material;
  Form form = Form::kAny;
  Length length = 0;     ///< From long point to long point.
  Length width = 0;      ///< 0 if not given.
  Length thickness = 0;  ///< 0 if not given.
  Ends ends{};
  /// Counter-clockwise, and touching all four sides of length × width. Empty for a rectangle.
  std::vector<Point> outline;
  /// Whether the length must follow the stock's. If unset, the stock decides.
  std::optional<bool> grain;
  int quantity = 1;
  /// From the part's own axes to the assembly, in millimetres.
  std::optional<Affine> place;
};

/// Sets the outline and the size from the corners of a polygon. Throws an InputError if it has no
/// area or crosses itself. Returns the corner of its bounding box.
Point set_outline(Part& part, std::vector<Point> corners);

/// Takes [from, to] out of a part. At either end of the part, the new face gets the slant.
struct Gap {
  int part = 0;
  Length from = 0;
  Length to = 0;
  Slant slant;
};

struct JointVariant {
  std::string name;
  std::vector<Gap> gaps;
  double score = 0;
};

/// The first variant is the joint as drawn.
struct Joint {
  std::string id;
  std::vector<JointVariant> variants;
};

/// A variant for each joint.
using Choice = std::vector<int>;

struct Design {
  std::string name;
  Unit unit = Unit::kMillimetre;
  /// Each at its greatest length.
  std::vector<Part> parts;
  std::vector<Joint> joints;
  /// The name of the objective that depends on the design alone. Empty if there is none.
  std::string objective;
  /// Scores of whole designs. They replace the sum over the joints.
  std::map<Choice, double> scores;

  double score(const Choice& choice) const;
  double variant_count() const;
};

/// What is sawn: a part, or one stretch of a divided part.
struct Piece {
  int part = 0;
  int number = 0;  ///< Counts the stretches of a divided part from 1. Otherwise 0.
  Length offset = 0;
  Length length = 0;
  Ends ends{};
};

std::vector<Piece> pieces_of(const Design& design, const Choice& choice);
std::string id_of(const Design& design, const Piece& piece);

/// The piece's two broad faces in its own axes, in millimetres, corner by corner.
std::array<std::vector<Vec3>, 2> faces_of(const Part& part, const Piece& piece);

}  // namespace dexel::plan
