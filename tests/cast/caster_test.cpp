#include "host/cast/caster.h"

#include <functional>
#include <numeric>

#include "tests/cast/shapes.h"
#include "tests/harness/harness.h"

namespace dexel::testing {
namespace {

using raster::Fragment;
using Rays = std::vector<std::vector<Fragment>>;

void append_boundaries(Surfaces& surfaces, Rays& rays) {
  const auto starts = download(device(), surfaces.starts);
  auto counts = download(device(), surfaces.counts);
  auto boundaries = download(device(), surfaces.boundaries);
  const raster::SurfaceView on_host{{}, starts.data(), counts.data(), boundaries.data()};
  for (Index ray = 0; ray < std::ssize(counts); ++ray) {
    for (int k = 0; k < on_host.on_ray(ray).size(); ++k) {
      rays[ray].push_back(on_host.on_ray(ray)[k]);
    }
  }
}

Rays cast_rays(const Scene& scene, const View& view, const CastSettings& settings = {},
               int slabs = 1) {
  Caster caster(scene, settings);
  const Projection projection(scene, view);
  Rays rays(view.whole().rays());
  SlabState state;
  for (Index slab = 0; slab < slabs; ++slab) {
    raster::Window window = view.whole();
    window.depth0 = static_cast<int>(raster::kDepthLevels * slab / slabs);
    window.depth1 = static_cast<int>(raster::kDepthLevels * (slab + 1) / slabs);
    Surfaces surfaces = caster.cast(projection, window, &state).value();
    append_boundaries(surfaces, rays);
  }
  EXPECT_EQ(caster.totals().open_rays, 0);
  return rays;
}

std::vector<std::vector<int>> depths_of(const Rays& rays) {
  std::vector<std::vector<int>> depths;
  for (const std::vector<Fragment>& ray : rays) {
    depths.emplace_back();
    for (const Fragment fragment : ray) {
      depths.back().push_back(fragment.depth());
    }
  }
  return depths;
}

/// Rays along x through every half number, so they run in the blocks' faces and along their edges.
View grid_view() {
  return view_of_box({{-1, -1.25, -1.25}, {11, 11.25, 11.25}}, 1, 2, 0, 25, 25);
}

View camera_view(Vec3 eye, Vec3 target, double focal, int size = 24) {
  const Vec3 forward = normalized(target - eye);
  const Vec3 right = normalized(cross(forward, {0.1, 0.2, 1}));
  View view;
  view.to_view.rows = {right * focal + forward * (size / 2.0),
                       cross(forward, right) * focal + forward * (size / 2.0), forward};
  view.to_view.offset = -view.to_view.direction(eye);
  view.perspective = true;
  view.width = view.height = size;
  view.near = std::max(length(target - eye) - 20, 0.0);
  view.far = length(target - eye) + 20;
  return view;
}

Vec3 point_on_ray(const View& view, const Affine& to_model, int ray, double depth) {
  const double z = view.z_at(depth);
  const int row = ray / view.width;
  const double y = view.rows.empty() ? row : view.rows[row];
  const double spread = view.perspective ? z : 1;
  return to_model({ray % view.width * spread, y * spread, z});
}

/// Tests points along every ray against `inside`, which is negative in the solid.
template <class Inside>
void expect_matches(const Rays& rays, const View& view, const Inside& inside,
                    double margin = 1e-3) {
  const Affine to_model = view.to_view.inverse();
  std::mt19937 random(1);
  for (int ray = 0; ray < std::ssize(rays); ++ray) {
    std::vector<int> probes = {static_cast<int>(random() % raster::kDepthLevels)};
    for (const Fragment boundary : rays[ray]) {
      probes.push_back(boundary.depth() + (random() % 2 == 0 ? 20000 : -20000));
    }
    probes.push_back(raster::kDepthLevels / 2);
    for (const int depth : probes) {
      const double value = inside(point_on_ray(view, to_model, ray, depth));
      const auto passed = std::count_if(rays[ray].begin(), rays[ray].end(),
                                        [&](Fragment f) { return f.depth() <= depth; });
      if (depth > 0 && depth < raster::kDepthLevels && std::abs(value) > margin) {
        ASSERT_EQ(passed % 2 == 1, value < 0) << "ray " << ray << ", depth " << depth;
      }
    }
  }
}

unsigned seeds(unsigned on_cpu) {
  return device().is_cuda() ? 3 : on_cpu;
}

TEST(CastKernel, RaysOnEdgesAndCornersCountOnce) {
  const Solid cube = combine(Operation::kUnion, {block({2, 2, 2}, {6, 6, 6})});
  const Rays rays = cast_rays(Scene(device(), cube), grid_view());
  for (int ray = 0; ray < std::ssize(rays); ++ray) {
    // The low faces own the rays that run in them, and the high faces do not.
    const bool inside = ray % 25 >= 6 && ray % 25 < 14 && ray / 25 >= 6 && ray / 25 < 14;
    ASSERT_EQ(rays[ray].size(), inside ? 2U : 0U) << ray;
  }
  // The face's diagonal runs through rays. Doubled fragments would hide in the filter, so count.
  const Scene scene(device(), cube);
  Caster caster(scene);
  caster.cast(Projection(scene, grid_view()), grid_view().whole());
  EXPECT_EQ(caster.totals().fragments, 2 * 8 * 8);
}

TEST(CastKernel, RandomTreesMatchAPointTest) {
  for (unsigned seed = 0; seed < seeds(20); ++seed) {
    SCOPED_TRACE(seed);
    const Solid solid = random_solid(seed);
    expect_matches(cast_rays(Scene(device(), solid), grid_view()), grid_view(), PointOracle(solid));
  }
}

TEST(CastKernel, HashedEqualsTheArrayMethodWithACounterForEachPrimitive) {
  for (unsigned seed = 100; seed < 100 + seeds(150); ++seed) {
    const Solid solid = random_solid(seed);
    const Scene unshared(device(), solid, {.share_values = false});
    ASSERT_EQ(depths_of(cast_rays(Scene(device(), solid), grid_view())),
              depths_of(cast_rays(unshared, grid_view(), {.method = CastMethod::kArray})))
        << seed;
  }
}

TEST(CastKernel, RegionsOfInterestMoveNoBoundaryByMoreThanTheFilter) {
  for (unsigned seed = 100; seed < 100 + seeds(150); ++seed) {
    const Scene with(device(), random_solid(seed));
    const Scene without(device(), random_solid(seed), {.regions_of_interest = false});
    const auto found = depths_of(cast_rays(with, grid_view()));
    const auto expected = depths_of(cast_rays(without, grid_view()));
    const int filter = Projection(with, grid_view()).thinnest();
    for (std::size_t ray = 0; ray < found.size(); ++ray) {
      ASSERT_EQ(found[ray].size(), expected[ray].size()) << seed;
      for (std::size_t k = 0; k < found[ray].size(); ++k) {
        ASSERT_NEAR(found[ray][k], expected[ray][k], 4 * filter) << seed;
      }
    }
  }
}

TEST(CastKernel, PerspectiveMatchesAPointTestFromOutsideAndInside) {
  for (unsigned seed = 0; seed < seeds(10); ++seed) {
    SCOPED_TRACE(seed);
    const Solid solid = random_solid(seed);
    const Scene scene(device(), solid);
    for (const View& view :
         {camera_view({25, -9, 14}, {5, 5, 5}, 40), camera_view({4.3, 4.6, 3.8}, {5, 5, 5}, 12)}) {
      expect_matches(cast_rays(scene, view), view, PointOracle(solid));
    }
  }
}

TEST(CastKernel, SlabsChangeNothing) {
  for (unsigned seed = 0; seed < seeds(30); ++seed) {
    const Scene scene(device(), random_solid(seed));
    // Twelve slabs of the grid view end exactly on the blocks' faces.
    for (const View& view : {grid_view(), camera_view({4.3, 4.6, 3.8}, {5, 5, 5}, 12)}) {
      auto whole = depths_of(cast_rays(scene, view));
      ASSERT_EQ(depths_of(cast_rays(scene, view, {.attribute = true}, 12)), whole) << seed;
      for (std::vector<int>& ray : whole) {
        ray.resize(std::min<std::size_t>(ray.size(), 1));
      }
      ASSERT_EQ(depths_of(cast_rays(scene, view, {.first_only = true}, 5)), whole) << seed;
    }
  }
}

TEST(CastKernel, ListsOfEveryLengthAreSorted) {
  // Plates in a shuffled order, each a column of rays wider than the last: ray x passes x of them.
  constexpr int kPlates = 75;
  std::vector<int> places(kPlates);
  std::iota(places.begin(), places.end(), 0);
  std::shuffle(places.begin(), places.end(), std::mt19937(3));
  std::vector<Primitive> plates;
  for (int k = 0; k < kPlates; ++k) {
    plates.push_back(block({k + 1.0, 0, 1.0 * places[k]}, {kPlates + 1, 1, places[k] + 0.5}));
  }
  const Scene scene(device(), combine(Operation::kUnion, plates));
  const View view = view_of_box({{0, 0, -1}, {kPlates + 1, 1, kPlates}}, 0, 1, 2, kPlates + 1, 1);
  for (int x = 0; x <= kPlates; x += device().is_cuda() ? 3 : 1) {
    // The window's last ray has the longest list, which chooses the network.
    Surfaces surfaces =
        Caster(scene).cast(Projection(scene, view), {std::max(x - 10, 0), x + 1, 0, 1}).value();
    Rays rays(surfaces.window.rays());
    append_boundaries(surfaces, rays);
    for (int ray = 0; ray < std::ssize(rays); ++ray) {
      std::vector<int> passed(places.begin(), places.begin() + surfaces.window.x0 + ray);
      std::sort(passed.begin(), passed.end());
      ASSERT_EQ(rays[ray].size(), 2 * passed.size()) << x;
      for (std::size_t k = 0; k < rays[ray].size(); ++k) {
        ASSERT_NEAR(view.z_at(rays[ray][k].depth()), passed[k / 2] + 0.5 * (k % 2), 1e-3) << x;
      }
    }
  }
}

TEST(CastKernel, RaysThatAreAlikeGetTheBoundariesThatEachWouldAlone) {
  // So fine a view has many bundles of like rays. The array method walks each ray by itself.
  const View view = view_of_box({{-1, -1, 0.3}, {11, 11, 9.3}}, 1, 2, 0, 203, 5);
  const auto bits_of = [](const Rays& rays) {
    std::vector<std::uint64_t> bits;
    for (const std::vector<Fragment>& ray : rays) {
      std::transform(ray.begin(), ray.end(), std::back_inserter(bits),
                     std::mem_fn(&Fragment::bits));
      bits.push_back(0);
    }
    return bits;
  };
  for (unsigned seed = 0; seed < seeds(40); ++seed) {
    const Scene scene(device(), random_solid(seed));
    for (CastSettings settings : {CastSettings{}, {.attribute = true}, {.first_only = true}}) {
      const Rays hashed = cast_rays(scene, view, settings);
      settings.method = CastMethod::kArray;
      ASSERT_EQ(bits_of(hashed), bits_of(cast_rays(scene, view, settings))) << seed;
    }
  }
}

TEST(CastCpu, AWindowThatNeedsManyPiecesIsSeldomTriedInVain) {
  const auto cpu = open_device({.kind = DeviceKind::kCpu, .threads = 1, .profile = true});
  const Scene scene(*cpu, random_solid(7));
  const View view = view_of_box(scene.bounds(), 1, 2, 0, 100, 1000);
  Caster caster(scene, {.budget_bytes = 300000});
  Index rays = 0;
  caster.cast_all(Projection(scene, view), view.whole(), [&](Surfaces& surfaces) {
    EXPECT_EQ(view.whole().ray(surfaces.window.x0, surfaces.window.y0), rays);
    rays += surfaces.window.rays();
  });
  EXPECT_EQ(rays, view.whole().rays());
  const std::vector<LaunchTotal> launches = cpu->profile();
  const auto tries = std::ranges::find(launches, "set up triangles", &LaunchTotal::name);
  ASSERT_NE(tries, launches.end());
  EXPECT_GT(caster.totals().windows, 30);
  EXPECT_LE(tries->launches, caster.totals().windows + 5);
}

TEST(CastKernel, RowsMayLieAnywhere) {
  const Solid solid = random_solid(7);
  View view = grid_view();
  for (int row = 0; row < view.height; ++row) {
    view.rows.push_back(3 + row * row / 30.0);
  }
  expect_matches(cast_rays(Scene(device(), solid), view), view, PointOracle(solid));
}

TEST(CastKernel, AFlushCutLeavesNoSkinFromAnyDistance) {
  const Affine tilt = Affine::rotation({1, 2, 3}, 1);
  const Solid gone = combine(Operation::kDifference, {block({-2, -2, -2}, {2, 2, 2}, tilt),
                                                      block({3, 3, 2}, {-3, -3, -2}, tilt)});
  const Scene scene(device(), gone);
  for (const double distance : {1.0, 10.0, 1000.0}) {
    const View view = camera_view(Vec3{0.6, 0.7, 0.4} * distance, {}, 6 * distance, 64);
    EXPECT_EQ(depths_of(cast_rays(scene, view)), depths_of(Rays(view.whole().rays()))) << distance;
  }
}

TEST(CastKernel, TheSurfaceBelongsToThePrimitiveThatIsStillThere) {
  // Primitive 2 is cut away where primitive 0 fills in, and all three start in one plane.
  Solid solid;
  const NodeId filling = solid.add(block({1, 3, 3}, {5, 6, 6}));
  const NodeId cutter = solid.add(block({1, 2, 2}, {9, 7, 7}));
  const NodeId plate = solid.add(block({1, 0, 0}, {5, 9, 9}));
  solid.add(Operation::kUnion, {filling, solid.add(Operation::kDifference, {plate, cutter})});
  const Scene scene(device(), solid);
  for (const CastMethod method : {CastMethod::kHashed, CastMethod::kArray}) {
    const Rays rays = cast_rays(scene, grid_view(), {.method = method, .attribute = true});
    const Fragment middle = rays[11 * 25 + 11].at(0);
    EXPECT_EQ(scene.parts()[middle.instance()].primitive_index, 0U);
    EXPECT_NEAR(middle.normal().x, -1, 1e-6);
    EXPECT_EQ(scene.parts()[rays[4 * 25 + 4].at(0).instance()].primitive_index, 2U);
  }
}

TEST(CastKernel, SharedValuesAndRegionsMakeFewerCombinations) {
  std::vector<Primitive> primitives = {block({0, 0, 0}, {5, 10, 10})};
  for (int k = 0; k < 40; ++k) {
    primitives.push_back(block({0.1 * k, 0.2 * k, 1}, {6 + 0.1 * k, 0.2 * k + 2, 9}));
  }
  const auto combinations = [&](const SceneSettings& settings) {
    const Scene scene(device(), combine(Operation::kDifference, primitives), settings);
    Caster caster(scene);
    caster.cast(Projection(scene, grid_view()), grid_view().whole());
    return caster.totals().combinations;
  };
  EXPECT_LT(combinations({}), combinations({.share_values = false}) / 5);
  EXPECT_LT(combinations({.share_values = false}), combinations({false, false}) * 3 / 4);
}

TEST(CastKernel, AHugeCutterIsAsExactAsASmallOne) {
  const auto cut_by = [](double size) {
    const Solid solid =
        combine(Operation::kDifference,
                {block({0, 0, 0}, {9, 9, 9}),
                 block({size, -size, 3.1}, {-size, size, size}, Affine::rotation({1, 2, 0}, 0.3))});
    expect_matches(cast_rays(Scene(device(), solid), grid_view()), grid_view(), PointOracle(solid));
  };
  cut_by(20);
  cut_by(1e9);
}

TEST(CastKernel, AnOpenMeshIsCountedAndLightsNothingBeyondIt) {
  Mesh open = *unit_cube_mesh();
  std::erase_if(open.triangles, [&](const Triangle& t) {
    return open.vertices[t[0]].x + open.vertices[t[1]].x + open.vertices[t[2]].x == 3;
  });
  const Scene scene(
      device(),
      combine(Operation::kUnion, {{std::make_shared<Mesh>(open), Affine::scaling({4, 4, 4}), {}}}));
  Caster caster(scene);
  Surfaces surfaces = caster.cast(Projection(scene, grid_view()), grid_view().whole()).value();
  EXPECT_EQ(caster.totals().open_rays, 64);
  EXPECT_EQ(download(device(), surfaces.counts), std::vector<std::uint32_t>(625));
}

TEST(CastKernel, ImplicitShapesMatchTheirFormulas) {
  VoxelField ball{{12, 12, 12}, {}};
  for (int i = 0; i < 12 * 12 * 12; ++i) {
    const int y = i / 12 % 12;
    const int z = i / 144;
    ball.values.push_back(static_cast<float>(4 - length({i % 12 - 5.0, y - 5.0, z - 5.0})));
  }
  const Affine place = Affine::translation({5, 5, 5}) * Affine::scaling({4, -3, 2});
  const Affine back = place.inverse();
  const auto sphere = [&](Vec3 p) { return length(back(p)) - 1; };
  const auto cone = [&](Vec3 p) {
    const Vec3 q = back(p);
    return std::max(std::hypot(q.x, q.y) - (1 - q.z) / 2, std::abs(q.z) - 1);
  };
  const auto gyroid = [](Vec3 p) {
    using std::cos, std::sin, std::abs;
    return std::max({abs(sin(p.x) * cos(p.y) + sin(p.y) * cos(p.z) + sin(p.z) * cos(p.x)) - 0.6,
                     abs(p.x - 5) - 5, abs(p.y - 5) - 5, abs(p.z - 5) - 5});
  };
  const auto voxels = [](Vec3 p) { return length(p - Vec3{5, 5, 5}) - 4; };
  View backwards = view_of_box({{0, -11, 0}, {10, 1, 10}}, 2, 0, 1, 20, 20);
  backwards.to_view = backwards.to_view * Affine::scaling({1, -1, 1});
  for (const View& view : {grid_view(), backwards, camera_view({25, -9, 14}, {5, 5, 5}, 40)}) {
    const auto rays_of = [&](const Implicit& shape, const Affine& transform) {
      const Solid solid = combine(Operation::kUnion, {implicit_primitive(shape, transform)});
      return cast_rays(Scene(device(), solid), view, {}, 2);
    };
    expect_matches(rays_of({ExactSphere{}}, place), view, sphere, 1e-4);
    expect_matches(rays_of({ExactCone{-1, 1, 1, 0}}, place), view, cone, 1e-4);
    expect_matches(rays_of({Gyroid{{{0, 0, 0}, {10, 10, 10}}, 0.6}}, {}), view, gyroid, 2e-3);
    expect_matches(rays_of({ball}, {}), view, voxels, 0.15);
  }
}

TEST(TableKernel, FindsWhatWasInsertedAndNothingElse) {
  // Keys that share their primary part collide on every probe, and differ only in the secondary.
  std::mt19937_64 random(5);
  std::vector<std::uint64_t> keys;
  for (int k = 0; k < 3000; ++k) {
    keys.push_back((k % 10 == 1 ? keys.back() ^ 1ULL << 40 : random()) &
                   raster::TableView::kKeyMask);
  }
  raster::CombinationTable table(device());
  for (int batch = 0; batch < 4; ++batch) {
    std::vector<std::uint64_t> records;
    for (int k = batch * 500; k < (batch + 1) * 500; ++k) {
      records.push_back(keys[k] | (k % 2 == 0 ? raster::TableView::kSolidBit : 0));
    }
    table.insert(upload(device(), records));
  }
  std::vector<std::uint64_t> records = download(device(), table.view().records);
  const raster::TableView on_host{{records.data(), std::ssize(records)}};
  for (int k = 0; k < 3000; ++k) {
    using raster::Verdict;
    ASSERT_EQ(on_host.find(keys[k]),
              k >= 2000 ? Verdict::kUnknown : (k % 2 == 0 ? Verdict::kSolid : Verdict::kEmpty));
  }
  EXPECT_EQ(on_host.find(0), raster::Verdict::kEmpty);
}

}  // namespace
}  // namespace dexel::testing
