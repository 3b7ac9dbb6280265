// Chooses the saw for each cut, and says how long the cut takes and how far off it is.

#include <numbers>

#include "cuda/cutting/sawing.h"
#include "cuda/runtime/ranges.h"

namespace dexel::cutting::DEXEL_BACKEND {
namespace {

/// Pieces side by side get the same cut only without a mitre, and pieces on top of each other
/// only without a bevel.
DEXEL_DEVICE int stack_capacity(const Tool& tool, Length height, Length depth, int mitre,
                                int bevel) {
  if (height > tool.height || depth > tool.depth || mitre > tool.mitre || bevel > tool.bevel) {
    return 0;
  }
  const Length layers = bevel == 0 ? tool.height / height : 1;
  const Length rows = mitre == 0 && tool.depth < kMaxLength ? tool.depth / depth : 1;
  return static_cast<int>(
      dexel::min<Length>(tool.stack, dexel::min<Length>(layers, tool.stack) * rows));
}

DEXEL_DEVICE int milliseconds(double seconds) {
  return static_cast<int>(lround(dexel::min(seconds * 1000, 2e9)));
}

/// One cut, as each tool would make it.
class Fitting {
 public:
  DEXEL_DEVICE Fitting(const Catalogue& catalogue, int material, const Line& line)
      : catalogue_(catalogue),
        material_(catalogue.materials[material]),
        line_(line),
        mitre_(thousandths(line.mitre)),
        bevel_(thousandths(line.lean)),
        longer_(dexel::max(line.workpiece.x, line.workpiece.y)) {}

  /// With only the setting and the capacities.
  DEXEL_DEVICE Way way_with(int index) const {
    const Tool& tool = catalogue_.tools[index];
    const Point piece{longer_, dexel::min(line_.workpiece.x, line_.workpiece.y)};
    Way way;
    if (line_.distance > tool.offset || !piece.fits_in(tool.piece) ||
        (line_.kind == CutKind::kContour && !tool.contours)) {
      return way;
    }
    const bool opposed = mitre_ != 0 && line_.mitre * line_.lean < 0;
    way.setting = {index, mitre_, opposed ? -bevel_ : bevel_, line_.distance};
    way.flat_capacity = stack_capacity(tool, material_.thickness, line_.reach, mitre_, bevel_);
    way.capacity = way.flat_capacity;
    // On edge, a mitre becomes a bevel and a bevel a mitre.
    if (material_.is_lumber && tool.depth < kMaxLength && (mitre_ == 0 || bevel_ == 0)) {
      const Setting turned{index, bevel_, mitre_, line_.distance};
      const int capacity =
          stack_capacity(tool, line_.reach, material_.thickness, turned.mitre, turned.bevel);
      if (capacity > way.capacity) {
        way.setting = turned;
        way.capacity = capacity;
        way.on_edge = true;
      }
    }
    return way;
  }

  DEXEL_DEVICE double sawing_seconds(const Tool& tool) const {
    return tool.cut_seconds + (tool.feed > 0 ? line_.length / static_cast<double>(tool.feed) : 0);
  }

  /// Interpolated between the tool's sizes.
  DEXEL_DEVICE Handling handling(const Tool& tool) const {
    if (tool.handling.count == 0) {
      return {};
    }
    const Handling* rows = &catalogue_.handling[tool.handling.first];
    const auto smaller = static_cast<int>(
        count_while(tool.handling.count, [&](std::uint32_t k) { return rows[k].size <= longer_; }));
    const Handling below = rows[dexel::max(smaller - 1, 0)];
    if (smaller == 0 || smaller == tool.handling.count) {
      return below;
    }
    const Handling above = rows[smaller];
    const double share =
        static_cast<double>(longer_ - below.size) / static_cast<double>(above.size - below.size);
    return {longer_, below.first_seconds + share * (above.first_seconds - below.first_seconds),
            below.further_seconds + share * (above.further_seconds - below.further_seconds)};
  }

  /// The tool's own error, and what the rule and the protractor cannot show.
  DEXEL_DEVICE Length error(const Tool& tool) const {
    const auto off_scale = [](int angle) {
      return dexel::min(angle % 1000, 1000 - angle % 1000) * std::numbers::pi / 180'000;
    };
    const Length rest = line_.distance % catalogue_.scale;
    const double angles = off_scale(mitre_) * line_.length +
                          off_scale(bevel_) * static_cast<double>(material_.thickness);
    return tool.error + dexel::min(rest, catalogue_.scale - rest) + llround(angles);
  }

