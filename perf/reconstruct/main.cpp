// The default method of reconstruction against baselines in the same run, on one CPU thread.
//
//   bench-reconstruct agent|verdict|graphs FOLDER [PARTS]
//
//   agent    against the built-in gcn with rollouts, and what that would add to the default method
//   verdict  comparing faces against intersecting the solids, on each exact result
//   graphs   a face graph and its grids against reading the file
//
// FOLDER holds STEP files or Gallery sequences, of which PARTS are taken at even steps. Times are
// processor seconds, OpenCASCADE's process included, so other work on the machine matters little.
#include <fmt/core.h>
#include <sys/resource.h>

#include <map>

#include "host/brep/load.h"
#include "host/reconstruct/by_agent.h"
#include "host/reconstruct/table.h"

namespace dexel::reconstruct {
namespace {

using Sums = std::map<std::string, double>;

/// A child's time is counted only once it has ended.
double processor_seconds() {
  double total = 0;
  for (const auto who : {RUSAGE_SELF, RUSAGE_CHILDREN}) {
    rusage usage{};
    getrusage(who, &usage);
    for (const timeval time : {usage.ru_utime, usage.ru_stime}) {
      total += static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
    }
  }
  return total;
}

/// Runs `work` on a modeler of its own, and leaves out the time that one takes to start.
double seconds_of(Context& context, FunctionRef<void(cad::Modeler&)> work) {
  const auto timed = [&](FunctionRef<void(cad::Modeler&)> job) {
    const double start = processor_seconds();
    job(*cad::open_modeler(context.device(), 30));
    return processor_seconds() - start;
  };
  static const double start_up = [&] {
    double least = HUGE_VAL;
    for (int i = 0; i < 5; ++i) {
      least = std::min(least, timed([](cad::Modeler& modeler) { modeler.measure({}); }));
    }
    return least;
  }();
  return timed(work) - start_up;
}

void against_agent(Context& context, cad::Modeler& modeler, const std::filesystem::path& path,
                   Sums& sums) {
  const Target target = study(modeler, load_shape(context, modeler, path));
  Result ours;
  Result agents;
  sums["seconds"] += seconds_of(
      context, [&](cad::Modeler& own) { ours = rebuild(context, own, target, {.seconds = 200}); });
  sums["baseline's seconds"] += seconds_of(context, [&](cad::Modeler& own) {
    try {
      agents = rebuild_by_agent(context, own, target, {});
    } catch (const Error& error) {
      fmt::print("{}: {}\n", path.filename().string(), error.what());
    }
  });
  const bool both = ours.exact && agents.exact;
  sums["exact"] += ours.exact ? 1 : 0;
  sums["exact by the agent"] += agents.exact ? 1 : 0;
  sums["exact by the agent alone"] += agents.exact && !ours.exact ? 1 : 0;
  sums["closer by the agent"] += agents.iou > ours.iou + 1e-3 ? 1 : 0;
  sums["exact by both, and shorter"] += both && ours.extrudes() < agents.extrudes() ? 1 : 0;
  sums["exact by both, and longer"] += both && ours.extrudes() > agents.extrudes() ? 1 : 0;
}

void against_booleans(Context& context, cad::Modeler& modeler, const std::filesystem::path& path,
                      Sums& sums) {
  const Target target = study(modeler, load_shape(context, modeler, path));
  const Result result = rebuild(context, modeler, target, {.seconds = 200});
  if (!result.exact) {
    return;
  }
  bool same = false;
  double iou = 0;
  sums["seconds"] += seconds_of(
      context, [&](cad::Modeler& own) { same = own.have_same_faces(result.shape, target.shape); });
  sums["baseline's seconds"] += seconds_of(context, [&](cad::Modeler& own) {
    iou = own.overlap(result.shape, target.shape, cad::kFuzzMm).iou();
  });
  sums["exact"] += 1;
  sums["with the same faces"] += same ? 1 : 0;
  sums["with the same faces, but not exact by one Boolean"] += same && iou < 1 - 1e-5 ? 1 : 0;
}

void against_reading(Context& context, cad::Modeler& /*modeler*/, const std::filesystem::path& path,
                     Sums& sums) {
  cad::Shape shape;
  sums["baseline's seconds"] +=
      seconds_of(context, [&](cad::Modeler& own) { shape = load_shape(context, own, path); });
  const double graph = seconds_of(context, [&](cad::Modeler& own) { own.face_graph(shape); });
  sums["seconds without grids"] += graph;
  sums["faces"] += static_cast<double>(shape.faces.size());
  sums["seconds"] += graph + seconds_of(context, [&](cad::Modeler& own) {
                       for (const cad::FaceGrid& grid : own.face_grids(shape)) {
                         sums["samples in the body"] +=
                             static_cast<double>(std::ranges::count(grid.mask, 1));
                       }
                     });
}

}  // namespace
}  // namespace dexel::reconstruct

int main(int argc, char** argv) {
  using namespace dexel;
  const std::map<std::string, decltype(&reconstruct::against_agent)> benchmarks{
      {"agent", reconstruct::against_agent},
      {"verdict", reconstruct::against_booleans},
      {"graphs", reconstruct::against_reading}};
  if (argc < 3 || !benchmarks.contains(argv[1])) {
    fmt::print(stderr, "usage: bench-reconstruct agent|verdict|graphs FOLDER [PARTS]\n");
    return 2;
  }
  try {
    const std::unique_ptr<Device> device = open_device({DeviceKind::kCpu, 1});
    Context context(*device);
    const std::vector<std::filesystem::path> paths = reconstruct::part_files(argv[2]);
    const size_t count = std::min(paths.size(), argc > 3 ? std::stoul(argv[3]) : 100);
    reconstruct::Sums sums;
    for (size_t i = 0; i < count; ++i) {
      const std::filesystem::path& path = paths[i * paths.size() / count];
      try {
        benchmarks.at(argv[1])(context, *cad::open_modeler(*device), path, sums);
        sums["parts"] += 1;
      } catch (const Error& error) {
        fmt::print("left out {}: {}\n", path.filename().string(), error.what());
      }
    }
    for (const auto& [name, sum] : sums) {
      fmt::print("{:<52}{:>10.7g}\n", name, std::round(sum * 1000) / 1000);
    }
    fmt::print("The baseline takes {:.2f} times as long.\n",
               sums["baseline's seconds"] / sums["seconds"]);
  } catch (const std::exception& error) {
    fmt::print(stderr, "error: {}\n", error.what());
    return 1;
  }
}
