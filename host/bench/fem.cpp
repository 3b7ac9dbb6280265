// The stages of optimisation, on a plane cantilever that is twice as long as it is high.
#include <cmath>
#include <numbers>

#include "cuda/fem/linear_algebra.h"
#include "host/bench/workload.h"
#include "host/optimize/soft_tree.h"

namespace dexel::bench {
namespace {

using optimize::Structure;

optimize::Problem cantilever(int height) {
  optimize::Problem problem;
  problem.grid = {2 * height, height, 0};
  problem.size = {2, 1, 1};
  problem.supports = {{{{0, 0, 0}, {0, height, 0}}, 3}};
  const std::array<int, 3> tip = {2 * height, height / 2, 0};
  problem.cases = {{"tip", 1, {{{tip, tip}, {0, -1, 0}}}}};
  return problem;
}

/// A smooth pattern from 0.3 to 1, and zero for phantoms.
std::vector<float> rippled_field(const fem::Grid& grid) {
  std::vector<float> values(grid.stride());
  optimize::for_each_element(grid, [&](int x, int y, int /*z*/, Index element) {
    const double wave = 12.0 / grid.ny;
    values[element] = static_cast<float>(0.65 + 0.35 * std::sin(wave * x) * std::cos(wave * y));
  });
  return values;
}

class Assemble final : public Workload {
 public:
  Assemble(Context& context, int height)
      : device_(context.device()),
        grid_(cantilever(height).grid),
        modulus_(device_, grid_),
        fixed_(zeros<std::uint8_t>(device_, grid_.stride())),
        stiffness_(upload(device_, host_stiffness_)),
        matrix_(device_, grid_) {
    upload(device_, rippled_field(grid_), modulus_.span());
  }

  void run() override {
    fem::assemble_elements(device_, {grid_, modulus_, fixed_, stiffness_, host_stiffness_.data()},
                           matrix_.view());
  }

  Index size() const override { return grid_.elements(); }

  /// An entry is a value and a column. An element has a modulus, two rows' starts and 64 terms.
  Work work() override {
    const auto elements = static_cast<double>(size());
    return {.bytes = 12 * static_cast<double>(fem::sparse_entries(grid_)) + 12 * elements,
            .double_operations = 128 * elements};
  }

  /// The matrix times a vector with no pattern.
  std::vector<double> output() override {
    const std::vector<int> starts = download(device_, matrix_.view().row_starts);
    const std::vector<int> columns = download(device_, matrix_.view().columns);
    const std::vector<double> values = download(device_, matrix_.view().values);
    const std::vector<float> probe = Draws().floats(grid_.unknowns(), 1, 2);
    std::vector<double> product(probe.size());
    for (std::size_t row = 0; row < product.size(); ++row) {
      for (int entry = starts[row]; entry < starts[row + 1]; ++entry) {
        product[row] += values[entry] * probe.at(columns[entry]);
      }
    }
    return product;
  }

 private:
  Device& device_;
  fem::Grid grid_;
  fem::Field<float> modulus_;
  Buffer<std::uint8_t> fixed_;
  std::vector<double> host_stiffness_ = fem::element_stiffness({});
  Buffer<double> stiffness_;
  fem::SparseStorage matrix_;
};

/// From zero to a relative residual of 1e-8, with the set-up of the coarse levels.
class Solve final : public Workload {
 public:
  Solve(Context& context, int height)
      : structure_(context, cantilever(height)), at_rest_(structure_.save_displacements()) {
    upload(context.device(), rippled_field(structure_.problem().grid), structure_.density());
  }

  void run() override {
    structure_.restore_displacements(at_rest_);
    iterations_ = structure_.solve({}, 1e-8).iterations;
  }

  Index size() const override { return structure_.problem().grid.elements(); }

