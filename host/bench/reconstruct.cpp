// The stages of reconstruction: scoring candidate extrudes, and a step of training an agent.
#include <algorithm>

#include "host/agent/network.h"
#include "host/bench/workload.h"
#include "host/brep/voxels.h"
#include "host/geometry/primitives.h"

namespace dexel::bench {
namespace {

std::vector<Solid> tilted_boxes(int count) {
  Draws draws;
  const auto cube = std::make_shared<const Mesh>(unit_cube());
  const auto triple = [&](double low, double high) {
    return Vec3{draws.between(low, high), draws.between(low, high), draws.between(low, high)};
  };
  std::vector<Solid> boxes(count);
  for (Solid& box : boxes) {
    Affine place = Affine::translation({-0.5, -0.5, -0.5});
    place = Affine::scaling(triple(0.4, 0.9)) * place;
    place = Affine::rotation(triple(-1, 1), 1) * place;
    place = Affine::translation(triple(0.3, 0.7)) * place;
    box.add(Primitive{cube, place, {}});
  }
  return boxes;
}

/// Every box is a candidate. The first is also the present solid, and the second the target.
class VoxelIou final : public Workload {
 public:
  VoxelIou(Context& context, int candidates)
      : device_(context.device()),
        sets_(device_,
              cad::VoxelGrid({{0, 0, 0}, {1, 1, 1}}, candidates < 32 ? 16 : cad::kDefaultCells),
              tilted_boxes(candidates)) {}

  void run() override { scores_ = sets_.score(sets_[0], sets_[1]); }

  Index size() const override { return sets_.size(); }

  /// Each word that holds a cell of a candidate is read, and takes three ANDs and four counts and
  /// sums of 64 bits.
  Work work() override {
    double words = 0;
    for (Index slot = 0; slot < sets_.size(); ++slot) {
      const std::vector<voxel::Word> set = download(device_, sets_[slot]);
      words += static_cast<double>(std::ssize(set) - std::ranges::count(set, voxel::Word{0}));
    }
    return {sizeof(voxel::Word) * words, 22 * words};
  }

  std::vector<double> output() override {
    std::vector<double> cells;
    for (const cad::ToolScore& score : scores_) {
      for (const cad::CellOverlap& overlap : {score.join, score.cut, score.intersect}) {
        cells.push_back(static_cast<double>(overlap.shared));
        cells.push_back(static_cast<double>(overlap.either));
      }
    }
    return cells;
  }

 private:
  Device& device_;
  cad::VoxelSets sets_;
  std::vector<cad::ToolScore> scores_;
};

constexpr int kFaces = 24;

/// A ring of flat faces with four neighbours each, random features, and one right action.
agent::Observation random_observation(Draws& draws) {
  auto target = std::make_shared<agent::TargetInput>();
  target->features = draws.floats(Index{kFaces} * target->width, -1, 1);
  for (int face = 0; face < kFaces; ++face) {
    std::vector<int>& neighbours = target->neighbours.emplace_back();
    for (const int step : {1, 5, kFaces - 5, kFaces - 1}) {
      neighbours.push_back((face + step) % kFaces);
    }
    target->flat_faces.push_back(face);
  }
  const auto first_is_right = [](int choices) {
    std::vector<nn::Mark> marks(choices, nn::Mark::kAllowed);
    marks[0] = nn::Mark::kRight;
    return marks;
  };
  return {target,
          draws.floats(Index{kFaces} * agent::kStateFeatures, 0, 1),
          first_is_right(kFaces),
          {{0, draws.floats(Index{kFaces} * agent::kPairFeatures, -1, 1),
            first_is_right(kFaces * agent::kOperations)}}};
}

/// Forwards and backwards through the default network, with the batch's way to the device.
class Learn final : public Workload {
 public:
  Learn(Context& context, int designs)
      : device_(context.device()),
        blas_(device_),
        parameters_(upload(device_, network_.initial_parameters(1))) {
    Draws draws;
    observations_.reserve(designs);
    for (int design = 0; design < designs; ++design) {
      batch_.push_back(&observations_.emplace_back(random_observation(draws)));
    }
  }

  void run() override {
    gradient_ = zeros<float>(device_, parameters_.size());
    Buffer<double> loss = zeros<double>(device_, 1);
    nn::Tape tape(blas_, parameters_, gradient_);
    network_.learn(tape, batch_, loss);
  }

  Index size() const override { return std::ssize(batch_) * kFaces; }

  /// A face meets each weight in three multiply-adds. Each of about ten layers writes its values
  /// and their gradient, and reads the first twice and the second once.
  Work work() override {
    const auto faces = static_cast<double>(size());
    return {faces * 10 * 5 * sizeof(float) * kArchitecture.hidden,
            faces * 6 * static_cast<double>(parameters_.size())};
  }

  std::vector<double> output() override {
    const std::vector<float> gradient = download(device_, gradient_);
    return {gradient.begin(), gradient.end()};
  }

 private:
  static constexpr agent::Architecture kArchitecture{};

  Device& device_;
  nn::Blas blas_;
  agent::Network network_{kArchitecture};
  Buffer<float> parameters_;
  Buffer<float> gradient_;
  std::vector<agent::Observation> observations_;
  std::vector<const agent::Observation*> batch_;
};

}  // namespace

std::vector<Path> reconstruct_paths() {
  // Rounding can put an input of a ReLU on the other side of zero, which moves the gradient.
  return {{"voxel-iou", "candidates", make_workload<VoxelIou>, {32, 128, 512}, {2, 6, 20}},
          {"network", "faces", make_workload<Learn>, {16, 128, 1024}, {1, 3, 10}, 2e-3}};
}

}  // namespace dexel::bench
