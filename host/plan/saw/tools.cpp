#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/plan/saw/pattern.h"

namespace dexel::plan {
namespace {

/// One way to make a cut.
struct Way {
  Setting setting;
  bool on_edge = false;
  int capacity = 0;  ///< 0 if the tool cannot make it.
  int flat_capacity = 0;
};

int thousandths(double degrees) {
  return static_cast<int>(std::lround(std::abs(degrees) * 1000));
}

/// Pieces side by side get the same cut only without a mitre, and pieces on top of each other
/// only without a bevel.
int stack_capacity(const Tool& tool, Length height, Length depth, int mitre, int bevel) {
  if (height > tool.height || depth > tool.depth || mitre > thousandths(tool.mitre) ||
      bevel > thousandths(tool.bevel)) {
    return 0;
  }
  const Length layers = bevel == 0 ? tool.height / height : 1;
  const Length rows = mitre == 0 && tool.depth < kMaxLength ? tool.depth / depth : 1;
  return static_cast<int>(
      std::min<Length>(tool.stack, std::min<Length>(layers, tool.stack) * rows));
}

Way way_with(const Job& job, int index, const Material& material, const Cut& cut) {
  const Tool& tool = job.shop().tools[index];
  const auto [shorter, longer] = std::minmax(cut.workpiece.x, cut.workpiece.y);
  if (cut.distance > tool.offset || longer > tool.piece[0] || shorter > tool.piece[1] ||
      (cut.kind == CutKind::kContour && !tool.contours)) {
    return {};
  }
  const int mitre = thousandths(cut.mitre);
  const int bevel = thousandths(cut.lean);
  const int flat = stack_capacity(tool, material.thickness, cut.reach, mitre, bevel);
  // On edge, a mitre becomes a bevel and a bevel a mitre.
  if (material.form == Form::kLumber && tool.depth < kMaxLength && (mitre == 0 || bevel == 0)) {
    const int mitre_on_edge = bevel;
    const int bevel_on_edge = mitre;
    const int edge =
        stack_capacity(tool, cut.reach, material.thickness, mitre_on_edge, bevel_on_edge);
    if (edge > flat) {
      return {{index, mitre_on_edge, bevel_on_edge, cut.distance}, true, edge, flat};
    }
  }
  const bool opposed = mitre != 0 && cut.mitre * cut.lean < 0;
  return {{index, mitre, opposed ? -bevel : bevel, cut.distance}, false, flat, flat};
}

double sawing_seconds(const Tool& tool, const Cut& cut) {
  return tool.cut_seconds +
         (tool.feed > 0 ? cut.path_length() / static_cast<double>(tool.feed) : 0);
}

Handling handling_of(const Tool& tool, const Cut& cut) {
  return tool.handling_of(std::max(cut.workpiece.x, cut.workpiece.y));
}

/// The tool's own error, and what the rule and the protractor cannot show.
Length error_of(const Job& job, const Material& material, const Cut& cut) {
  const auto off_scale = [](double degrees) {
    const int rest = thousandths(degrees) % 1000;
    return std::min(rest, 1000 - rest) * std::numbers::pi / 180'000;
  };
  const Length rest = cut.distance % job.shop().scale;
  const double angles = off_scale(cut.mitre) * cut.path_length() +
                        off_scale(cut.lean) * static_cast<double>(material.thickness);
  return job.shop().tools[cut.setting.tool].error + std::min(rest, job.shop().scale - rest) +
         std::llround(angles);
}

void apply(const Job& job, const Material& material, const Way& way, Cut& cut) {
  const Tool& tool = job.shop().tools[way.setting.tool];
  const Handling handling = handling_of(tool, cut);
  const auto milliseconds = [](double seconds) {
    return static_cast<int>(std::lround(std::min(seconds * 1000, 2e9)));
  };
  cut.setting = way.setting;
  cut.on_edge = way.on_edge;
  cut.capacity = way.capacity;
  cut.flat_capacity = way.flat_capacity;
  cut.each_ms = milliseconds(handling.further_seconds);
  cut.lead_ms = milliseconds(handling.first_seconds + sawing_seconds(tool, cut)) - cut.each_ms;
  cut.error = std::min<Length>(error_of(job, material, cut), INT32_MAX);
}

}  // namespace

double Cut::path_length() const {
  double total = 0;
  Point last = from;
  const auto walk_to = [&](Point next) {
    const auto dx = static_cast<double>(next.x - last.x);
    const auto dy = static_cast<double>(next.y - last.y);
    total += std::sqrt(dx * dx + dy * dy);
    last = next;
  };
  std::ranges::for_each(via, walk_to);
  walk_to(to);
  return total;
}

std::optional<int> assign_tools(const Job& job, ToolPolicy policy, Pattern& pattern) {
  const Material& material = job.materials()[pattern.material];
  const std::vector<Tool>& tools = job.shop().tools;
  std::vector<bool> makes_all(tools.size());
  for (int t = 0; t < std::ssize(tools) && policy == ToolPolicy::kOneTool; ++t) {
    makes_all[t] = std::ranges::all_of(pattern.cuts, [&](const Cut& cut) {
      return cut.kind == CutKind::kContour || way_with(job, t, material, cut).capacity > 0;
    });
  }
  for (int c = 0; c < std::ssize(pattern.cuts); ++c) {
    Cut& cut = pattern.cuts[c];
    const auto rank = [&](int t) {
      const double seconds = policy != ToolPolicy::kQuickest
                                 ? 0
                                 : tools[t].adjust_seconds + sawing_seconds(tools[t], cut) +
                                       handling_of(tools[t], cut).first_seconds;
      return std::tuple(!makes_all[t], seconds, tools[t].error);
    };
    Way best;
    for (int t = 0; t < std::ssize(tools); ++t) {
      if (best.capacity == 0 || rank(t) < rank(best.setting.tool)) {
        const Way way = way_with(job, t, material, cut);
        best = way.capacity > 0 ? way : best;
      }
    }
    if (best.capacity == 0) {
      return c;
    }
    apply(job, material, best, cut);
  }
  return std::nullopt;
}

}  // namespace dexel::plan
