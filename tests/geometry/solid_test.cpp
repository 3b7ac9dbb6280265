#include <random>

#include "host/geometry/boundary.h"
#include "host/geometry/boxes.h"
#include "host/geometry/convex_sum.h"
#include "host/geometry/frame.h"
#include "host/geometry/hull.h"
#include "host/geometry/minkowski.h"
#include "host/geometry/primitives.h"
#include "host/geometry/projection.h"
#include "host/geometry/repair.h"
#include "tests/harness/harness.h"

namespace dexel {
namespace {

Affine box_transform(Vec3 low, Vec3 size) {
  return Affine::translation(low) * Affine::scaling(size);
}

Mesh box_mesh(Vec3 low, Vec3 size) {
  return transformed(unit_cube(), box_transform(low, size));
}

Part box_part(Vec3 low, Vec3 size) {
  return make_part(box_mesh(low, size));
}

Part less(const Part& a, const Part& b) {
  return combine(Operation::kDifference, {a, b});
}

double area_at(const Part& part, double z) {
  return area(section(transformed(part, Affine::translation({0, 0, -z}))));
}

Mesh inside_out(Mesh mesh) {
  for (Triangle& t : mesh.triangles) {
    std::swap(t[0], t[1]);
  }
  return mesh;
}

Mesh joined(Mesh a, const Mesh& b) {
  append(a, b);
  return a;
}

Part random_tree(std::mt19937& random, int depth) {
  std::uniform_real_distribution<double> unit(-1, 1);
  const auto vector = [&] { return Vec3{unit(random), unit(random), unit(random)}; };
  if (depth == 0) {
    const Affine place = Affine::translation(vector() / 2) *
                         Affine::rotation(vector(), unit(random) * 3) *
                         Affine::scaling({random() % 4 == 0 ? -1.0 : 1.0, 1.2, 0.8});
    return transformed(make_part(random() % 2 == 0 ? unit_cube() : unit_sphere(7)), place);
  }
  return combine(static_cast<Operation>(1 + random() % 3),
                 {random_tree(random, depth - 1), random_tree(random, depth - 1)});
}

TEST(Hull, OfAGridIsItsBoxAndOfAPlaneIsEmpty) {
  std::vector<Vec3> points;
  for (int i = 0; i < 125; ++i) {
    points.push_back({1.0 * (i % 5), 2.0 * (i / 5 % 5), 1e6 + (i - i % 25)});
  }
  const Mesh hull = convex_hull(points);
  EXPECT_TRUE(is_closed(hull));
  EXPECT_NEAR(signed_volume(hull), 4 * 8 * 100, 1e-6);
  EXPECT_TRUE(convex_hull(std::span(points).first(25)).triangles.empty());
}

// The surface comes from rays in 3D and the sections from clipping in 2D, which share no code.
TEST(Boundary, EnclosesTheVolumeThatSectionsGive) {
  std::mt19937 random(4);
  for (int round = 0; round < 25; ++round) {
    const Part part = random_tree(random, 3);
    double by_surface = 0;
    for (const Facet& facet : boundary(part)) {
      by_surface += dot(facet[0], area_vector(facet)) / 3;
    }
    double by_sections = 0;
    for (int k = 0; k < 300; ++k) {
      by_sections += area_at(part, -3 + (k + 0.5) * 0.02) * 0.02;
    }
    EXPECT_NEAR(by_surface, by_sections, 2e-3) << "round " << round;
  }
}

TEST(Boundary, FlushCutLeavesNoSkinForTheHull) {
  for (const double miss : {0.0, 3e-4, -3e-4}) {
    const Part half =
        less(box_part({}, {100, 100, 100}), box_part({50, miss, 0}, {50, 100, 100 - miss}));
    EXPECT_NEAR(signed_volume(convex_hull(hull_points(half))), 5e5, 10) << miss;
  }
}

TEST(Boundary, KeepsAWallTwiceAsThickAsItsTolerance) {
  const double wall = 4 * kBoundaryTolerance * std::sqrt(3.0);
  const Part skin = less(box_part({}, {1, 1, 1}), box_part({0.5, -1, -1}, {1, 3, 2 - wall}));
  EXPECT_NEAR(bounds(hull_points(skin)).max.x, 1, 1e-12);
}

TEST(Boundary, LeavesOutFacesBuriedInAnotherShellOfTheSameMesh) {
  const Part part = make_part(joined(box_mesh({}, {2, 2, 2}), box_mesh({1, 1, 1}, {2, 2, 2})));
  double total = 0;
  for (const Facet& facet : boundary(part)) {
    total += length(area_vector(facet));
  }
  EXPECT_NEAR(total, 42, 1e-9);
}

TEST(Projection, ShadowShowsOnlyHolesThatGoThrough) {
  const Part block = box_part({}, {9, 9, 9});
  EXPECT_NEAR(area(shadow(less(block, box_part({2, 2, 0}, {3, 3, 9})))), 72, 1e-6);
  EXPECT_NEAR(area(shadow(less(block, box_part({2, 2, 1}, {3, 3, 9})))), 81, 1e-6);
}

TEST(Projection, ShadowOfABooleanHasNoCracks) {
  const Part notched = less(box_part({}, {9, 9, 9}), box_part({6, 6, 6}, {9, 9, 9}));
  // Along its diagonal a cube's shadow is a hexagon, and the notch is hidden within it.
  const Shape seen =
      shadow(transformed(notched, Affine::rotation({1, -1, 0}, std::atan(std::sqrt(2.0)))));
  EXPECT_EQ(seen.outlines.size(), 1U);
  EXPECT_NEAR(area(seen), 81 * std::sqrt(3.0), 1e-3);
}

TEST(Projection, SectionIncludesAFaceInThePlane) {
  const Part block = box_part({}, {2, 3, 4});
  EXPECT_NEAR(area_at(block, 0), 6, 1e-9);
  EXPECT_NEAR(area_at(block, 4), 6, 1e-9);
  EXPECT_EQ(area_at(block, 4.001), 0);
}

TEST(Minkowski, SearchFindsTheHullOfAllPairs) {
  const Mesh a = convex_hull(transformed(unit_sphere(16), Affine::rotation({1, 2, 3}, 1)).vertices);
  const Mesh b = convex_hull(transformed(unit_cylinder(40), Affine::scaling({3, 2, 1})).vertices);
  EXPECT_NEAR(signed_volume(convex_sum(a, b)), signed_volume(hull_of_sums(a.vertices, b.vertices)),
              1e-7);
}

TEST(Minkowski, ShrinksACavityWhereverTheToolLies) {
  const Part hollow = less(box_part({}, {9, 9, 9}), box_part({2, 2, 2}, {5, 5, 5}));
  const Part tool = box_part({30, 0, 0}, {1, 1, 1});
  for (const Part& sum : {minkowski_sum(hollow, tool), minkowski_sum(tool, hollow)}) {
    EXPECT_NEAR(area_at(sum, 5), 100 - 16, 1e-6);
    EXPECT_NEAR(area_at(sum, 2.9), 100, 1e-6);
    EXPECT_NEAR(loose_bounds(sum).min.x, 30, 1e-9);
  }
}

TEST(Minkowski, OfTwoConcavePrismsIsThePrismOfTheirFlatSum) {
  const Part corner = less(box_part({}, {2, 2, 1}), box_part({1, 1, -1}, {2, 2, 3}));
  for (const double z : {0.1, 0.9, 1.7}) {
    EXPECT_NEAR(area_at(minkowski_sum(corner, corner), z), 13, 1e-6);
  }
}

TEST(Repair, WeldsSilentlyWhatRoundingPulledApart) {
  std::mt19937 random(5);
  const Mesh sphere = unit_sphere(12);
  Mesh soup;
  for (const Triangle& t : sphere.triangles) {
    Mesh one{{}, {{0, 1, 2}}};
    for (const Id v : t) {
      one.vertices.push_back(sphere.vertices[v] * (1 + 1e-9 * (random() % 1000)));
    }
    append(soup, one);
  }
  EXPECT_TRUE(repair(soup).empty());
  EXPECT_EQ(soup.vertices.size(), sphere.vertices.size());
  EXPECT_TRUE(is_closed(soup));
}

TEST(Repair, RestoresAMeshWithTurnedDoubledAndMissingFaces) {
  std::mt19937 random(6);
  const Mesh sphere = unit_sphere(12);
  for (int round = 0; round < 50; ++round) {
    Mesh mesh = sphere;
    std::ranges::shuffle(mesh.triangles, random);
    mesh.triangles.pop_back();
    for (Triangle& t : mesh.triangles) {
      if (static_cast<int>(random() % 50) < round) {
        std::swap(t[0], t[1]);
      }
    }
    mesh.triangles.push_back(mesh.triangles[0]);
    EXPECT_FALSE(repair(mesh).empty());
    EXPECT_TRUE(is_closed(mesh));
    EXPECT_NEAR(signed_volume(mesh), signed_volume(sphere), 1e-12) << "round " << round;
  }
}

TEST(Repair, SaysWhereTheHoleWas) {
  Mesh mesh = box_mesh({10, 20, 30}, {2, 4, 6});
  std::erase_if(mesh.triangles, [&](const Triangle& t) { return normal_of(mesh, t).x > 0; });
  EXPECT_EQ(repair(mesh), std::vector<std::string>{"capped 1 hole: 6 wide at (12, 22, 33)"});
  EXPECT_NEAR(signed_volume(mesh), 48, 1e-9);
}

TEST(Repair, CapsABentHoleAlongTheFacesThatWereThere) {
  Mesh mesh = box_mesh({}, {1, 1, 9});
  std::erase_if(mesh.triangles, [&](const Triangle& t) {
    return normal_of(mesh, t).z != 0 || normal_of(mesh, t).x > 0;
  });
  repair(mesh);
  EXPECT_TRUE(is_closed(mesh));
  EXPECT_NEAR(signed_volume(mesh), 9, 1e-9);
}

TEST(Repair, KeepsCavitiesAndTurnsEveryOtherInwardShell) {
  const Mesh outer = box_mesh({}, {4, 4, 4});
  const Mesh hollow = joined(outer, inside_out(box_mesh({1, 1, 1}, {1, 1, 1})));
  const Mesh corner = joined(outer, box_mesh({9, 9, 9}, {1, 1, 1}));
  const std::vector<std::pair<Mesh, double>> cases{
      {hollow, 63},
      {inside_out(hollow), 63},
      {joined(corner, inside_out(box_mesh({6, 6, 6}, {1, 1, 2}))), 67},
      {joined(outer, inside_out(box_mesh({4, 4, 0}, {1, 1, 4}))), 68},
      {joined(outer, box_mesh({4, 0, 0}, {4, 4, 4})), 128}};
  for (auto [mesh, volume] : cases) {
    repair(mesh);
    EXPECT_NEAR(signed_volume(mesh), volume, 1e-9);
  }
}

TEST(Repair, KeepsTheBoreOfATubeThatLostBothEnds) {
  Mesh mesh = joined(box_mesh({}, {4, 4, 4}), inside_out(box_mesh({1, 1, 0}, {2, 2, 4})));
  std::erase_if(mesh.triangles, [&](const Triangle& t) { return normal_of(mesh, t).z != 0; });
  repair(mesh);
  EXPECT_NEAR(signed_volume(mesh), 48, 1e-9);
}

}  // namespace
}  // namespace dexel
