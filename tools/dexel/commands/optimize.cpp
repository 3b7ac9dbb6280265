#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "host/optimize/design_file.h"
#include "host/optimize/outputs.h"
#include "host/support/text.h"
#include "tools/dexel/structure_arguments.h"
#include "tools/dexel/structure_arrays.h"

namespace dexel::cli {
namespace {

using optimize::Method;

std::vector<double> parse_sweep(const std::string& list) {
  std::vector<double> fractions;
  for (const std::string_view word : split(list, ',')) {
    const std::optional<double> fraction = parse_number(word);
    if (!fraction || *fraction < 1e-3 || *fraction > 1 || fractions.size() == 100) {
      throw InputError(
          fmt::format("--sweep takes up to 100 volume fractions from 0.001 to 1, such "
                      "as 0.2,0.3,0.4, and cannot take \"{}\"",
                      word));
    }
    for (const double earlier : fractions) {
      if (optimize::sweep_name(earlier) == optimize::sweep_name(*fraction)) {
        throw InputError(fmt::format("--sweep lists {:g} twice", earlier));
      }
    }
    fractions.push_back(*fraction);
  }
  return fractions;
}

Json describe_outcome(const optimize::Outcome& outcome) {
  const optimize::Design& design = outcome.design;
  return {{"compliance", outcome.analysis.response.compliance},
          {"volume_fraction", outcome.volume_fraction},
          {"primitives", optimize::count_primitives(design.tree)},
          {"iterations", design.history.size()},
          {"solids", outcome.solids},
          {"relaxed_compliance", design.history.back().compliance},
          {"relaxed_volume_fraction", design.history.back().volume_fraction},
          {"seed", design.seed},
          {"start_scores", design.start_scores}};
}

class OptimizeCommand final : public Command {
 public:
  About about() const override {
    return {"optimize", "Find the stiffest shape for given loads, as an editable CSG tree",
            "dexel optimize examples/optimize/mbb.json -o beam"};
  }

  void declare(Options& options) override {
    structure_.declare(options);
    options.add("-o,--output", output_, "The folder for the design and its report").required();
    method_.declare(options, "--method",
                    "A tree fitted to a density optimum, TreeTOp as published, or classic SIMP");
    options.add("--depth", settings_.depth, "At most 2^N primitives (5; for the paper's method 6)")
        .range(1, 8);
    options.add("--iterations", settings_.iterations, "For each start").range(1, 100000);
    options.add("--seed", settings_.seed, "The first start's seed");
    options.add("--starts", settings_.starts, "Try this many seeds, and keep the best design")
        .range(1, 10000);
    operators_.declare(options, "--operators",
                       "Allow only unions, or fix a difference at the root");
    filter_.declare(options, "--filter", "The density method's filter");
    options.add("--radius", settings_.radius, "The filter's radius, in elements").range(1, 32);
    options.add("--sweep", sweep_, "Volume fractions to plot compliance against, such as 0.2,0.3")
        .value_name("LIST");
    options.add("--from", from_, "Improve an earlier design: its folder or its design.json");
    options.flag("--resume", settings_.resume, "Continue from the checkpoint of a stopped run");
    options.add("--checkpoint-every", settings_.checkpoint_seconds, "Seconds between checkpoints")
        .range(0, 1e9)
        .value_name("S");
  }

  void run(Context& context, Report& report) override {
    const optimize::Problem given = optimize::read_problem(context, structure_.problem);
    complete_settings(context, given);
    const optimize::Problem problem = optimize::as_posed(given, settings_);
    OutputFolder folder(output_, optimize::is_design_output);
    std::vector<optimize::Outcome> outcomes;
    for (optimize::Design& design : optimize::optimize(context, problem, settings_)) {
      outcomes.push_back(optimize::finish(context, problem, std::move(design),
                                          settings_.volume_fractions[outcomes.size()],
                                          settings_.solver));
    }
    {
      const auto timer = context.stage("write");
      optimize::write_designs(context.device(), folder, problem, outcomes, sweep_.has_value());
      folder.commit();
    }
    std::filesystem::remove(settings_.checkpoint);
    tell(report, outcomes);
    if (report.caller() != nullptr && !sweep_) {
      hand_over(*report.caller(), problem, outcomes[0]);
    }
  }

 private:
  void check_flags() const {
    const auto refuse_if = [&](bool misplaced, const char* flag) {
      if (misplaced) {
        throw InputError(fmt::format("{} does not apply to {}", flag,
                                     from_ && method_.value() == Method::kFitted
                                         ? "a run with --from"
                                         : "--method " + method_.word()));
      }
    };
    const Method method = method_.value();
    const bool builds_tree = method != Method::kDensity && !from_;
    refuse_if(from_ && method != Method::kFitted, "--from");
    refuse_if(settings_.depth && !builds_tree, "--depth");
    refuse_if(settings_.starts && !builds_tree, "--starts");
    refuse_if(settings_.operators != optimize::Operators::kFree && !builds_tree, "--operators");
    refuse_if(settings_.radius && (method == Method::kPaper || from_), "--radius");
    refuse_if(settings_.filter == optimize::Filter::kDensity && method != Method::kDensity,
              "--filter");
  }

  void complete_settings(Context& context, const optimize::Problem& problem) {
    settings_.method = method_.value();
    settings_.operators = operators_.value();
    settings_.filter = filter_.value();
    settings_.solver = structure_.solver.value();
    check_flags();
    if (!sweep_ && !problem.volume_fraction) {
      throw InputError(structure_.problem.string() + ": \"volume_fraction\" is missing");
    }
    settings_.volume_fractions =
        sweep_ ? parse_sweep(*sweep_) : std::vector{*problem.volume_fraction};
    if (from_) {
      settings_.earlier_design = optimize::read_design(context, *from_, problem);
    }
    // A new folder appears only when the run is complete, so its checkpoint lies beside it.
    const std::filesystem::path whole =
        (std::filesystem::absolute(output_) / "").lexically_normal();
    const std::filesystem::path beside = whole.parent_path().concat(".checkpoint");
    const bool goes_inside =
        std::filesystem::is_directory(whole) && !std::filesystem::exists(beside);
    settings_.checkpoint = goes_inside ? whole / "optimize.checkpoint" : beside;
  }

  void tell(Report& report, const std::vector<optimize::Outcome>& outcomes) const {
    Json list = Json::array();
    for (const optimize::Outcome& outcome : outcomes) {
      list.push_back(describe_outcome(outcome));
      report.say(fmt::format(
          "Compliance {:.5g} N·mm at volume fraction {:.4f}: {} primitives, {} iterations",
          outcome.analysis.response.compliance, outcome.volume_fraction,
          optimize::count_primitives(outcome.design.tree), outcome.design.history.size()));
    }
    report.set("method", method_.word());
    if (sweep_) {
      report.set_json("sweep", list);
    } else {
      for (const auto& item : list[0].items()) {
        report.set_json(item.key(), item.value());
      }
      report_analysis(report, outcomes[0].analysis);
    }
    report.say(fmt::format("Wrote {}", (output_ / "report.html").string()));
  }

  StructureArguments structure_;
  std::filesystem::path output_;
  optimize::Settings settings_;
  Choice<Method> method_ = {"fitted", "paper", "density"};
  Choice<optimize::Operators> operators_ = {"free", "union", "difference"};
  Choice<optimize::Filter> filter_ = {"sensitivity", "density"};
  std::optional<std::string> sweep_;
  std::optional<std::filesystem::path> from_;
};

}  // namespace

std::unique_ptr<Command> optimize_command() {
  return std::make_unique<OptimizeCommand>();
}

}  // namespace dexel::cli
