#include "host/bench/bench.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "tools/dexel/command.h"

namespace dexel::cli {
namespace {

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

template <class T, class Member>
Json or_null(const std::optional<T>& value, Member T::* member) {
  return value ? Json(*value.*member) : Json();
}

Json subject_json(const bench::Subject& subject) {
  using bench::Limits;
  return {{"device", subject.device},
          {"description", subject.description},
          {"emulated", subject.emulated},
          {"bytes_per_second", or_null(subject.limits, &Limits::bytes)},
          {"single_operations_per_second", or_null(subject.limits, &Limits::single_operations)},
          {"double_operations_per_second", or_null(subject.limits, &Limits::double_operations)}};
}

const char* limit_name(const bench::Timing& timing) {
  return timing.memory_bound ? "bandwidth" : "arithmetic";
}

Json result_json(const bench::Result& result) {
  using bench::Timing;
  return {{"name", result.path.name},
          {"device", result.subject.device},
          {"emulated", result.subject.emulated},
          {"size", result.size},
          {"unit", result.path.unit},
          {"seconds", or_null(result.timing, &Timing::seconds)},
          {"per_second", or_null(result.timing, &Timing::per_second)},
          {"share_of_limit", or_null(result.timing, &Timing::share_of_limit)},
          {"limit", result.timing ? Json(limit_name(*result.timing)) : Json()},
          {"bytes", result.work.bytes},
          {"operations", result.work.single_operations + result.work.double_operations},
          {"peak_bytes", result.peak_bytes},
          {"times_cpu", or_null(result.times_cpu)},
          {"difference", or_null(result.difference)},
          {"agrees", result.difference ? Json(!result.disagrees()) : Json()}};
}

std::string subject_line(const bench::Subject& subject, int threads) {
  if (!subject.limits) {
    return fmt::format("{}: {}. It is checked against the CPU, and never timed.", subject.device,
                       subject.description);
  }
  return fmt::format(
      "{}: {}{}. {:.1f} GB/s; {:.0f} GFLOP/s in single and {:.0f} in double precision.",
      subject.device, subject.description,
      subject.device == "cpu" ? fmt::format(", using {}", threads) : "",
      subject.limits->bytes / 1e9, subject.limits->single_operations / 1e9,
      subject.limits->double_operations / 1e9);
}

constexpr const char* kBenchColumns =
    "{:<13}{:>8} {:<11}{:<9}{:>9}{:>11}{:>8}{:>7} {:<11}{:>8}{:>7}";

std::string result_line(const bench::Result& result) {
  const std::optional<bench::Timing>& timing = result.timing;
  return fmt::format(kBenchColumns, result.path.name, result.size, result.path.unit,
                     result.subject.emulated ? "emulated" : result.subject.device,
                     timing ? fmt::format("{:.3f}", 1e3 * timing->seconds) : "-",
                     timing ? fmt::format("{:.2e}", timing->per_second) : "-",
                     fmt::format("{:.1f}", static_cast<double>(result.peak_bytes) / 1e6),
                     timing ? fmt::format("{:.1f}%", 100 * timing->share_of_limit) : "-",
                     timing ? limit_name(*timing) : "",
                     result.times_cpu ? fmt::format("{:.2f}", *result.times_cpu) : "-",
                     result.difference ? (result.disagrees() ? "NO" : "yes") : "-");
}

class BenchCommand final : public Command {
 public:
  About about() const override {
    return {"bench", "Time the hot paths on each device, and check that the devices agree",
            "dexel bench\ndexel bench solve sorting --threads 1 --json"};
  }

  void declare(Options& options) override {
    std::string names;
    for (const bench::Path& path : bench::all_paths()) {
      names += std::string(path.name) + ", ";
    }
    options.add("PATH", names_, "Any of " + names + "or by default all").value_name("NAME");
    options.flag("--small", small_, "Tiny sizes: a quick check of agreement, not of speed");
  }

  void run(Context& context, Report& report) override {
    const bench::Results all = bench::run_paths(context, bench::choose_paths(names_), small_);
    Json subjects = Json::array();
    for (const bench::Subject& subject : all.subjects) {
      subjects.push_back(subject_json(subject));
      report.say(subject_line(subject, context.device().threads()));
    }
    report.say("");
    report.say(fmt::format(kBenchColumns, "path", "size", "", "device", "ms", "per second", "MB",
                           "share", "of limit", "CUDA/CPU", "agree"));
    Json results = Json::array();
    for (const bench::Result& result : all.results) {
      results.push_back(result_json(result));
      report.say(result_line(result));
      if (result.disagrees()) {
        context.warn(fmt::format("CUDA and the CPU disagree on {} at {} {}", result.path.name,
                                 result.size, result.path.unit));
      }
    }
    if (all.subjects.size() == 1) {
      report.say("\nOnly the CPU ran, so nothing was compared. See `dexel devices`.");
    }
    report.set("threads", context.device().threads());
    report.set("small", all.small);
    report.set_json("devices", subjects);
    report.set_json("results", results);
  }

 private:
  std::vector<std::string> names_;
  bool small_ = false;
};

}  // namespace

std::unique_ptr<Command> bench_command() {
  return std::make_unique<BenchCommand>();
}

}  // namespace dexel::cli
