#include "host/reconstruct/reconstruct.h"

#include <fmt/core.h>

#include <algorithm>

#include "host/brep/exact_iou.h"
#include "host/brep/load.h"
#include "host/reconstruct/by_agent.h"
#include "host/reconstruct/peel.h"
#include "host/reconstruct/referee.h"
#include "host/reconstruct/refine.h"

namespace dexel::reconstruct {
namespace {

constexpr Detail kUsualDetail{.axes = 5, .extended = 40, .levels = 14};
constexpr Detail kFineDetail{.axes = 12, .extended = 120, .levels = 40};
constexpr Detail kRoughDetail{.axes = 4, .extended = 24, .levels = 24};
constexpr Detail kSteppedDetail{.axes = 4, .extended = 16, .levels = 16, .sections = 12};

constexpr int kMostRepairs = 6;
constexpr size_t kMostRoughExtrudes = 24;
/// Below this IoU, steps that follow the sloping faces are worth what they cost in editability.
constexpr double kIouWithoutSteps = 0.98;

/// The part as one extrude of its bottom faces, if its faces allow nothing else.
std::optional<cad::Sequence> single_extrude(const Target& target, const cad::Frame& frame) {
  std::vector<cad::Profile> profiles;
  std::array<std::optional<double>, 2> ends;
  for (const cad::Face& face : target.graph.faces) {
    if (is_wall(face, frame.z_axis)) {
      continue;
    }
    const bool is_top = dot(face.normal, frame.z_axis) > 0;
    const double height = frame.height_of(face.point);
    if (!is_cap(face, frame.z_axis) || face.planar->profile.loops.empty() ||
        std::abs(ends[is_top].value_or(height) - height) > target.snap_mm) {
      return std::nullopt;
    }
    ends[is_top] = height;
    if (!is_top) {
      profiles.push_back(cap_profile(face, frame));
    }
  }
  if (!ends[0] || !ends[1]) {
    return std::nullopt;
  }
  cad::Sequence sequence;
  append_extrude(sequence, frame, std::move(profiles), *ends[1] - *ends[0],
                 cad::BodyOperation::kNewBody)
      .start_offset_mm = *ends[0];
  return sequence;
}

/// Profiles that touch would be better drawn as one, which the search does.
bool has_separate_profiles(const cad::Sequence& sequence, double gap_mm) {
  std::vector<Rectangle> boxes;
  for (const cad::Profile& profile : sequence.sketches.front().profiles) {
    Rectangle box = cad::bounds_of({profile});
    box = {box.min - Vec2{gap_mm, gap_mm}, box.max + Vec2{gap_mm, gap_mm}};
    if (std::ranges::any_of(boxes, [&](const Rectangle& old) { return overlaps(old, box); })) {
      return false;
    }
    boxes.push_back(box);
  }
  return true;
}

std::optional<cad::Sequence> first_single_extrude(const Target& target,
                                                  bool with_separate_profiles) {
  for (size_t i = 0; i < target.axes.size() && target.is_prismatic; ++i) {
    std::optional<cad::Sequence> sequence = single_extrude(target, target.axes[i]);
    if (sequence && has_separate_profiles(*sequence, target.snap_mm) == with_separate_profiles) {
      return sequence;
    }
  }
  return std::nullopt;
}

cad::Sequence bounding_block(const Target& target) {
  const Box box = box_in(target.mesh, target.axes.front());
  const cad::Loop outline =
      cad::rectangle_loop({box.center().x, box.center().y}, {box.size().x, box.size().y});
  cad::Sequence sequence;
  append_extrude(sequence, target.axes.front(), {cad::make_profile(outline)}, box.size().z,
                 cad::BodyOperation::kNewBody)
      .start_offset_mm = box.min.z;
  return sequence;
}

class Rebuilder {
 public:
  Rebuilder(Context& context, cad::Modeler& modeler, const Target& target, const Settings& settings)
      : context_(context),
        modeler_(modeler),
        target_(target),
        seconds_(settings.seconds),
        seed_(settings.seed),
        samples_(context.device(), target, settings.seed),
        referee_(context, modeler, target, samples_, after(1)) {}

  Result run() {
    if (target_.is_prismatic) {
      try_single_extrude(true);
      search_exactly(kUsualDetail, after(0.3));
      try_single_extrude(false);
      search_exactly(kFineDetail, after(0.5));
    }
    if (!referee_.best().exact) {
      approximate();
    }
    if (!referee_.best().exact && target_.is_prismatic && !must_stop(after(0.6))) {
      ask_agent(after(0.75));
    }
    if (referee_.best().shape.empty()) {
      referee_.consider(bounding_block(target_));
    }
    Result result = referee_.verdict();
    if (result.shape.empty()) {
      throw Error("OpenCASCADE could not build any solid for it");
    }
    result.ran_out_of_time = !result.exact && (was_hurried_ || is_past(after(1)));
    return result;
  }

