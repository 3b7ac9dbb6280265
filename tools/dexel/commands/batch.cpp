// Starts the Python package dexel_batch, and shows what it sends back.
#include <fmt/core.h>
#include <nlohmann/json.hpp>
#include <sys/mman.h>
#include <sys/wait.h>

#include <cstring>

#include "host/support/child_process.h"
#include "host/support/input.h"
#include "host/support/modules.h"
#include "host/support/output.h"
#include "host/support/text.h"
#include "tools/dexel/launcher.h"

namespace dexel::cli {
namespace {

namespace fs = std::filesystem;

Descriptor file_in_memory(std::string_view text) {
  Descriptor file(memfd_create("dexel", MFD_CLOEXEC));
  if (!file || pwrite(file.get(), text.data(), text.size(), 0) != std::ssize(text)) {
    throw Error("cannot hold the jobs in memory");
  }
  return file;
}

/// Python sends its lines on descriptor 3.
ChildProcess start_python(std::vector<std::string> command, const fs::path& folder,
                          std::string_view input, const Descriptor& log) {
  return {std::move(command),
          folder,
          {file_in_memory(input).get(), log.get(), log.get(), ChildProcess::kLines}};
}

std::string end_of_log(const Descriptor& log) {
  std::string text(3000, '\0');
  const off_t start = std::max<off_t>(lseek(log.get(), 0, SEEK_END) - std::ssize(text), 0);
  text.resize(std::max<ssize_t>(pread(log.get(), text.data(), text.size(), start), 0));
  return std::string(trim(text));
}

std::string find_python(const fs::path& folder) {
  const auto has_dask = [&](const std::string& python) {
    const char* const check =
        "import sys, importlib.util as u; "
        "sys.exit(sys.version_info < (3, 11) or not u.find_spec('distributed'))";
    return start_python({python, "-c", check}, folder, "", file_in_memory("")).wait() == 0;
  };
  const std::string need = "Python 3.11 or later with Dask's package distributed";
  if (const char* chosen = std::getenv("DEXEL_PYTHON"); chosen != nullptr && *chosen != '\0') {
    const std::string python = std::strchr(chosen, '/') ? fs::absolute(chosen).string() : chosen;
    if (!has_dask(python)) {
      throw Error(
          fmt::format("dexel batch needs {0}, and DEXEL_PYTHON ({1}) is not that. Try "
                      "`{1} -m pip install distributed`",
                      need, chosen));
    }
    return python;
  }
  for (const char* python : {"python3", "/usr/bin/python3"}) {
    if (has_dask(python)) {
      return python;
    }
  }
  throw Error(
      fmt::format("dexel batch needs {}. Run `apt install python3-distributed` or `pip "
                  "install distributed`, or set DEXEL_PYTHON to a Python that has it",
                  need));
}

class BatchCommand final : public Launcher {
 public:
  About about() const override {
    return {
        "batch", "Run many commands on this machine or a Dask cluster, and resume after a stop",
        "echo '{\"id\": \"a\", \"args\": [\"slice\", \"a.csg\", \"-o\", \"a.zip\"]}' > jobs.jsonl\n"
        "dexel batch jobs.jsonl -o results.jsonl"};
  }

  void declare(Options& options) override {
    options.add("JOBS", jobs_, "One job on each line, with an id, args and perhaps a time_limit")
        .required();
    options.add("-o,--output", results_, "Gets a line for each job. Jobs that have one are skipped")
        .required();
    options.add("--scheduler", scheduler_, "A Dask cluster (default: one on this machine)")
        .value_name("ADDRESS");
    options.add("--workers", workers_, "Jobs at once (default: one for each GPU, or else core)")
        .range(1, 1024);
    options.add("--time-limit", time_limit_, "Seconds for a job that sets no time_limit")
        .positive()
        .range(0, 1e9)
        .value_name("S");
    options.flag("--retry", retry_, "Also run the jobs whose result is a failure");
  }

  void pass_on(const std::string& device, std::optional<int> threads) override {
    device_ = device;
    threads_ = threads;
  }

