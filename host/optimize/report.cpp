#include "host/optimize/report.h"

#include <fmt/core.h>

#include "host/optimize/figures.h"
#include "host/optimize/surface.h"
#include "host/support/text.h"

namespace dexel::optimize {
namespace {

constexpr std::string_view kReportStyle = R"(
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; max-width: 1120px;
       margin: 24px auto; padding: 0 16px }
h1 { margin-bottom: 4px; overflow-wrap: anywhere } h2 { font-size: 18px; margin: 24px 0 8px }
svg { max-width: 100%; font-size: 12px } figure { margin: 0 }
figcaption, .remark { color: #666; font-size: 13px }
.row, .operands { display: flex; flex-wrap: wrap; gap: 8px 32px; align-items: flex-start }
.row > section { max-width: min(600px, 100%) }
.operands { gap: 10px; margin: 4px 0 6px 12px; padding: 4px 0 0 12px; border-left: 2px solid #ccd }
.note { text-anchor: middle; paint-order: stroke; stroke: #fff; stroke-width: 3px; font-size: 13px }
.scale { margin: 4px; font-size: 13px }
.scale span { display: inline-block; width: 200px; height: 10px; margin: 0 8px }
td, th { padding: 2px 18px 2px 0; text-align: left; overflow-wrap: anywhere }
th { font-weight: normal; color: #666 }
)";

std::string page(const Problem& problem, const std::string& body) {
  const fem::Grid& grid = problem.grid;
  const std::string layers = grid.nz > 0 ? fmt::format(" × {}", grid.nz) : "";
  return fmt::format(R"(<!doctype html>
<html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="Dexel structure report, version 1">
<title>{0}</title><style>{1}</style>
<h1>{0}</h1>
<p class="remark">{2:g} × {3:g} × {4:g} mm, {5} × {6}{7} elements, E = {8:g} MPa, ν = {9:g}</p>
{10}
</html>
)",
                     escape_markup(problem.name), kReportStyle, problem.size.x, problem.size.y,
                     problem.size.z, grid.nx, grid.ny, layers, problem.young, problem.poisson,
                     body);
}

std::string section(std::string_view title, const std::string& content) {
  return fmt::format("<section><h2>{}</h2>\n{}</section>\n", title, content);
}

std::string side_by_side(const std::string& content) {
  return "<div class=\"row\">" + content + "</div>\n";
}

std::string remark(std::string_view text) {
  return fmt::format("<p class=\"remark\">{}</p>", text);
}

std::string table_row(std::string_view name, const std::string& value) {
  return fmt::format("<tr><th>{}</th><td>{}</td></tr>\n", escape_markup(name), value);
}

std::string response_rows(const Problem& problem, const Analysis& analysis) {
  std::string rows =
      table_row("Compliance", fmt::format("{:.5g} N·mm", analysis.response.compliance));
  for (size_t i = 0; i < problem.cases.size() && problem.cases.size() > 1; ++i) {
    rows += table_row("under " + problem.cases[i].name,
                      fmt::format("{:.5g} N·mm, weight {:g}", analysis.response.case_compliances[i],
                                  problem.cases[i].weight));
  }
  return rows +
         table_row("Largest displacement", fmt::format("{:.4g} mm", analysis.max_displacement_mm)) +
         table_row("Largest stress", fmt::format("{:.4g} MPa", analysis.max_stress_mpa)) +
         table_row("Solid elements",
                   fmt::format("{:.2f}%", 100 * analysis.sampled_volume_fraction));
}

std::string problem_section(Device& device, const Problem& problem) {
  const std::string key = "Blue regions stay solid, and orange ones stay empty.";
  return section("Loads and supports",
                 problem_figure(device, problem) + (problem.regions.empty() ? "" : remark(key)));
}

std::string convergence_section(const std::vector<Sample>& history) {
  Chart compliance = {"iteration", "compliance (N·mm)", {}, true, false};
  Chart volume = {"iteration", "volume fraction", {}, false, false};
  for (size_t i = 0; i < history.size(); ++i) {
    compliance.points.push_back({i + 1.0, history[i].compliance});
    volume.points.push_back({i + 1.0, std::max(1e-6, history[i].volume_fraction)});
  }
  return section("Convergence",
                 side_by_side(chart_figure(compliance) + chart_figure(volume)) +
                     remark("These are the figures of the soft design that the optimiser sees."));
}

}  // namespace

std::string design_report(Device& device, const Problem& problem, const Outcome& outcome) {
  const Design& design = outcome.design;
  const bool has_tree = design.density.empty();
  std::string rows = response_rows(problem, outcome.analysis);
  rows += table_row("Volume",
                    fmt::format("{:.5g} mm³, {:.2f}% of the domain", enclosed_volume(outcome.mesh),
                                100 * outcome.volume_fraction));
  rows += has_tree ? table_row("Primitives", std::to_string(count_primitives(design.tree))) : "";
  rows += table_row("Iterations", std::to_string(design.history.size()));
  std::string body =
      side_by_side(section("Design", solid_figure(device, problem, outcome.mesh, 520)) +
                   section("Results", "<table>" + rows + "</table>"));
  body += side_by_side(
      section("Von Mises stress", stress_figure(device, problem, outcome.mesh, outcome.analysis)) +
      problem_section(device, problem));
  if (has_tree) {
    const char* half = problem.mirrors != 0 ? " The tree describes the part before mirroring." : "";
    body += section("Tree", tree_figure(device, problem, design.tree) +
                                remark(fmt::format("Orange operands are subtracted.{}", half)));
  }
  return page(problem, body + convergence_section(design.history));
}

std::string analysis_report(Device& device, const Problem& problem, const Analysis& analysis) {
  const Mesh mesh = contour(problem, analysis.density, 0.5);
  return page(
      problem,
      section("Results", "<table>" + response_rows(problem, analysis) + "</table>") +
          side_by_side(section("Von Mises stress", stress_figure(device, problem, mesh, analysis)) +
                       problem_section(device, problem)));
}

std::string sweep_report(Device& device, const Problem& problem,
                         const std::vector<Outcome>& outcomes,
                         const std::vector<std::string>& pages) {
  Chart front = {"volume fraction", "compliance (N·mm)", {}, true, true};
  std::string designs;
  for (size_t i = 0; i < outcomes.size(); ++i) {
    const double compliance = outcomes[i].analysis.response.compliance;
    front.points.push_back({outcomes[i].volume_fraction, compliance});
    designs += fmt::format(
        R"(<figure><a href="{}">{}</a><figcaption>volume {:.3f}, {:.5g} N·mm</figcaption></figure>)",
        pages[i], solid_figure(device, problem, outcomes[i].mesh, 250), outcomes[i].volume_fraction,
        compliance);
  }
  std::ranges::sort(front.points);
  return page(problem, side_by_side(section("Compliance against volume", chart_figure(front)) +
                                    problem_section(device, problem)) +
                           section("Designs", side_by_side(designs)));
}

}  // namespace dexel::optimize