 private:
  const Catalogue& catalogue_;
  Material material_;
  const Line& line_;
  int mitre_;
  int bevel_;
  Length longer_;
};

/// What the cuts of a task share.
struct TaskCuts {
  const Line* lines;
  const Placement* parts;
  int material;
  std::uint32_t preferred;  ///< A bit for each tool that goes before the others.
  bool is_hurried;
};

DEXEL_DEVICE std::uint32_t tools_that_make_all(const Catalogue& catalogue, const TaskCuts& cuts,
                                               int count) {
  auto tools = static_cast<std::uint32_t>((std::uint64_t{1} << catalogue.tools.size()) - 1);
  for (int k = 0; k < count; ++k) {
    const Fitting fitting(catalogue, cuts.material, cuts.lines[k]);
    for (std::uint32_t rest = cuts.lines[k].kind == CutKind::kContour ? 0 : tools; rest != 0;
         rest &= rest - 1) {
      const int tool = lowest_bit(rest);
      tools &= fitting.way_with(tool).capacity > 0 ? ~0U : ~(1U << tool);
    }
  }
  return tools;
}

struct ToolRank {
  bool is_preferred;
  double seconds;
  Length error;

  DEXEL_DEVICE bool beats(const ToolRank& other) const {
    return is_preferred != other.is_preferred
               ? is_preferred
               : (seconds != other.seconds ? seconds < other.seconds : error < other.error);
  }
};

DEXEL_DEVICE Way best_way(const Catalogue& catalogue, const TaskCuts& cuts,
                          const Fitting& fitting) {
  Way best;
  ToolRank best_rank{};
  for (int t = 0; t < catalogue.tools.size(); ++t) {
    const Tool& tool = catalogue.tools[t];
    const double seconds = cuts.is_hurried ? tool.adjust_seconds + fitting.sawing_seconds(tool) +
                                                 fitting.handling(tool).first_seconds
                                           : 0;
    const ToolRank rank{(cuts.preferred >> t & 1) != 0, seconds, tool.error};
    if (best.capacity == 0 || rank.beats(best_rank)) {
      if (const Way way = fitting.way_with(t); way.capacity > 0) {
        best = way;
        best_rank = rank;
      }
    }
  }
  return best;
}

DEXEL_DEVICE Way way_of(const Catalogue& catalogue, const TaskCuts& cuts, const Line& line) {
  using evolve::mix;
  const Fitting fitting(catalogue, cuts.material, line);
  Way way = best_way(catalogue, cuts, fitting);
  const Tool& tool = catalogue.tools[way.setting.tool];
  const Handling handling = fitting.handling(tool);
  way.after = line.parent;
  way.each_ms = milliseconds(handling.further_seconds);
  way.lead_ms = milliseconds(handling.first_seconds + fitting.sawing_seconds(tool)) - way.each_ms;
  way.error = static_cast<int>(dexel::min<Length>(fitting.error(tool), INT32_MAX));
  const std::uint64_t piece = mix(mix(0, 2 * cuts.material + (way.on_edge ? 1 : 0)),
                                  tool.depth < kMaxLength ? line.reach : 0);
  const bool shapes = line.blank >= 0;
  way.group = mix(hash_of(way.setting), mix(mix(piece, shapes ? line.shaping + 1 : 0),
                                            shapes ? cuts.parts[line.blank].shape : 0));
  return way;
}

}  // namespace

void choose_tools(Device& device, const Catalogue& catalogue, const Sawing& work, Span<Way> ways) {
  const auto prepare = [=] DEXEL_DEVICE(Index i) {
    const Task task = work.tasks[i];
    const Placement* parts = &work.parts[task.parts.first];
    TaskCuts cuts{&work.lines[task.first_line], parts, catalogue.shapes[parts->shape].material, 0,
                  task.policy == ToolPolicy::kQuickest};
    if (task.policy == ToolPolicy::kOneTool) {
      cuts.preferred = tools_that_make_all(catalogue, cuts,
                                           static_cast<int>(work.counts[i + 1] - work.counts[i]));
    }
    return cuts;
  };
  const auto choose = [=] DEXEL_DEVICE(const TaskCuts& cuts, int k, Index item) {
    ways[item] = way_of(catalogue, cuts, cuts.lines[k]);
  };
  for_each_in_ranges(device, "choose tools", work.counts.first(work.tasks.size()), ways.size(),
                     prepare, choose, 1024);
}

}  // namespace dexel::cutting::DEXEL_BACKEND
