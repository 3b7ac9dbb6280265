// Trees, their pruning and their surfaces.
#include <map>

#include "host/geometry/primitives.h"
#include "host/optimize/crisp.h"
#include "host/optimize/paper_method.h"
#include "host/optimize/rounding.h"
#include "host/optimize/surface.h"
#include "tests/optimize/problems.h"

namespace dexel::optimize {
namespace {

bool holds(const Tree& tree, Vec3 point) {
  bool inside = tree.is_primitive() && contains(tree.polytope, point);
  for (size_t i = 0; i < tree.children.size(); ++i) {
    const bool child = holds(tree.children[i], point);
    inside = i == 0 || tree.operation == Operation::kUnion
                 ? inside || child
                 : inside && child != (tree.operation == Operation::kDifference);
  }
  return inside;
}

/// Whether each edge is used once in each direction.
bool is_manifold(const Mesh& mesh) {
  std::map<std::pair<std::uint32_t, std::uint32_t>, int> uses;
  for (const Triangle& triangle : mesh.triangles) {
    for (size_t i = 0; i < 3; ++i) {
      ++uses[{triangle[i], triangle[(i + 1) % 3]}];
    }
  }
  return std::ranges::all_of(uses, [&](const auto& edge) {
    return edge.second == 1 && uses.contains({edge.first.second, edge.first.first});
  });
}

Tree random_tree(const Problem& problem, std::mt19937_64& random) {
  const PaperTree paper(problem, 4, Operators::kFree);
  std::vector<double> z(paper.variables());
  std::ranges::generate(z, [&] { return uniform(random); });
  return paper.crisp(z);
}

Tree box_tree(Vec3 low, Vec3 high) {
  return Tree::primitive(box_polytope({low, high}));
}

TEST(Surface, RandomTreesGiveWatertightMeshesOfTheRightVolume) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 20; ++round) {
    Problem problem = block(20, 12, round % 2 * 10);
    problem.mirrors = round % 3 == 0 ? 3 : 0;
    add_region(problem, {true, {{0, 0, 0}, {3, 4, problem.size.z}}, nullptr, ""});
    add_region(problem, {false, {{3, 0, 0}, {7, 2, problem.size.z}}, nullptr, ""});
    const Tree tree = whole_part(rounded(random_tree(problem, random), problem), problem);
    const Mesh mesh = stitched(surface_pieces(tree, problem.domain()));
    EXPECT_TRUE(is_manifold(mesh)) << round;
    constexpr int kSamples = 3000;
    double inside = 0;
    for (int i = 0; i < kSamples; ++i) {
      const auto spread = [&](double step) { return std::fmod(0.5 + i * step, 1); };
      inside += holds(tree, {20 * spread(0.7548776662), 12 * spread(0.569840291),
                             problem.size.z * spread(0.4142135624)});
    }
    EXPECT_NEAR(enclosed_volume(mesh) / (240 * problem.size.z), inside / kSamples, 0.01) << round;
  }
}

TEST(Surface, SharedFacesAppearOnceOrNotAtAll) {
  const Tree bars =
      Tree::of(Operation::kUnion, {box_tree({0, 0, 0}, {2, 1, 1}), box_tree({1, 0, 0}, {3, 1, 1}),
                                   box_tree({3, 0, 0}, {4, 2, 1})});
  const Mesh mesh = stitched(surface_pieces(
      Tree::of(Operation::kDifference, {bars, box_tree({0, 0, 0.5}, {1, 1, 1})}), {{}, {4, 2, 1}}));
  EXPECT_TRUE(is_manifold(mesh));
  EXPECT_NEAR(enclosed_volume(mesh), 4.5, 1e-12);
  EXPECT_EQ(separate_solids(mesh).size(), 1U);
}