  /// For each node and iteration: 212 bytes for conjugate gradients and their product, 180 for
  /// the finest level's sweeps and transfers, and 280 for those of all coarser levels.
  Work work() override {
    const double visits = static_cast<double>(structure_.problem().grid.nodes()) * iterations_;
    return {672 * visits, 670 * visits, 156 * visits};
  }

  std::vector<double> output() override { return structure_.save_displacements(); }

 private:
  Structure structure_;
  std::vector<double> at_rest_;
  int iterations_ = 0;
};

/// Sixteen hexagons under a balanced tree of soft operations. They are so blurred that each
/// reaches every element, so nothing is culled.
optimize::SoftTree blurred_hexagons(const Box& domain) {
  constexpr int kLeaves = 16;
  Draws draws;
  optimize::SoftTree tree;
  tree.sharpness = 6;
  for (int leaf = 0; leaf < kLeaves; ++leaf) {
    optimize::Polytope hexagon;
    for (int side = 0; side < 6; ++side) {
      const double angle = leaf + side * std::numbers::pi / 3;
      hexagon.push_back({{std::cos(angle), std::sin(angle), 0}, draws.between(0.2, 0.5)});
    }
    tree.add_leaf(hexagon, {draws.between(0, 2), draws.between(0, 1), 0}, domain);
  }
  for (int left = 0; left + 2 < 2 * kLeaves; left += 2) {
    tree.operations.push_back({left, left + 1, 0.9F, 0.8F, -0.7F});
  }
  return tree;
}

class TreeAdjoint final : public Workload {
 public:
  TreeAdjoint(Context& context, int height)
      : device_(context.device()), grid_(cantilever(height).grid) {
    const optimize::SoftTree tree = blurred_hexagons({{0, 0, 0}, {2, 1, 1}});
    planes_ = upload(device_, tree.planes);
    leaves_ = upload(device_, tree.leaves);
    operations_ = upload(device_, tree.operations);
    program_ = {planes_, leaves_, operations_, static_cast<float>(tree.sharpness)};
    std::vector<fem::Role> roles(grid_.stride(), fem::Role::kPhantom);
    optimize::for_each_element(
        grid_, [&](int, int, int, Index element) { roles[element] = fem::Role::kDesign; });
    roles_ = upload(device_, roles);
    weights_ = upload(device_, rippled_field(grid_));
    gradient_ = {device_, (planes_.size() + operations_.size()) * fem::kTreeGradients};
  }

  void run() override {
    const float side = 1 / static_cast<float>(grid_.ny);
    fem::differentiate_tree(device_, program_, {grid_, roles_, {side, side, 1}}, weights_,
                            gradient_);
  }

  Index size() const override { return grid_.elements(); }

  /// At each element, a plane takes 4 operations for its distance, 11 for an exponential and its
  /// sum, and 12 for its gradients. An operation of the tree takes 22, there and back.
  Work work() override {
    const Index each = 27 * planes_.size() + 22 * operations_.size();
    return {5 * static_cast<double>(size()), static_cast<double>(each * size())};
  }

  std::vector<double> output() override { return download(device_, gradient_); }

 private:
  Device& device_;
  fem::Grid grid_;
  Buffer<fem::TreePlane> planes_;
  Buffer<fem::TreeLeaf> leaves_;
  Buffer<fem::TreeOperation> operations_;
  fem::TreeProgram program_;
  Buffer<fem::Role> roles_;
  Buffer<float> weights_;
  Buffer<double> gradient_;
};

}  // namespace

std::vector<Path> fem_paths() {
  constexpr Scales kHeights = {125, 250, 500};
  constexpr Scales kSmallHeights = {4, 8, 16};
  return {{"assemble", "elements", make_workload<Assemble>, kHeights, kSmallHeights, 1e-12},
          {"solve", "elements", make_workload<Solve>, kHeights, kSmallHeights, 1e-6},
          {"tree-adjoint", "elements", make_workload<TreeAdjoint>, kHeights, kSmallHeights, 1e-4}};
}

}  // namespace dexel::bench
