#include "host/optimize/run.h"

#include <fmt/core.h>

#include "cuda/runtime/stopwatch.h"
#include "host/optimize/checkpoint.h"

namespace dexel::optimize {

Run::Run(Context& context, const Problem& problem, const Settings& settings)
    : context_(context), settings_(settings), fingerprint_(fingerprint(problem, settings)) {
  if (settings.checkpoint.empty()) {
    return;
  }
  const bool exists = std::filesystem::exists(settings.checkpoint);
  if (settings.resume && exists) {
    state_ = read_checkpoint(settings.checkpoint, fingerprint_);
  } else if (settings.resume) {
    context.warn(fmt::format("there is no {}, so the run starts from the beginning",
                             settings.checkpoint.string()));
  } else if (exists) {
    throw InputError(
        fmt::format("{} holds an unfinished run: add --resume to continue it, or "
                    "delete it to start again",
                    settings.checkpoint.string()));
  }
}

Run Run::beside(int start) const {
  Run other = *this;
  other.state_.start = start;
  other.state_.attempt = {};
  other.is_leading_ = false;
  return other;
}

Structure Run::open_structure(const Problem& problem) {
  Structure structure(context_, problem, settings_.solver);
  if (!attempt().displacements.empty()) {
    structure.restore_displacements(std::exchange(attempt().displacements, {}));
  }
  return structure;
}

void Run::end_iteration(Structure& structure, Sample sample, int planned,
                        Span<const float> densities) {
  attempt().design.history.push_back(sample);
  ++attempt().iteration;
  if (!is_leading_) {
    return;
  }
  const double unsaved = seconds_since(last_saved_);
  if (!settings_.checkpoint.empty() && unsaved >= settings_.checkpoint_seconds) {
    attempt().displacements = structure.save_displacements();
    attempt().densities = download(structure.device(), densities);
    write_checkpoint(settings_.checkpoint, fingerprint_, state_);
    attempt().displacements = std::vector<double>();
    attempt().densities = std::vector<float>();
    last_saved_ = std::chrono::steady_clock::now();
  }
  context_.progress(fmt::format("volume {:g}, start {}", volume_fraction(), state_.start + 1),
                    std::min(attempt().iteration, planned), planned);
}

}  // namespace dexel::optimize
