// bench-plan time DESIGN...     seconds to plan each design
// bench-plan nested DESIGN...   ICEE against a nested search, and against the design as drawn
// bench-plan select             serves NSGA-III selections to selection.py
#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstring>

#include "cuda/evolve/selection.h"
#include "cuda/runtime/stopwatch.h"
#include "host/plan/planner.h"

namespace dexel::plan {
namespace {

class Stopwatch {
 public:
  double seconds() const { return seconds_since(start_); }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

Job job_of(Context& context, const char* path) {
  JobFiles files;
  files.design = path;
  return read_job(context, files);
}

void time_design(Context& context, const char* path) {
  const Stopwatch watch;
  Job job = job_of(context, path);
  const SearchResult found = search(context, job, {});
  const TemporaryFolder scratch;
  write_results(context, {job, found, {}, {}}, OutputFolder(scratch / "plans"));
  fmt::print("{}: {:.3f} s, {:.0f} variants, {} bags explored, {} arrangements, {} iterations\n",
             job.design().name, watch.seconds(), job.design().variant_count(),
             found.explored.size(), found.arrangements, found.iterations);
}

struct Trace {
  std::vector<std::pair<double, std::vector<Objectives>>> fronts;  ///< Seconds, and the front then.
  std::vector<Choice> explored;
  double seconds = 0;
  /// Packing and listing steps, which a nested search need not do for every design.
  double closing_seconds = 0;
  const std::vector<Objectives>& last() const { return fronts.back().second; }
};

Trace trace(Device& device, const char* path, const std::optional<Choice>& fixed) {
  Context context(device);
  Trace result;
  Job job = job_of(context, path);
  const Stopwatch watch;
  SearchSettings settings;
  settings.fixed = fixed;
  settings.on_iteration = [&](const Front& front) {
    result.fronts.emplace_back(watch.seconds(), front.points());
  };
  result.explored = search(context, job, settings).explored;
  result.seconds = watch.seconds();
  for (const auto& [stage, seconds] : context.stages()) {
    result.closing_seconds += stage == "pack" || stage == "steps" ? seconds : 0;
  }
  return result;
}

/// The paper's baseline: a search of its own for each design that ICEE explored.
void compare_with_nested(Context& context, const char* path) {
  const Trace icee = trace(context.device(), path, std::nullopt);
  const Trace drawn = trace(context.device(), path, Choice(icee.explored[0].size()));
  std::vector<Objectives> nested;
  double nested_seconds = 0;
  for (const Choice& choice : icee.explored) {
    const Trace own = trace(context.device(), path, choice);
    nested.insert(nested.end(), own.last().begin(), own.last().end());
    nested_seconds += own.seconds - own.closing_seconds;
  }
  Objectives reference(nested[0].size());
  for (const Trace* source : {&icee, &drawn}) {
    for (const Objectives& point : source->last()) {
      std::ranges::transform(point, reference, reference.begin(),
                             [](double v, double r) { return std::max(1.1 * v, r); });
    }
  }
  const double target = hypervolume(nested, reference);
  fmt::print(
      "{}: {} designs. Nested search {:.2f} s, ICEE {:.2f} s in all with {:.4f} of its "
      "hypervolume\n",
      path, icee.explored.size(), nested_seconds, icee.seconds,
      hypervolume(icee.last(), reference) / target);
  for (const double share : {0.99, 1.0}) {
    const auto reached = std::ranges::find_if(icee.fronts, [&](const auto& front) {
      return hypervolume(front.second, reference) >= target * share * (1 - 1e-12);
    });
    fmt::print("  {:.0f}% of it: {}\n", 100 * share,
               reached == icee.fronts.end()
                   ? "not reached"
                   : fmt::format("after {:.3f} s, {:.1f} times sooner", reached->first,
                                 nested_seconds / reached->first));
  }
  const auto covered = std::ranges::count_if(drawn.last(), [&](const Objectives& point) {
    return std::ranges::any_of(icee.last(), [&](const Objectives& ours) {
      return std::ranges::equal(ours, point, std::less_equal{});
    });
  });
  fmt::print("  as drawn: {} of its {} plans are matched or beaten; {:.3f} times its hypervolume\n",
             covered, drawn.last().size(),
             hypervolume(icee.last(), reference) / hypervolume(drawn.last(), reference));
}

/// A request is four ints (members, objectives, survivors, directions) and the objectives as
/// floats, one objective after another. The answer is the seconds as a double, and the survivors.
void serve_selections(Device& device) {
  Buffer<evolve::SelectionMemory> memory = zeros<evolve::SelectionMemory>(device, 1);
  std::array<int, 4> sizes{};
  for (std::uint64_t seed = 1; std::fread(sizes.data(), sizeof(int), 4, stdin) == 4; ++seed) {
    const auto [members, objective_count, keep, direction_count] = sizes;
    std::vector<float> values(static_cast<std::size_t>(members) * objective_count);
    if (std::fread(values.data(), sizeof(float), values.size(), stdin) != values.size()) {
      throw Error("the request is cut short");
    }
    const int divisions = evolve::divisions_for(objective_count, direction_count);
    if (members == keep) {
      clear(device, memory.span());  // The first generation of a new run.
    }
    const Stopwatch watch;
    const Buffer<float> objectives = upload(device, values);
    Buffer<int> survivors(device, keep);
    Buffer<int> layers(device, members);
    evolve::select_survivors(
        device, {members, objective_count, objectives, divisions, seed, survivors, layers, memory});
    const std::vector<int> chosen = download(device, survivors);
    const double seconds = watch.seconds();
    std::fwrite(&seconds, sizeof(seconds), 1, stdout);
    std::fwrite(chosen.data(), sizeof(int), chosen.size(), stdout);
    std::fflush(stdout);
  }
}

}  // namespace
}  // namespace dexel::plan

int main(int count, char** arguments) try {
  const std::string_view task = count > 1 ? arguments[1] : "";
  const auto device = dexel::open_device({dexel::DeviceKind::kCpu});
  dexel::Context context(*device);
  if (task == "select") {
    dexel::plan::serve_selections(*device);
    return 0;
  }
  if ((task != "time" && task != "nested") || count < 3) {
    fmt::print(stderr, "usage: bench-plan time|nested DESIGN...\n");
    return 2;
  }
  for (int i = 2; i < count; ++i) {
    (task == "time" ? dexel::plan::time_design : dexel::plan::compare_with_nested)(context,
                                                                                   arguments[i]);
  }
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "error: {}\n", error.what());
  return 1;
}
