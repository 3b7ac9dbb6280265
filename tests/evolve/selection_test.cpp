#include "cuda/evolve/selection.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "cuda/evolve/hash.h"
#include "tests/harness/harness.h"

namespace dexel::evolve {
namespace {

using Points = std::vector<std::vector<float>>;

struct Selected {
  std::vector<int> survivors;
  std::vector<int> layers;
};

Selected select_on(Device& device, const Points& points, int keep, int directions) {
  const auto count = static_cast<int>(points.size());
  const auto dimensions = static_cast<int>(points[0].size());
  std::vector<float> rows;
  for (int k = 0; k < dimensions; ++k) {
    for (const std::vector<float>& point : points) {
      rows.push_back(point[k]);
    }
  }
  const Buffer<float> objectives = upload(device, rows);
  Buffer<int> survivors(device, keep);
  Buffer<int> layers(device, count);
  Buffer<SelectionMemory> memory = zeros<SelectionMemory>(device, 1);
  select_survivors(device, {count, dimensions, objectives, divisions_for(dimensions, directions), 7,
                            survivors, layers, memory});
  return {download(device, survivors), download(device, layers)};
}

/// Straight from the definition.
std::vector<int> pareto_layers(const Points& points) {
  std::vector<int> layers(points.size(), -1);
  for (int layer = 0; std::ranges::count(layers, -1) > 0; ++layer) {
    const std::vector<int> before = layers;
    for (std::size_t i = 0; i < points.size(); ++i) {
      bool dominated = before[i] >= 0;
      for (std::size_t j = 0; j < points.size() && !dominated; ++j) {
        dominated = before[j] < 0 && std::ranges::equal(points[j], points[i], std::less_equal{}) &&
                    (points[j] != points[i] || j < i);
      }
      layers[i] = dominated ? layers[i] : layer;
    }
  }
  return layers;
}

Points random_points(int count, int dimensions, int levels) {
  Points points(count);
  for (int i = 0; i < count * dimensions; ++i) {
    points[i % count].push_back(static_cast<float>(below(mix(count, i), levels)));
  }
  return points;
}

TEST(SelectionKernel, LayersFollowTheDefinitionAndBetterLayersSurviveFirst) {
  for (const int count : {2, 31, 64, 65, 150}) {
    for (int dimensions = 1; dimensions <= kMaxObjectives; ++dimensions) {
      const Points points = random_points(count, dimensions, count % 2 == 0 ? 1000 : 6);
      const std::vector<int> expected = pareto_layers(points);
      const Selected found = select_on(testing::device(), points, count / 2, 20);
      const std::set<int> kept(found.survivors.begin(), found.survivors.end());
      ASSERT_EQ(std::ssize(kept), count / 2);
      std::vector<int> sorted = expected;
      std::ranges::sort(sorted);
      const int last = sorted[count / 2 - 1];
      for (int i = 0; i < count; ++i) {
        EXPECT_EQ(found.layers[i], expected[i] <= last ? expected[i] : kUnranked);
        EXPECT_TRUE(expected[i] == last || kept.contains(i) == (expected[i] < last));
      }
    }
  }
}

TEST(SelectionKernel, NichingTakesOneFromEachDirectionWhateverTheScales) {
  // A crowd at one end of a straight front, and lone points along the rest of it.
  Points points;
  for (int i = 1; i <= 100; ++i) {
    points.push_back({0.0001F * static_cast<float>(i), 0});
  }
  for (int i = 0; i <= 10; ++i) {
    points.push_back({0.1F * static_cast<float>(i), 0});
  }
  for (std::vector<float>& point : points) {
    point = {50 + point[0], 9000 * (1 - point[0])};
  }
  std::vector<int> survivors = select_on(testing::device(), points, 11, 11).survivors;
  std::ranges::sort(survivors);
  EXPECT_EQ(survivors, (std::vector{100, 101, 102, 103, 104, 105, 106, 107, 108, 109, 110}));
}

TEST(SelectionKernel, BothDevicesChooseAlike) {
  // The last has more members than a block has threads, and many that are equal.
  for (const auto& [count, dimensions, levels] :
       {std::tuple(300, 3, 100'000), {200, 2, 100'000}, {500, 4, 100'000}, {1100, 3, 12}}) {
    Points points = random_points(count, dimensions, levels);
    for (std::vector<float>& point : points) {
      point[0] = point[0] == 5 ? (point[1] < 6 ? -0.0F : 0.0F) : point[0] - 5;
    }
    const Selected here = select_on(testing::device(), points, count / 2, 91);
    const Selected cpu = select_on(testing::cpu_device(), points, count / 2, 91);
    EXPECT_EQ(here.layers, cpu.layers);
    EXPECT_EQ(here.survivors, cpu.survivors);
  }
}

TEST(SelectionKernel, EachNicheKeepsTheMemberThatIsNearestInAngle) {
  // Points on a sphere dominate none of each other, and the axes among them fix the frame.
  Points points = random_points(400, 3, 100'000);
  points.insert(points.end(), {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}});
  std::map<int, std::pair<double, int>> nearest;
  for (int i = 0; i < std::ssize(points); ++i) {
    std::vector<float>& p = points[i];
    const float norm = std::hypot(p[0], p[1], p[2]);
    p = {p[0] / norm, p[1] / norm, p[2] / norm};
    std::pair<double, int> best;
    for (int a = 0; a <= 12; ++a) {
      for (int b = 0, c = 12 - a; c >= 0; ++b, --c) {
        const double along = (1.0 * p[0] * a + 1.0 * p[1] * b + 1.0 * p[2] * c) /
                             std::hypot(1.0 * p[0], 1.0 * p[1], 1.0 * p[2]);
        best = std::max(best, {along / std::hypot(a, b, c), 13 * a + b});
      }
    }
    nearest[best.second] = std::max(nearest[best.second], {best.first, i});
  }
  std::set<int> expected;
  for (const auto& [niche, member] : nearest) {
    expected.insert(member.second);
  }
  EXPECT_EQ(divisions_for(3, 100), 12);
  const std::vector<int> found =
      select_on(testing::device(), points, static_cast<int>(expected.size()), 91).survivors;
  EXPECT_EQ(std::set(found.begin(), found.end()), expected);
}

}  // namespace
}  // namespace dexel::evolve
