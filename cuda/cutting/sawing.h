// From the parts that share one piece of stock to the cuts that free them, and the tool for each.
#pragma once

#include <cmath>

#include "cuda/cutting/catalogue.h"
#include "cuda/evolve/hash.h"
#include "cuda/runtime/kernel.h"

namespace dexel::cutting {

enum class ToolPolicy : std::uint8_t { kMostPrecise, kOneTool, kQuickest };

/// A piece of stock to be sawn. Lumber parts come in their order along the board. Sheet parts come
/// with positions that only say which edge-to-edge cuts separate them.
struct Task {
  int stock = 0;
  /// Lumber: above 0, the board is first cut into lengths of this many parts, to be stacked. Below
  /// 0, it seeds a random order. Sheets: the axis that is divided first where both could be.
  int style = 0;
  ToolPolicy policy = ToolPolicy::kMostPrecise;
  Range parts;
  int first_line = 0;  ///< It has most_lines() from here on.
};

/// `shaping` is the sum over the parts of their shapes' strokes.
inline int most_lines(bool is_lumber, int parts, int shaping) {
  return is_lumber ? 2 * parts : 4 * parts + shaping;
}

/// Where a cut runs. Parents come before their children.
struct Line : Stroke {
  int parent = -1;          ///< The cut that makes its workpiece.
  int blank = -1;           ///< The part that it shapes, if any.
  int shaping = 0;          ///< Then its number among that part's strokes.
  int frees[2] = {-1, -1};  ///< Parts that are finished by it.
  Length distance = 0;
  Point workpiece{};  ///< Its length and width.
  Length reach = 0;   ///< The workpiece's size along the cut.
};

/// The shape that marks a task whose parts no edge-to-edge cut divides, in its first part.
inline constexpr int kIndivisible = -1;

struct Sawing {
  Span<const Task> tasks;
  Span<Placement> parts;  ///< Sawing moves them together.
  Span<Line> lines;
  Span<std::uint32_t> counts;  ///< Of each task's lines.
};

DEXEL_KERNEL(saw_pieces, void(Device& device, const Catalogue& catalogue, const Sawing& work));

/// How a saw is set. Angles are in thousandths of a degree.
struct Setting {
  int tool = 0;
  int mitre = 0;
  int bevel = 0;  ///< Negative where a compound cut leans the other way.
  Length distance = 0;
  auto operator<=>(const Setting&) const = default;
};

DEXEL_HOST_DEVICE inline int thousandths(double degrees) {
  return static_cast<int>(lround(fabs(degrees) * 1000));
}

DEXEL_HOST_DEVICE inline std::uint64_t hash_of(const Setting& setting) {
  using evolve::mix;
  return mix(mix(mix(mix(0, setting.tool), setting.mitre), setting.bevel), setting.distance);
}

/// How a cut is made: all that the search needs of it.
struct Way {
  Setting setting;
  std::uint64_t group = 0;  ///< Equal for cuts that may be stacked.
  int after = -1;           ///< Its line's parent.
  int capacity = 0;         ///< Of a stack. 0 if no tool can make the cut.
  int flat_capacity = 0;    ///< Of a stack that is not on edge.
  int each_ms = 0;          ///< In any stack.
  int lead_ms = 0;          ///< More, for the slowest piece of a stack.
  int error = 0;
  bool on_edge = false;
};

/// `work.counts` must have been scanned. The ways of a task follow each other from there.
DEXEL_KERNEL(choose_tools,
             void(Device& device, const Catalogue& catalogue, const Sawing& work, Span<Way> ways));

}  // namespace dexel::cutting
