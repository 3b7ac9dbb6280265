// The state behind the Gymnasium environment: a target, and the face extrusions made so far.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "host/agent/environment.h"
#include "host/support/context.h"
#include "include/dexel/array.h"

namespace dexel::python {

class Episode {
 public:
  static constexpr int kFeatures = agent::kShapeFeatures + agent::kStateFeatures;

  Episode(const std::string& device, int threads);

  /// Starts with no solid. The target's caches are kept if it is the last one again.
  void start(const std::filesystem::path& target);
  /// False if the paper's rules refuse the action, which then changes nothing.
  bool step(int start_face, int end_face, int operation);
  void save(const std::filesystem::path& path);

  /// By voxels, and 1 only if exact.
  double iou() const { return iou_; }
  Array<float> features();
  Array<std::uint8_t> adjacency();
  /// Whether the row's face can be swept to the column's.
  Array<std::uint8_t> sweeps();

  /// While it is set, whatever runs throws Interrupted.
  std::atomic<bool>& interrupt() { return interrupt_; }

 private:
  agent::Environment& environment();

  std::atomic<bool> interrupt_ = false;
  std::unique_ptr<Device> device_;
  std::unique_ptr<cad::Modeler> modeler_;
  std::filesystem::path target_;
  std::optional<agent::Environment> environment_;
  agent::Actions actions_;
  agent::Cover cover_;
  double iou_ = 0;
};

}  // namespace dexel::python
