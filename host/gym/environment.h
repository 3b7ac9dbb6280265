// The Fusion 360 Gym's decision process: a design that actions build up, and perhaps a target.
// Lengths are millimetres. An action that throws leaves the environment as it was.
#pragma once

#include "host/gym/face_extrusion.h"

namespace dexel::cad {

inline constexpr size_t kMaxSketches = 5000;
inline constexpr size_t kMaxSketchCurves = 10000;

class Environment {
 public:
  /// Everything that actions change. A search keeps copies, and goes back to one with `restore`.
  struct State {
    std::vector<Sketch> sketches{};  ///< Named Sketch1, Sketch2, ...; their profiles are current.
    Sequence sequence{};             ///< The extrudes so far, each with the profiles that it used.
    std::vector<int> timeline_index{};  ///< Of each extrude, among sketches and extrudes together.
    Shape shape{};
  };

  /// Both must outlive the environment. The device checks each exact IoU.
  Environment(Device& device, Modeler& modeler) : device_(device), modeler_(modeler) {}

  void clear();
  /// Also clears the design.
  void set_target(Target target);
  void revert_to_target();
  const std::optional<Target>& target() const { return target_; }

  /// Returns the sketch's index.
  size_t add_sketch(const Frame& frame);
  /// Finds the sketch's profiles anew. Returns the id of the last curve.
  std::string add_curves(size_t sketch, std::vector<Curve> curves);
  /// With no body yet, any operation makes a new one.
  void add_extrude(size_t sketch, const std::string& profile_id, double distance_mm,
                   BodyOperation operation);
  void add_face_extrusion(const FaceExtrusion& action);
  /// Adds a whole design to the present one, without the sketches that it does not use.
  void reconstruct(const Sequence& design);

  /// The frame for a sketch on a flat face of the design or the target. Ids differ between the two.
  Frame plane_of_face(int face_id);
  std::optional<Frame> plane_near(Vec3 point, double reach_mm);

  const FaceGraph& graph();
  /// With the target. Nothing if there is none, or if OpenCASCADE's Booleans fail.
  std::optional<double> iou();

  const State& state() const { return state_; }
  void restore(State state);

 private:
  /// Applies the extrudes of `steps`, and takes them and their sketches into the sequence.
  void apply(Sequence steps, int first_timeline_index);
  int timeline_length() const;

  Device& device_;
  Modeler& modeler_;
  std::optional<Target> target_;
  State state_;
  std::optional<FaceGraph> graph_;  ///< Of `state_.shape`, once asked for.
};

}  // namespace dexel::cad