  void run(Context& context, Report& report) override {
    check_usage();
    const std::string jobs = read_text(context, jobs_, kMaxJsonBytes);
    // Python starts in an empty folder, so nothing in the user's can be taken for a module.
    const TemporaryFolder scratch;
    const Descriptor log = file_in_memory("");
    ChildProcess python =
        start_python(python_command(find_python(scratch.path())), scratch.path(), jobs, log);
    const Json ending = relay(context, report, python);
    const int status = python.wait();
    if (ending.contains("summary")) {
      sum_up(ending["summary"], report);
    } else if (ending.contains("bad_input")) {
      throw InputError(ending["bad_input"].get<std::string>());
    } else if (ending.contains("error")) {
      throw Error(ending["error"].get<std::string>());
    } else {
      context.device().throw_if_interrupted();
      throw Error(WIFSIGNALED(status)
                      ? fmt::format("the batch's Python was stopped ({}). The same command goes on "
                                    "from here",
                                    strsignal(WTERMSIG(status)))
                      : "the batch's Python failed:\n" + end_of_log(log));
    }
  }

  std::optional<std::string> failure() const override { return failure_; }

 private:
  void check_usage() const {
    if (scheduler_ && workers_) {
      throw InputError("--workers is for this machine: with --scheduler, all workers are used");
    }
    if (results_.empty() || scheduler_ == "") {
      throw InputError(results_.empty() ? "the output's name is empty" : "--scheduler is empty");
    }
    if (std::error_code ignored; fs::equivalent(jobs_, results_, ignored)) {
      throw InputError(results_.string() + ": the results would go into the jobs; name another");
    }
  }

  std::vector<std::string> python_command(const std::string& python) const {
    const fs::path script = modules_folder() / "dexel_batch" / "__main__.py";
    if (!fs::exists(script)) {
      throw Error(script.string() + " is missing: this installation of Dexel is incomplete");
    }
    std::vector<std::string> command{python, "-P", "-Xutf8", script};
    const auto add = [&]<class T>(const char* flag, const std::optional<T>& value) {
      if (value) {
        command.push_back(fmt::format("--{}={}", flag, *value));
      }
    };
    add("program", std::optional(fs::read_symlink("/proc/self/exe").string()));
    add("folder", std::optional(fs::current_path().string()));
    add("jobs", std::optional(jobs_.string()));
    add("results", std::optional(results_.string()));
    add("time-limit", std::optional(time_limit_));
    add("device", std::optional(device_));
    add("threads", threads_);
    add("workers", workers_);
    add("scheduler", scheduler_);
    if (retry_) {
      command.emplace_back("--retry");
    }
    return command;
  }

  /// Shows Python's messages until it stops sending, and returns the one that ends the batch.
  static Json relay(Context& context, const Report& report, ChildProcess& python) {
    const auto stage = context.stage("jobs");
    Json ending = Json::object();
    std::array<Index, 2> progress{};
    bool is_stopping = false;
    for (std::vector<std::string> lines; python.receive(lines); lines.clear()) {
      for (const std::string& line : lines) {
        const Json message = parse_json(line, "a message from Python");
        if (message.contains("progress")) {
          progress = message["progress"];
        } else if (message.contains("warning")) {
          context.warn(message["warning"]);
        } else if (message.contains("notice")) {
          report.notice(message["notice"]);
        } else {
          ending = message;
        }
      }
      try {
        context.progress("batch", progress[0], progress[1]);
      } catch (const Interrupted&) {
        if (!std::exchange(is_stopping, true)) {
          python.ask_to_stop();
        }
      }
    }
    return ending;
  }

  void sum_up(const Json& summary, Report& report) {
    for (const auto& item : summary.items()) {
      report.set_json(item.key(), item.value());
    }
    const auto count = [&](const char* key) { return summary[key].get<Index>(); };
    std::string line = fmt::format("{}: {} ok", results_.string(), count("ok"));
    for (const char* status : {"failed", "crashed", "timeout", "lost"}) {
      line += count(status) > 0 ? fmt::format(", {} {}", count(status), status) : "";
    }
    report.say(fmt::format("{} ({} run now, {} earlier)", line, count("ran"), count("skipped")));
    if (count("ok") < count("jobs")) {
      failure_ =
          fmt::format("{} of {} jobs did not succeed. {} says why, and --retry runs them again",
                      count("jobs") - count("ok"), count("jobs"), results_.string());
    }
  }

  fs::path jobs_;
  fs::path results_;
  std::optional<std::string> scheduler_;
  std::optional<int> workers_;
  double time_limit_ = 3600;
  bool retry_ = false;
  std::string device_ = "auto";
  std::optional<int> threads_;
  std::optional<std::string> failure_;
};

}  // namespace

std::unique_ptr<Command> batch_command() {
  return std::make_unique<BatchCommand>();
}

}  // namespace dexel::cli
