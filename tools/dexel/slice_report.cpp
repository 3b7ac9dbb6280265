#include "tools/dexel/slice_report.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace dexel::cli {
namespace {

constexpr std::size_t kFindingsShown = 10;

std::string position_text(Vec3 p) {
  return fmt::format("({:.2f}, {:.2f}, {:.2f})", p.x, p.y, p.z);
}

void say_some(Report& report, const std::vector<std::string>& lines, const std::string& what) {
  report.say(fmt::format("{}: {}", what, lines.empty() ? "none" : std::to_string(lines.size())));
  for (std::size_t k = 0; k < std::min(lines.size(), kFindingsShown); ++k) {
    report.say("  " + lines[k]);
  }
  if (lines.size() > kFindingsShown) {
    report.say("  --json lists the rest");
  }
}

}  // namespace

void report_slices(Report& report, const Stack& stack, const SliceSummary& summary,
                   const std::string& output) {
  const bool turned = stack.printer && stack.printer->portrait;
  report.set("layers", stack.layers());
  report.set("width", stack.width);
  report.set("height", stack.height);
  report.set("pixel_mm", std::vector<double>{turned ? stack.row_mm() : stack.column_mm(),
                                             turned ? stack.column_mm() : stack.row_mm()});
  report.set("layer_mm", stack.layer_mm);
  report.set("volume_mm3", summary.stack.volume_mm3);
  std::string time;
  if (stack.printer) {
    report.set("print_seconds", summary.stack.print_seconds);
    const auto minutes = static_cast<Index>(std::ceil(summary.stack.print_seconds / 60));
    time = fmt::format(", about {} h {:02} min to print", minutes / 60, minutes % 60);
  } else {
    const Vec3 origin = stack.to_image.inverse()({0, 1.0 * stack.height, stack.edges[0]});
    report.set("origin_mm", std::vector{origin.x, origin.y, origin.z});
  }
  report.set("bands", summary.cast.windows);
  report.set("band_bytes", summary.cast.peak_bytes);
  report.set("fragments", summary.cast.fragments);
  report.say(fmt::format("{}: {} layers of {} x {} pixels, {:.4g} ml of resin{}", output,
                         stack.layers(), stack.width, stack.height, summary.stack.volume_mm3 / 1000,
                         time));
}

void report_findings(Report& report, const Findings& findings) {
  Json islands = Json::array();
  std::vector<std::string> lines;
  for (const auto& [layer, center, area] : findings.islands) {
    islands.push_back(
        {{"layer", layer}, {"center_mm", {center.x, center.y, center.z}}, {"area_mm2", area}});
    lines.push_back(fmt::format("layer {}, at {}, {:.3g} mm²", layer, position_text(center), area));
  }
  report.set_json("islands", islands);
  say_some(report, lines, "Islands that start in mid-air");

  Json cavities = Json::array();
  lines.clear();
  for (const auto& [first, last, center, volume] : findings.cavities) {
    cavities.push_back({{"first_layer", first},
                        {"last_layer", last},
                        {"center_mm", {center.x, center.y, center.z}},
                        {"volume_mm3", volume}});
    lines.push_back(fmt::format("layers {} to {}, around {}, {:.3g} ml", first, last,
                                position_text(center), volume / 1000));
  }
  report.set_json("cavities", cavities);
  say_some(report, lines, "Closed cavities that trap resin");
}

}  // namespace dexel::cli