TEST(Surface, ModelsTakePartWithTheirOwnFacets) {
  auto ring = std::make_shared<Solid>();
  const auto cylinder = std::make_shared<Mesh>(unit_cylinder(24));
  const auto add = [&](double radius) {
    Primitive primitive;
    primitive.mesh = cylinder;
    primitive.transform = Affine::translation({5, 5, -1}) * Affine::scaling({-radius, radius, 4});
    return ring->add(primitive);
  };
  ring->add(Operation::kDifference, {add(4), add(2)});
  const Tree tree =
      Tree::of(Operation::kDifference, {Tree::everything(), region_tree({false, {}, ring, ""})});
  const Mesh mesh = stitched(surface_pieces(tree, {{}, {10, 10, 2}}));
  EXPECT_TRUE(is_manifold(mesh));
  EXPECT_NEAR(enclosed_volume(mesh), 200 - 2 * 12 * (16 - 4) * std::sin(std::numbers::pi / 12),
              1e-9);
  EXPECT_EQ(separate_solids(mesh).size(), 2U);
}

TEST(Surface, AContourIsWatertightAndFlushWithTheDomain) {
  for (const Problem& problem : {block(9, 7), block(6, 5, 4)}) {
    std::mt19937_64 random(2);
    EXPECT_TRUE(is_manifold(
        contour(problem, element_field(problem, [&](Vec3) { return uniform(random); }), 0.5)));
    const Mesh slab =
        contour(problem, element_field(problem, [](Vec3 p) { return 1 - p.x / 10; }), 0.68F);
    EXPECT_NEAR(enclosed_volume(slab), 3.2 * problem.size.y * problem.size.z, 1e-4);
  }
}

TEST(PaperMethod, AFixedRootIsADifferenceWhateverItsVariables) {
  const PaperTree paper(block(20, 10), 2, Operators::kDifference);
  const std::vector<double> z(paper.variables(), 0.3);
  EXPECT_EQ(paper.crisp(z).operation, Operation::kDifference);
  const fem::TreeOperation root = paper.soft(z, 0).operations.back();
  EXPECT_EQ((std::array{root.left_weight, root.right_weight, root.product_weight}),
            (std::array{1.0F, 0.0F, -1.0F}));
}

TEST(Pruning, KeepsEveryElementOfRandomTrees) {
  std::mt19937_64 random(3);
  const Problem problem = mbb(30, 15);
  Context context(testing::cpu_device());
  Structure structure(context, problem);
  int left = 0;
  for (int round = 0; round < 20; ++round) {
    const Tree tree = random_tree(problem, random);
    const Tree lean = pruned(tree, problem, structure.host_roles());
    project_crisp(structure, lean);
    ASSERT_EQ(download(context.device(), structure.density()),
              element_field(problem, [&](Vec3 p) { return holds(tree, p); }));
    left += count_primitives(lean);
  }
  EXPECT_LT(left, 20 * 16 / 2);
}

TEST(Pruning, DropsEmptyAndIdleNodesButOnlyOneOfTwoTwins) {
  const Problem problem = mbb(10, 10);
  Context context(testing::cpu_device());
  const Tree bar = box_tree({1, 1, 0}, {9, 4, 1});
  const Tree nothing = Tree::of(Operation::kIntersection, {bar, box_tree({1, 6, 0}, {9, 9, 1})});
  const Tree tree =
      Tree::of(Operation::kUnion, {bar, nothing, bar, box_tree({2, 2, 0}, {3, 3, 1})});
  const Tree lean = pruned(tree, problem, Structure(context, problem).host_roles());
  ASSERT_TRUE(lean.is_primitive());
  EXPECT_EQ(lean.polytope[0].offset, 9);
}

TEST(Pruning, ACrumbBetweenHolesIsClearedAway) {
  const Problem problem = mbb(20, 20);
  Context context(testing::cpu_device());
  Structure structure(context, problem);
  const Tree tree = Tree::of(
      Operation::kDifference,
      {Tree::everything(), box_tree({4, 4, -1}, {16, 9, 2}), box_tree({4, 11, -1}, {16, 16, 2}),
       box_tree({4, 4, -1}, {9, 16, 2}), box_tree({11, 4, -1}, {16, 16, 2})});
  const Mesh mesh = stitched(surface_pieces(tidied(structure, tree, 0.7), problem.domain()));
  EXPECT_EQ(separate_solids(mesh).size(), 1U);
  EXPECT_NEAR(enclosed_volume(mesh), 400 - 144, 1e-9);
}

}  // namespace
}  // namespace dexel::optimize
