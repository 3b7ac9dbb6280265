#include <fmt/core.h>

#include "cuda/evolve/selection.h"
#include "host/plan/planner.h"
#include "tools/dexel/command.h"

namespace dexel::cli {
namespace {

class PlanCommand final : public Command {
 public:
  About about() const override {
    return {"plan", "Choose the joints and the cuts that are best in material, time and precision",
            "dexel plan examples/plan/bookcase.json -o bookcase --hourly-rate 40\n"
            "dexel plan parts.csv --stock sheets.csv --kerf 3mm -o cuts"};
  }

  void declare(Options& options) override {
    options
        .add("DESIGN", files_.design,
             "A design (.json), a cut list (.csv) or a model made of boards")
        .required();
    options
        .add("-o,--output", output_,
             "The folder for report.html, plans.json, and each plan's SVG, DXF and CSV")
        .required();
    options.add("--stock", files_.stock,
                "A list of what can be bought or is owned (default: built in)");
    options.add("--shop", files_.shop, "The saws and their times, in JSON (default: built in)");
    options.add("--kerf", files_.kerf, "The width of a cut (default 3 mm, or 1/8 in)")
        .value_name("LEN");
    options.add("--trim", files_.trim, "What to take off each edge of the stock (default 0)")
        .value_name("LEN");
    options.flag("--no-rotate", files_.keep_grain,
                 "Keep each part's length along the sheet's length");
    options.add("--units", units_, "The unit of plain numbers and of the output")
        .choices({"mm", "cm", "m", "in", "inch", "ft"});
    options.add("--decimal", decimal_, "The decimal mark, where a list leaves it open")
        .choices({"point", "comma"});
    options
        .add("--column", files_.columns, "Say what a column of the cut list holds; may be repeated")
        .value_name("ROLE=HEADING");
    options.add("--stock-column", files_.stock_columns, "The same for the stock list")
        .value_name("ROLE=HEADING");
    options
        .add("-D,--define", files_.definitions, "Set a variable of a .scad file; may be repeated")
        .value_name("NAME=VALUE");
    options
        .add("--objectives", objectives_, "Some of material, time, error and score (default: all)")
        .value_name("LIST");
    options
        .add("--variant", variant_, "Plan one design only: \"drawn\", or a number for each joint")
        .value_name("LIST");
    options
        .add("--hourly-rate", settings_.hourly_rate, "Mark the plan that is cheapest with labour")
        .range(0, 1e9);
    options.add("--time-limit", time_limit_, "Search for at most this long, and use it if it helps")
        .positive()
        .value_name("S");
    options.add("--alpha", settings_.alpha, "Towards 0 more designs, towards 1 more plans for each")
        .range(0, 1);
    options
        .add("--population", population_, "Members of the genetic search (default: by the problem)")
        .range(4, evolve::kMaxMembers / 2.0);
    options.add("--seed", settings_.seed, "The seed of the search");
  }

  void run(Context& context, Report& report) override {
    const plan::Deadline deadline(time_limit_.value_or(INFINITY));
    OutputFolder folder(output_, plan::is_result_file);
    files_.unit = units_ ? plan::parse_unit(*units_) : std::nullopt;
    if (decimal_) {
      files_.decimal_mark =
          *decimal_ == "comma" ? plan::DecimalMark::kComma : plan::DecimalMark::kPoint;
    }
    plan::Job job = plan::read_job(context, files_);
    settings_.goals = plan::parse_goals(objectives_, job.design());
    settings_.fixed =
        variant_ ? std::optional(plan::parse_choice(*variant_, job.design())) : std::nullopt;
    settings_.population = population_.value_or(0);
    settings_.effort = std::min(time_limit_.value_or(settings_.effort), 1e6);
    settings_.deadline = deadline;

    const plan::SearchResult found = plan::search(context, job, settings_);
    const plan::Results results{job, found, settings_.hourly_rate, context.warnings()};
    plan::write_results(context, results, folder);
    folder.commit();
    describe(results, report);
  }

 private:
  void describe(const plan::Results& results, Report& report) const {
    const plan::Plan& first = results.plans()[0];
    report.set("plans", results.plans().size());
    report.set("cost", first.price());
    report.set("minutes", first.minutes());
    report.set("lower_bound", static_cast<double>(first.lower_bound) / plan::kMoneyPerUnit);
    report.set("variants", results.job.design().variant_count());
    if (results.search.bags) {
      report.set("bags", *results.search.bags);
    }
    report.set("bags_explored", results.search.explored.size());
    report.set("arrangements", results.search.arrangements);
    report.set("iterations", results.search.iterations);
    report.set("generations", results.search.generations);
    report.set("timed_out", results.search.timed_out);
    if (results.hourly_rate) {
      report.set("cheapest_overall", results.cheapest_overall() + 1);
    }
    for (const std::string& line : plan::summary_lines(results)) {
      report.say(line);
    }
    report.say(
        fmt::format("Open {} for the diagrams and steps.", (output_ / "report.html").string()));
  }

  plan::JobFiles files_;
  plan::SearchSettings settings_;
  std::filesystem::path output_;
  std::optional<std::string> units_, decimal_, objectives_, variant_;
  std::optional<double> time_limit_;
  std::optional<int> population_;
};

}  // namespace

std::unique_ptr<Command> plan_command() {
  return std::make_unique<PlanCommand>();
}

}  // namespace dexel::cli
