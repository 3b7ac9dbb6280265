#include "host/optimize/paper_method.h"

#include <numbers>

#include "host/optimize/rounding.h"

namespace dexel::optimize {
namespace {

constexpr double kHalfTurn = std::numbers::pi;
constexpr double kPaperSharpness = 100;
constexpr double kLeastOffset = 1.0 / 12;
constexpr double kOffsetRange = 1.0 / 4;
constexpr double kOperatorFrequency = 20;
constexpr double kPaperMoveLimit = 0.05;
/// How far a dodecahedron's corners are from its centre, if its faces are at 1. A hexagon's are
/// less.
constexpr double kCornerReach = 1.26;

double temperature(int iteration) {
  return std::min(400.0, 10.0 + 5 * iteration);
}

std::vector<Vec3> face_normals(int dimensions) {
  std::vector<Vec3> normals;
  for (int i = 0; i < (dimensions == 2 ? 6 : 12); ++i) {
    Vec3 normal = {std::cos(i * kHalfTurn / 3), std::sin(i * kHalfTurn / 3), 0};
    if (dimensions == 3) {
      normal[i / 4] = 0;
      normal[(i / 4 + 1) % 3] = (i & 1) != 0 ? 1 : -1;
      normal[(i / 4 + 2) % 3] = (i & 2) != 0 ? std::numbers::phi : -std::numbers::phi;
    }
    normals.push_back(normalized(normal));
  }
  return normals;
}

}  // namespace

PaperTree::PaperTree(const Problem& problem, int depth, Operators operators)
    : dimensions_(problem.dimensions()),
      leaves_(size_t{1} << depth),
      operators_(operators),
      normals_(face_normals(problem.dimensions())) {
  Vec3 size = problem.unmirrored_part().size();
  size.z = dimensions_ == 2 ? 0 : size.z;
  const Vec3 inset = {size.x / 12, size.y / 10, size.z / 10};
  centres_ = {inset, size - inset};
  length_ = std::max({size.x, size.y, size.z});
}

PaperTree::Leaf PaperTree::leaf(const std::vector<double>& z, size_t number) const {
  const double* next = &z[number * leaf_variables()];
  Leaf result;
  for (int axis = 0; axis < static_cast<int>(dimensions_); ++axis) {
    result.centre[axis] = centres_.min[axis] + centres_.size()[axis] * *next++;
  }
  Affine turn;
  for (size_t angle = 0; angle < angles(); ++angle) {
    const Vec3 axis = Affine().rows[2 - angle];
    result.turning_axes[angle] = turn.direction(axis);
    turn = turn * Affine::rotation(axis, kHalfTurn * *next++);
  }
  // Unions alone make no member thinner than a primitive, so they take the paper's own range.
  const double least = operators_ == Operators::kUnion ? 0 : kLeastOffset;
  for (const Vec3& normal : normals_) {
    result.polytope.push_back({turn.direction(normal), length_ * (least + kOffsetRange * *next++)});
  }
  return result;
}

std::array<double, 4> PaperTree::mix(const std::vector<double>& z, size_t operation,
                                     int iteration) const {
  if (operators_ == Operators::kUnion) {
    return {0, 1, 0, 0};
  }
  if (operators_ == Operators::kDifference && operation + 2 == leaves_) {
    return {0, 0, 1, 0};
  }
  std::array<double, 4> shares = {};
  for (size_t i = 0; i < 4; ++i) {
    shares[i] = std::sin(kOperatorFrequency * z[first_variable_of(operation) + i]);
  }
  const double strongest = std::ranges::max(shares);
  double total = 0;
  for (double& share : shares) {
    // The floor keeps the weights, and their products, clear of subnormal numbers.
    share = std::exp(std::max(-30.0, temperature(iteration) * (share - strongest)));
    total += share;
  }
  for (double& share : shares) {
    share /= total;
  }
  return shares;
}

SoftTree PaperTree::soft(const std::vector<double>& z, int iteration) const {
  SoftTree tree;
  tree.sharpness = kPaperSharpness / length_;
  tree.threshold = std::min(12.0, 1 + 0.06 * iteration);
  tree.has_free_operations = true;
  for (size_t number = 0; number < leaves_; ++number) {
    const Leaf shape = leaf(z, number);
    const double farthest = std::ranges::max(shape.polytope, {}, &HalfSpace::offset).offset;
    Box bounds = enlarged({shape.centre, shape.centre},
                          kCornerReach * (farthest + fem::kDensityReach / tree.sharpness));
    bounds.max.z = dimensions_ == 2 ? 1e30 : bounds.max.z;
    tree.add_leaf(shape.polytope, shape.centre, bounds);
  }
  for (size_t operation = 0; operation + 1 < leaves_; ++operation) {
    const auto [both, either, left, right] = mix(z, operation, iteration);
    tree.operations.push_back({static_cast<int>(2 * operation), static_cast<int>(2 * operation + 1),
                               static_cast<float>(either + left),
                               static_cast<float>(either + right),
                               static_cast<float>(both - either - left - right)});
  }
  return tree;
}

std::vector<double> PaperTree::pull_back(const std::vector<double>& z, int iteration,
                                         const TreeGradient& gradient) const {
  std::vector<double> slopes(variables());
  auto item = gradient.begin();
  for (size_t number = 0; number < leaves_; ++number) {
    const Leaf shape = leaf(z, number);
    double* own = &slopes[number * leaf_variables()];
    for (size_t face = 0; face < normals_.size(); ++face, ++item) {
      const Vec3 normal = shape.polytope[face].normal;
      const auto [by_x, by_y, by_z, by_offset] = *item;
      for (int axis = 0; axis < static_cast<int>(dimensions_); ++axis) {
        own[axis] += by_offset * normal[axis] * centres_.size()[axis];
      }
      for (size_t angle = 0; angle < angles(); ++angle) {
        own[dimensions_ + angle] +=
            kHalfTurn * dot({by_x, by_y, by_z}, cross(shape.turning_axes[angle], normal));
      }
      own[dimensions_ + angles() + face] = by_offset * length_ * kOffsetRange;
    }
  }
  for (size_t operation = 0; operation + 1 < leaves_; ++operation, ++item) {
    const auto [x, y, xy, unused] = *item;
    const std::array<double, 4> by_share = {xy, x + y - xy, x - xy, y - xy};
    const std::array<double, 4> shares = mix(z, operation, iteration);
    const double mean = std::inner_product(shares.begin(), shares.end(), by_share.begin(), 0.0);
    for (size_t i = 0; i < 4; ++i) {
      const size_t at = first_variable_of(operation) + i;
      slopes[at] = shares[i] * (by_share[i] - mean) * temperature(iteration) * kOperatorFrequency *
                   std::cos(kOperatorFrequency * z[at]);
    }
  }
  return slopes;
}

Tree PaperTree::crisp(const std::vector<double>& z) const {
  std::vector<Tree> nodes;
  for (size_t number = 0; number < leaves_; ++number) {
    Leaf shape = leaf(z, number);
    for (HalfSpace& space : shape.polytope) {
      space.offset += dot(space.normal, shape.centre);
    }
    nodes.push_back(Tree::primitive(shape.polytope));
  }
  constexpr std::array<Operation, 4> kKinds = {Operation::kIntersection, Operation::kUnion,
                                               Operation::kDifference, Operation::kDifference};
  for (size_t operation = 0; operation + 1 < leaves_; ++operation) {
    const std::array<double, 4> shares = mix(z, operation, 0);
    const auto kind = std::ranges::max_element(shares) - shares.begin();
    const size_t swapped = kind == 3 ? 1 : 0;
    nodes.push_back(Tree::of(kKinds[kind],
                             {nodes[2 * operation + swapped], nodes[2 * operation + 1 - swapped]}));
  }
  return nodes.back();
}

void run_paper_method(Run& run, const Problem& problem) {
  const Settings& settings = run.settings();
  Attempt& attempt = run.attempt();
  Structure structure = run.open_structure(problem);
  const PaperTree tree(problem, settings.depth.value_or(6), settings.operators);
  if (attempt.iteration == 0) {
    std::mt19937_64 random(run.seed());
    std::vector<double> z(tree.variables());
    std::ranges::generate(z, [&] { return uniform(random); });
    attempt.mma = start_mma(z);
  }
  const int planned = settings.iterations.value_or(200);
  while (attempt.iteration < planned) {
    const int k = attempt.iteration;
    const std::vector<double>& z = attempt.mma.x;
    const TreeResponse response = respond(structure, tree.soft(z, k), kPaperLaw, 1e-6);
    std::vector<double> objective = tree.pull_back(z, k, response.compliance_gradient);
    std::vector<double> constraint = tree.pull_back(z, k, response.volume_gradient);
    for (size_t i = 0; i < z.size(); ++i) {
      objective[i] /= structure.compliance_unit();
      constraint[i] /= run.volume_fraction();
    }
    const double excess = response.volume_fraction / run.volume_fraction() - 1;
    if (step_mma(attempt.mma, objective, excess, constraint, kPaperMoveLimit) < 1e-6 && k > 0) {
      attempt.iteration = planned;
    }
    run.end_iteration(structure, {response.compliance, response.volume_fraction}, planned);
  }
  // The design is the last one that was analysed. One that is over its volume must not win by that.
  const Sample last = attempt.design.history.back();
  const double overweight = std::max(1.0, last.volume_fraction / run.volume_fraction());
  attempt.design.score = last.compliance * std::pow(overweight, 3);
  attempt.design.tree =
      pruned(rounded(tree.crisp(attempt.mma.previous), problem), problem, structure.host_roles());
}

}  // namespace dexel::optimize
