// From the parts that share one piece of stock to the cuts that free them.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "host/plan/job/job.h"

namespace dexel::plan {

struct Placement {
  int shape = 0;
  /// For lumber, one of the shape's poses. On a sheet, 1 if the part is turned.
  int pose = 0;
  Point at;  ///< The low corner of its bounding box.
};

enum class ToolPolicy : std::uint8_t { kMostPrecise, kOneTool, kQuickest };

/// Lumber parts come in their order along the board. Sheet parts come with positions that only
/// say which edge-to-edge cuts separate them; sawing moves them together.
struct Layout {
  int stock = 0;
  std::vector<Placement> parts;
  /// Lumber: above 0, the board is first cut into lengths of this many parts, to be stacked. Below
  /// 0, it seeds a random order. Sheets: the axis that is divided first where both could be.
  int style = 0;
  ToolPolicy policy = ToolPolicy::kMostPrecise;
};

enum class CutKind : std::uint8_t {
  kMeasured,  ///< At a distance from a finished edge, against a stop or guide.
  kMarked,    ///< Straight, to a mark: a trim or a slanted edge.
  kContour,
};

/// How a saw is set. Angles are in thousandths of a degree.
struct Setting {
  int tool = 0;
  int mitre = 0;
  int bevel = 0;  ///< Negative where a compound cut leans the other way.
  Length distance = 0;
  auto operator<=>(const Setting&) const = default;
};

struct Cut {
  int parent = -1;  ///< The cut that makes its workpiece.
  CutKind kind = CutKind::kMeasured;
  /// The finished edge at half thickness, from one side of the workpiece to the other. The kerf
  /// lies on its right.
  Point from, to;
  std::vector<Point> via;  ///< The corners of a contour.
  double mitre = 0;        ///< Degrees off square.
  double lean = 0;         ///< Degrees by which the top of the blade leans to the right.
  Length distance = 0;
  Point workpiece;   ///< Its length and width.
  Length reach = 0;  ///< The workpiece's size along the cut.
  /// For a cut that shapes a blank, 1 plus its number among such cuts, and the shape.
  std::array<int, 2> shaping = {0, 0};
  std::array<int, 2> frees = {-1, -1};  ///< Parts that are finished by it.

  // Set by assign_tools().
  Setting setting;
  bool on_edge = false;
  int capacity = 1;       ///< Of a stack.
  int flat_capacity = 0;  ///< Of a stack that is not on edge.
  int each_ms = 0;        ///< In any stack.
  int lead_ms = 0;        ///< More, for the slowest piece of a stack.
  Length error = 0;

  double path_length() const;
};

/// Parents come before their children.
struct Pattern {
  int stock = 0;
  int material = 0;
  std::vector<Placement> parts;
  std::vector<Cut> cuts;
};

/// Follows the parts along a board. Like ends share one cut, so mitres nest.
class BoardCursor {
 public:
  BoardCursor(const Material& material, Length kerf) : material_(&material), kerf_(kerf) {}

  /// Where the next part would start, if it begins with `slant`.
  Length start_for(const Slant& slant) const;
  /// Whether the last cut, or the board's own end, already has this slant.
  bool continues(const Slant& slant) const { return slant == last_; }
  void add(const Shape& shape, int pose);
  /// The pose that wastes least, and of those the one that saves a cut.
  int best_pose(const Shape& shape) const;
  Length end_with(const Shape& shape, int pose) const;
  Length used() const { return used_; }
  /// The lowest point of what is left of the board.
  Length rest() const { return middle_ - last_.reach(); }

 private:
  const Material* material_;
  Length kerf_;
  Slant last_;
  Length middle_ = 0;  ///< Of the face that the last cut left on the rest of the board.
  Length used_ = 0;
};

/// The kerf measured along the board.
Length kerf_along(const Material& material, const Slant& slant, Length kerf);

/// A cut along an end face whose middle is at x = `middle`, across y = 0 to `width`.
Cut end_cut(const Slant& slant, Length middle, Length width, Length thickness, bool keeps_low_side);

Pattern saw_board(const Job& job, const Layout& layout);
Pattern saw_sheet(const Job& job, const Layout& layout);

/// Returns the first cut that no tool can make, if there is one.
std::optional<int> assign_tools(const Job& job, ToolPolicy policy, Pattern& pattern);

/// A part's corners in the stock, at half thickness.
std::vector<Point> outline_of(const Job& job, const Placement& placement);
/// The size of its bounding box along and across the stock.
Point extent_of(const Job& job, const Placement& placement);

}  // namespace dexel::plan