 private:
  /// When this share of the time is over.
  Deadline after(double share) const {
    return start_ + std::chrono::duration_cast<Deadline::duration>(
                        std::chrono::duration<double>(share * seconds_));
  }

  bool must_stop(Deadline deadline) {
    was_hurried_ = was_hurried_ || is_past(deadline);
    return is_past(deadline);
  }

  void try_single_extrude(bool with_separate_profiles) {
    const auto sequence = first_single_extrude(target_, with_separate_profiles);
    if (sequence && !referee_.best().exact) {
      referee_.consider(*sequence);
    }
  }

  std::vector<Lattice> prepare(const Detail& detail) {
    const auto stage = context_.stage("lattices");
    std::vector<Lattice> lattices = make_lattices(target_, detail);
    samples_.add_surface(4000);
    for (const Lattice& lattice : lattices) {
      samples_.add_lattice(lattice, 12000);
    }
    return lattices;
  }

  /// Samples can miss a small cell. Each solid that turns out wrong adds samples where it is.
  void search_exactly(const Detail& detail, Deadline deadline) {
    if (referee_.best().exact || must_stop(deadline)) {
      return;
    }
    const std::vector<Lattice> lattices = prepare(detail);
    for (int round = 0; round < kMostRepairs && !referee_.best().exact; ++round) {
      std::optional<Plan> plan;
      {
        const auto stage = context_.stage("search");
        Board board(context_.device(), lattices, samples_.by_feature(lattices), deadline);
        plan = board.cells.mixed == 0 ? peel_plan(board) : std::nullopt;
        plan = plan ? std::optional(tidy_plan(board, *plan, {})) : plan;
      }
      if (!plan || referee_.consider(to_sequence(lattices, *plan)) == 0) {
        break;
      }
    }
    must_stop(deadline);
  }

  /// Last, so that it takes no time from the approximation.
  void ask_agent(Deadline deadline) {
    const std::chrono::duration<double> left = deadline - std::chrono::steady_clock::now();
    if (const auto sequence =
            exact_face_extrusions(context_, modeler_, target_, {left.count(), seed_})) {
      referee_.consider(*sequence);
    }
    must_stop(deadline);
  }

  void approximate() {
    samples_.add_volume(200000);
    approximate_with(kRoughDetail, after(0.6));
    if (referee_.best().iou < kIouWithoutSteps && !must_stop(after(0.6))) {
      approximate_with(kSteppedDetail, after(0.75));
    }
  }

  void approximate_with(const Detail& detail, Deadline deadline) {
    const std::vector<Lattice> lattices = prepare(detail);
    Plan plan;
    {
      const auto stage = context_.stage("search");
      Board board(context_.device(), lattices, samples_.by_volume(lattices), deadline);
      const Prices prices{4e-4 * board.cells.inside_weight, 1 + 2e-5 * board.cells.inside_weight};
      plan = tidy_plan(board, grow_plan(board, prices, kMostRoughExtrudes), prices);
    }
    must_stop(deadline);
    referee_.consider(to_sequence(lattices, plan));
  }

  Context& context_;
  cad::Modeler& modeler_;
  const Target& target_;
  Deadline start_ = std::chrono::steady_clock::now();
  double seconds_;
  std::uint64_t seed_;
  bool was_hurried_ = false;
  Samples samples_;
  Referee referee_;
};

}  // namespace

Result rebuild(Context& context, cad::Modeler& modeler, const Target& target,
               const Settings& settings) {
  return Rebuilder(context, modeler, target, settings).run();
}

std::optional<Result> rebuild_plain_prism(Context& context, cad::Modeler& modeler,
                                          const Target& target) {
  Result result;
  if (std::optional<cad::Sequence> sequence = first_single_extrude(target, true)) {
    const auto stage = context.stage("build");
    result.sequence = std::move(*sequence);
    succeeds([&] { result.shape = replay(modeler, result.sequence); });
  }
  if (result.shape.empty() || !result.shape.valid) {
    return std::nullopt;
  }
  const auto stage = context.stage("verify");
  if (!are_same_solid(modeler, result.shape, target.shape)) {
    return std::nullopt;
  }
  result.mesh = target.mesh;
  result.exact = true;
  result.iou = 1;
  result.steps = 1;
  result.history = {{result.steps, result.iou, result.exact}};
  return result;
}

std::string summary_of(const Result& result) {
  const std::string extrudes =
      fmt::format("{} extrude{}", result.extrudes(), result.extrudes() == 1 ? "" : "s");
  if (result.exact) {
    return "Exact, with " + extrudes;
  }
  return fmt::format("Approximate, with {}: IoU {:.4f}, and {} face{} not reproduced", extrudes,
                     result.iou, result.missed.size(), result.missed.size() == 1 ? "" : "s");
}

const char* surface_name(cad::SurfaceType surface) {
  constexpr std::array kNames{"plane",           "cylinder", "cone",
                              "sphere",          "torus",    "elliptical cylinder",
                              "elliptical cone", "freeform"};
  return kNames.at(static_cast<size_t>(surface));
}

}  // namespace dexel::reconstruct
