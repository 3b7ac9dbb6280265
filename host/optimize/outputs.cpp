#include "host/optimize/outputs.h"

#include <fmt/core.h>
#include <fnmatch.h>

#include "host/formats/stl.h"
#include "host/optimize/design_file.h"
#include "host/optimize/report.h"
#include "host/optimize/scad.h"
#include "host/optimize/surface.h"
#include "host/optimize/vti.h"

namespace dexel::optimize {

bool is_design_output(const std::string& name) {
  constexpr std::array<const char*, 3> kPatterns = {
      "design.@(scad|stl|json|vti)", "volume-@(1|0.+([0-9])).@(scad|stl|json|vti|html)",
      "region-@(keep|void)-+([0-9]).stl"};
  return name == "report.html" || std::ranges::any_of(kPatterns, [&](const char* pattern) {
           return fnmatch(pattern, name.c_str(), FNM_EXTMATCH) == 0;
         });
}

std::string sweep_name(double volume_fraction) {
  return fmt::format("volume-{:g}", volume_fraction);
}

void write_designs(Device& device, const OutputFolder& folder, const Problem& problem,
                   const std::vector<Outcome>& outcomes, bool is_sweep) {
  std::vector<std::string> pages;
  for (const Outcome& outcome : outcomes) {
    const std::string name = is_sweep ? sweep_name(outcome.asked_volume_fraction) : "design";
    pages.push_back(is_sweep ? name + ".html" : "report.html");
    folder.write(name + ".scad", scad_program(problem, outcome, name + ".stl"));
    folder.write(name + ".stl", encode_stl(outcome.mesh));
    folder.write(name + ".vti", encode_vti(problem, outcome.analysis, outcome.design.density));
    folder.write(pages.back(), design_report(device, problem, outcome));
    if (outcome.design.density.empty()) {
      folder.write(name + ".json", encode_design(problem, outcome.design.tree));
    }
  }
  for (size_t i = 0; i < problem.regions.size(); ++i) {
    if (problem.regions[i].model && outcomes[0].design.density.empty()) {
      const Mesh mesh = stitched(surface_pieces(region_tree(problem.regions[i]), problem.domain()));
      folder.write(region_file_name(problem, i), encode_stl(mesh));
    }
  }
  if (is_sweep) {
    folder.write("report.html", sweep_report(device, problem, outcomes, pages));
  }
}

void write_analysis(Device& device, const OutputFolder& folder, const Problem& problem,
                    const Analysis& analysis) {
  folder.write("analysis.vti", encode_vti(problem, analysis, {}));
  folder.write("analysis.html", analysis_report(device, problem, analysis));
}

}  // namespace dexel::optimize
