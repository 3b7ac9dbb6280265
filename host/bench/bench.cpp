#include "host/bench/bench.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/bench/metered_device.h"
#include "host/support/text.h"

namespace dexel::bench {
namespace {

constexpr double kSecondsForASize = 0.3;

Subject describe(const Device& device) {
  Subject subject{device.name(), {}, false, {}};
  for (const DeviceDescription& listed : list_devices()) {
    if (listed.usable && listed.kind == subject.device) {
      subject.description = listed.description;
      subject.emulated = listed.description.starts_with("Emulated");
      break;
    }
  }
  return subject;
}

/// Leaves the output in `output`, and everything but the timing in the result.
Result check_path(Device& device, const Subject& subject, const Path& path, int scale,
                  std::vector<double>& output) {
  MeteredDevice metered(device);
  Context context(metered);
  const std::unique_ptr<Workload> workload = path.make(context, scale);
  workload->run();
  const std::size_t peak_bytes = metered.peak_bytes();
  output = workload->output();
  return {path, subject, workload->size(), workload->work(), peak_bytes, {}, {}, {}};
}

double time_path(Device& device, const Path& path, int scale, double seconds) {
  Context context(device);
  const std::unique_ptr<Workload> workload = path.make(context, scale);
  workload->run();
  return best_of(seconds, [&] { return time_once(device, [&] { workload->run(); }); });
}

Timing timing_of(const Result& result, const Limits& limits, double seconds) {
  const double memory = limits.memory_seconds(result.work);
  const double arithmetic = limits.arithmetic_seconds(result.work);
  return {seconds, static_cast<double>(result.size) / seconds,
          std::max(memory, arithmetic) / seconds, memory >= arithmetic};
}

/// Adds a result for each device, of which the first is the baseline.
void measure_path(const std::vector<Device*>& devices, const Path& path, int scale, Results& all) {
  std::vector<std::vector<double>> outputs(devices.size());
  const std::size_t baseline = all.results.size();
  for (std::size_t i = 0; i < devices.size(); ++i) {
    const Subject& subject = all.subjects[i];
    Result& result =
        all.results.emplace_back(check_path(*devices[i], subject, path, scale, outputs[i]));
    if (subject.limits) {
      const double seconds = time_path(*devices[i], path, scale, all.small ? 0 : kSecondsForASize);
      result.timing = timing_of(result, *subject.limits, seconds);
    }
    if (i > 0) {
      result.difference = relative_difference(outputs[0], outputs[i]);
      if (const std::optional<Timing>& cpu = all.results[baseline].timing; cpu && result.timing) {
        result.times_cpu = cpu->seconds / result.timing->seconds;
      }
    }
  }
}

}  // namespace

std::vector<Path> all_paths() {
  std::vector<Path> paths;
  for (const auto& engine : {raster_paths(), fem_paths(), reconstruct_paths(), plan_paths()}) {
    paths.insert(paths.end(), engine.begin(), engine.end());
  }
  return paths;
}

std::vector<Path> choose_paths(const std::vector<std::string>& names) {
  std::vector<Path> paths = all_paths();
  std::vector<std::string_view> known;
  for (const Path& path : paths) {
    known.emplace_back(path.name);
  }
  std::vector<std::string> wanted;
  for (const std::string& name : names) {
    if (std::ranges::count(known, wanted.emplace_back(to_lower(name))) == 0) {
      throw InputError(fmt::format("there is no path \"{}\".{} The paths are {}", name,
                                   suggest(name, known), fmt::join(known, ", ")));
    }
  }
  std::erase_if(paths, [&](const Path& path) {
    return !wanted.empty() && std::ranges::count(wanted, path.name) == 0;
  });
  return paths;
}

Results run_paths(Context& context, const std::vector<Path>& paths, bool small) {
  std::vector<Device*> devices = {&context.device()};
  std::unique_ptr<Device> cpu;
  if (context.device().is_cuda()) {
    cpu = open_device({.kind = DeviceKind::kCpu, .threads = context.device().threads()});
    devices.insert(devices.begin(), cpu.get());
  }
  Results all;
  all.small = small || describe(context.device()).emulated;
  for (Device* device : devices) {
    const auto stage = context.stage("limits");
    if (Subject& subject = all.subjects.emplace_back(describe(*device)); !subject.emulated) {
      subject.limits = measure_limits(*device, all.small);
    }
  }
  Index done = 0;
  for (const Path& path : paths) {
    const auto stage = context.stage(path.name);
    for (const int scale : all.small ? path.small_scales : path.scales) {
      context.progress("measuring", done++, std::ssize(paths) * std::ssize(path.scales));
      measure_path(devices, path, scale, all);
    }
  }
  return all;
}

double relative_difference(const std::vector<double>& first, const std::vector<double>& second) {
  if (first.size() != second.size()) {
    return 1;
  }
  double largest = 0;
  double difference = 0;
  for (std::size_t i = 0; i < first.size(); ++i) {
    if (!std::isfinite(first[i]) || !std::isfinite(second[i])) {
      return 1;
    }
    largest = std::max({largest, std::abs(first[i]), std::abs(second[i])});
    difference = std::max(difference, std::abs(first[i] - second[i]));
  }
  return largest > 0 ? difference / largest : 1;
}

}  // namespace dexel::bench
