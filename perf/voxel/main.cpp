// Voxel IoU against OpenCASCADE's Booleans, for accuracy and for speed, and the share of designs
// that convert to face extrusions.
//
//   bench-voxel accuracy|speed|convert FOLDER [DESIGNS]
//
// FOLDER holds Gallery sequences, of which DESIGNS are taken at even steps. Each side of the speed
// comparison has one CPU thread, unless there is a GPU.
#include <fmt/core.h>

#include <chrono>
#include <map>

#include "cuda/runtime/stopwatch.h"
#include "host/brep/load.h"
#include "host/brep/voxels.h"
#include "host/gym/design_builder.h"
#include "host/gym/face_extrusion.h"
#include "host/sequence/gallery.h"

namespace dexel::cad {
namespace {

struct Design {
  Sequence sequence;
  Target target;
};

std::vector<Design> load_designs(Context& context, Modeler& modeler, const char* folder,
                                 size_t count) {
  const std::vector<std::filesystem::path> paths = sequence_files(folder);
  count = std::min(count, paths.size());
  std::vector<Design> designs;
  for (size_t i = 0; i < count; ++i) {
    const std::filesystem::path& path = paths[i * paths.size() / count];
    try {
      Sequence sequence = read_sequence(context, path);
      const Shape shape = replay(modeler, sequence);
      designs.push_back({std::move(sequence), {shape, modeler.face_graph(shape)}});
    } catch (const Error& error) {
      fmt::print("left out {}: {}\n", path.filename().string(), error.what());
    }
  }
  return designs;
}

/// Every legal pair of faces.
std::vector<Feature> candidate_tools(const FaceGraph& graph) {
  Sequence all;
  for (int start = 0; start < std::ssize(graph.faces); ++start) {
    for (int end = 0; end < std::ssize(graph.faces); ++end) {
      if (extrusion_distance(graph, start, end) &&
          !graph.faces[start].planar->profile.loops.empty()) {
        append_face_extrusion(all, graph, {start, end});
      }
    }
  }
  return features_of(all);
}

/// Scaled about the origin, and then shifted.
std::vector<Feature> moved(std::vector<Feature> features, double scale, Vec3 shift) {
  for (Feature& feature : features) {
    feature.frame.origin = feature.frame.origin * scale + shift;
    feature.start_offset_mm *= scale;
    for (Sweep& sweep : feature.sweeps) {
      sweep = {sweep.near * scale, sweep.far * scale, sweep.taper};
    }
    for (Profile& profile : feature.profiles) {
      profile = transformed(profile, Affine2::scaling({scale, scale}));
    }
  }
  return features;
}

void print_errors(const std::string& kind, std::vector<double> errors) {
  std::ranges::sort(errors);
  const auto within = std::ranges::count_if(errors, [](double error) { return error <= 0.01; });
  fmt::print("{:<26}{:>6}{:>12.1f}%{:>10.5f}{:>10.5f}{:>10.5f}\n", kind, errors.size(),
             100.0 * static_cast<double>(within) / static_cast<double>(errors.size()),
             errors[errors.size() / 2], errors[errors.size() * 95 / 100], errors.back());
}

// Two designs as they lie rarely overlap, and an IoU of 0 is easy to get right. Every pair here is
// therefore made to overlap. The Booleans are taken as they come, unchecked by the voxels.
void measure_accuracy(Device& device, Modeler& modeler, const std::vector<Design>& designs) {
  Dice dice(1);
  std::map<std::string, std::vector<double>> errors;
  std::vector<double> all;
  int failed = 0;
  for (size_t i = 0; i < designs.size(); ++i) {
    const Target& target = designs[i].target;
    const Design& other = designs[(i + 1) % designs.size()];
    const Box box = target.graph.bounds;
    const double scale = length(box.size()) / length(other.target.graph.bounds.size());
    const Vec3 nudge{box.size().x * dice.between(0.01, 0.1), box.size().y * dice.between(0.01, 0.1),
                     box.size().z * dice.between(0.01, 0.1)};
    std::map<std::string, std::vector<Feature>> partners{
        {"a shifted copy", moved(features_of(designs[i].sequence), 1, nudge)},
        {"another design, fitted",
         moved(features_of(other.sequence), scale,
               box.center() - other.target.graph.bounds.center() * scale)}};
    if (const std::vector<Feature> tools = candidate_tools(target.graph); !tools.empty()) {
      partners["one of its face extrusions"] = {tools[dice.below(tools.size())]};
    }
    for (const auto& [kind, features] : partners) {
      try {
        const Shape partner = modeler.extrude({}, features);
        const double exact = modeler.overlap(partner, target.shape, kFuzzMm).iou();
        const double voxels =
            voxel_overlap(device, to_solid(modeler, partner), to_solid(modeler, target.shape))
                .iou();
        errors[kind].push_back(all.emplace_back(std::abs(voxels - exact)));
      } catch (const Error&) {
        ++failed;
      }
    }
  }
  fmt::print("{:<26}{:>6}{:>13}{:>10}{:>10}{:>10}\n", "A design against", "pairs", "within 0.01",
             "median", "95%", "worst");
  for (const auto& [kind, values] : errors) {
    print_errors(kind, values);
  }
  print_errors("all", all);
  fmt::print("OpenCASCADE failed on {} more pairs.\n", failed);
}

template <class Work>
double seconds_of(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return seconds_since(start);
}

/// Seconds for one candidate, summed over designs so that each counts alike on both sides.
struct Times {
  double score = 0;
  double voxelize = 0;
  double apply = 0;
  double intersect = 0;
};

// A candidate is a face extrusion with one of three operations, applied to the design's first body.
Times time_design(Device& device, Modeler& modeler, const Design& design,
                  std::vector<Feature> tools, Dice& dice) {
  constexpr int kRepeats = 5;
  constexpr int kSampled = 6;
  const Shape current = modeler.extrude({}, {feature_of(design.sequence, 0)});
  Box box = design.target.graph.bounds;
  box.add(modeler.measure(current).bounds);
  const VoxelGrid grid(box);
  const VoxelSets state(device, grid,
                        {to_solid(modeler, current), to_solid(modeler, design.target.shape)});
  const double candidates = 3.0 * static_cast<double>(tools.size());
  std::optional<VoxelSets> sets;
  Times times;
  times.voxelize = seconds_of([&] {
                     sets.emplace(device, grid, tools, Affine{});
                     device.wait();
                   }) /
                   candidates;
  for (int i = 0; i < kRepeats; ++i) {
    times.score += seconds_of([&] { sets->score(state[0], state[1]); }) / (candidates * kRepeats);
  }
  for (int i = 0; i < kSampled; ++i) {
    Feature tool = tools[dice.below(tools.size())];
    tool.operation = static_cast<BodyOperation>(i % 3);
    Shape next;
    times.apply += seconds_of([&] { next = modeler.extrude(current, {tool}); }) / kSampled;
    times.intersect +=
        seconds_of([&] { modeler.overlap(next, design.target.shape, kFuzzMm); }) / kSampled;
  }
  return times;
}

void measure_speed(Device& device, Modeler& modeler, const std::vector<Design>& designs) {
  constexpr size_t kMostTools = 1000;
  Dice dice(1);
  Times sum;
  std::vector<double> ratios;
  size_t candidates = 0;
  for (const Design& design : designs) {
    std::vector<Feature> tools = candidate_tools(design.target.graph);
    tools.resize(std::min(tools.size(), kMostTools));
    try {
      // A single extrude needs no search.
      if (!tools.empty() && design.sequence.extrudes.size() > 1) {
        const Times one = time_design(device, modeler, design, tools, dice);
        sum = {sum.score + one.score, sum.voxelize + one.voxelize, sum.apply + one.apply,
               sum.intersect + one.intersect};
        ratios.push_back((one.apply + one.intersect) / one.score);
        candidates += 3 * tools.size();
      }
    } catch (const Error& error) {
      fmt::print("left out a design: {}\n", error.what());
    }
  }
  if (ratios.empty()) {
    throw InputError("no design has several extrudes");
  }
  std::ranges::sort(ratios);
  const double microseconds = 1e6 / static_cast<double>(ratios.size());
  fmt::print(
      "{} designs with several extrudes, {} candidates, device {}. Microseconds a candidate:\n",
      ratios.size(), candidates, device.name());
  fmt::print("  OpenCASCADE: {:.0f} to apply it, {:.0f} to intersect with the target\n",
             sum.apply * microseconds, sum.intersect * microseconds);
  fmt::print("  voxels:      {:.2f} to score it, {:.1f} to voxelise it once\n",
             sum.score * microseconds, sum.voxelize * microseconds);
  fmt::print("Scoring is {:.0f} times as fast (median design {:.0f}, least {:.0f}).\n",
             (sum.apply + sum.intersect) / sum.score, ratios[ratios.size() / 2], ratios.front());
  fmt::print(
      "Against the intersection alone {:.0f} times; with voxelising, for a single use, {:.0f} "
      "times.\n",
      sum.intersect / sum.score, (sum.apply + sum.intersect) / (sum.score + sum.voxelize));
}

void measure_conversion(Device& device, Modeler& modeler, const std::vector<Design>& designs) {
  std::array<int, 2> tried{};
  std::array<int, 2> converted{};
  for (const Design& design : designs) {
    const size_t several = design.sequence.extrudes.size() > 1 ? 1 : 0;
    ++tried[several];
    try {
      to_face_extrusions(device, modeler, design.sequence);
      ++converted[several];
    } catch (const Error&) {
      continue;
    }
  }
  fmt::print(
      "{} of {} designs convert to face extrusions, and {} of the {} with several extrudes.\n",
      converted[0] + converted[1], designs.size(), converted[1], tried[1]);
}

}  // namespace
}  // namespace dexel::cad

int main(int argc, char** argv) {
  using namespace dexel;
  const std::map<std::string, decltype(&cad::measure_speed)> benchmarks{
      {"accuracy", cad::measure_accuracy},
      {"speed", cad::measure_speed},
      {"convert", cad::measure_conversion}};
  if (argc < 3 || !benchmarks.contains(argv[1])) {
    fmt::print(stderr, "usage: bench-voxel accuracy|speed|convert FOLDER [DESIGNS]\n");
    return 2;
  }
  try {
    const std::unique_ptr<Device> device = open_device({.threads = 1});
    Context context(*device);
    const std::unique_ptr<cad::Modeler> modeler = cad::open_modeler(*device, 5);
    const std::vector<cad::Design> designs =
        cad::load_designs(context, *modeler, argv[2], argc > 3 ? std::stoul(argv[3]) : 100);
    if (designs.empty()) {
      throw InputError("no design could be replayed");
    }
    benchmarks.at(argv[1])(*device, *modeler, designs);
  } catch (const std::exception& error) {
    fmt::print(stderr, "error: {}\n", error.what());
    return 1;
  }
}
