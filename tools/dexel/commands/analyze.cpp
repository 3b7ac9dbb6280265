#include <fmt/core.h>

#include "host/optimize/outputs.h"
#include "host/optimize/regions.h"
#include "tools/dexel/model_arguments.h"
#include "tools/dexel/structure_arguments.h"
#include "tools/dexel/structure_arrays.h"

namespace dexel::cli {
namespace {

class AnalyzeCommand final : public Command {
 public:
  About about() const override {
    return {"analyze", "Find the compliance and stress of a model under loads",
            "dexel analyze examples/optimize/mbb.json beam/design.scad"};
  }

  void declare(Options& options) override {
    structure_.declare(options);
    model_.declare(options, ModelArguments::Count::kOptional).take_field =
        [this](Array<float> field) { density_ = std::move(field); };
    options.add("-o,--output", output_, "A folder for analysis.vti and analysis.html");
    options.add("--tolerance", tolerance_, "The residual to reach, relative to the load")
        .range(1e-12, 1e-2);
  }

  void run(Context& context, Report& report) override {
    const optimize::Problem problem = optimize::read_problem(context, structure_.problem);
    optimize::check_memory(context.device(), problem, structure_.solver.value());
    optimize::check_regions(context, problem);
    std::optional<OutputFolder> folder;
    if (output_) {
      folder.emplace(*output_);
    }
    const optimize::Analysis analysis = optimize::analyze(
        context, problem, sample(context, problem), structure_.solver.value(), tolerance_);
    if (folder) {
      const auto timer = context.stage("write");
      optimize::write_analysis(context.device(), *folder, problem, analysis);
      folder->commit();
    }
    if (report.caller() != nullptr) {
      hand_over(*report.caller(), problem, analysis);
    }
    report_analysis(report, analysis);
    report.set("iterations", analysis.response.iterations);
    report.set("residual", analysis.response.residual);
    report.set("solve_seconds", analysis.solve_seconds);
    report.say(fmt::format("Compliance {:.8g} N·mm, after {} iterations in {:.3g} s",
                           analysis.response.compliance, analysis.response.iterations,
                           analysis.solve_seconds));
    report.say(fmt::format("Largest displacement {:.4g} mm, largest von Mises stress {:.4g} MPa",
                           analysis.max_displacement_mm, analysis.max_stress_mpa));
  }

 private:
  std::vector<float> sample(Context& context, const optimize::Problem& problem) {
    if (density_) {
      return density_field(problem, *density_);
    }
    if (model_.paths().empty()) {
      return {};
    }
    std::vector<float> density = optimize::sample_model(context, problem, model_.load(context));
    if (std::ranges::max(density) == 0) {
      throw InputError(fmt::format(
          "{} holds no element's centre: the domain runs from the origin to ({:g}, {:g}, {:g}) mm",
          model_.paths()[0].string(), problem.size.x, problem.size.y, problem.size.z));
    }
    return density;
  }

  StructureArguments structure_;
  ModelArguments model_;
  std::optional<Array<float>> density_;
  std::optional<std::filesystem::path> output_;
  double tolerance_ = 1e-8;
};

}  // namespace

std::unique_ptr<Command> analyze_command() {
  return std::make_unique<AnalyzeCommand>();
}

}  // namespace dexel::cli
