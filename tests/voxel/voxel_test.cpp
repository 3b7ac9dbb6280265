#include <bit>

#include "tests/harness/harness.h"
#include "tests/voxel/solids.h"

namespace dexel::cad {
namespace {

using testing::device;

const Box kRoom{{0, 0, 0}, {10, 10, 10}};

CellOverlap counted(const std::vector<voxel::Word>& first, const std::vector<voxel::Word>& second) {
  CellOverlap overlap;
  for (size_t i = 0; i < first.size(); ++i) {
    overlap.shared += std::popcount(first[i] & second[i]);
    overlap.either += std::popcount(first[i] | second[i]);
  }
  return overlap;
}

TEST(VoxelKernel, ABitIsSetExactlyWhereItsSampleIsInside) {
  const Box box{{1, 2, -4}, {7, 6.5, 8}};
  for (const int cells : {13, 70}) {
    const VoxelGrid grid(kRoom, cells);
    const VoxelSets sets(device(), grid, {block(box.min, box.max)});
    const std::vector<voxel::Word> words = download(device(), sets[0]);
    const Affine to_model = grid.to_cells().inverse();
    Index set = 0;
    Index wrong = 0;
    for (int i = 0; i < cells * cells * cells; ++i) {
      const int x = i % cells;
      const int y = i / cells % cells;
      const int z = i / cells / cells;
      const Vec3 at = to_model({1.0 * x, 1.0 * y, 1.0 * z});
      const double depth = std::min({at.x - box.min.x, at.y - box.min.y, at.z - box.min.z,
                                     box.max.x - at.x, box.max.y - at.y, box.max.z - at.z});
      const bool bit = (words[grid.layout().word_at(x, y, z / 64)] >> z % 64 & 1) != 0;
      wrong += std::abs(depth) > 1e-3 && bit != (depth > 0) ? 1 : 0;
      set += bit ? 1 : 0;
    }
    EXPECT_EQ(wrong, 0);
    EXPECT_EQ(counted(words, words).shared, set) << "padding must stay empty";
  }
}

TEST(VoxelKernel, ScoresEqualThoseOfTheCombinedSetsCountedOneByOne) {
  const VoxelGrid grid(kRoom, 40);
  const VoxelSets tools(device(), grid, assorted_solids());
  const std::vector<ToolScore> scores = tools.score(tools[1], tools[0]);
  const std::vector<voxel::Word> target = download(device(), tools[0]);
  VoxelSets next(device(), grid, 1);
  for (Index tool = 0; tool < tools.size(); ++tool) {
    for (const auto operation :
         {BodyOperation::kJoin, BodyOperation::kCut, BodyOperation::kIntersect}) {
      next.assign(0, tools[1], operation, tools[tool]);
      const CellOverlap expected = counted(download(device(), next[0]), target);
      EXPECT_EQ(scores[tool].after(operation), expected);
      EXPECT_EQ(next.score(tools[3], tools[0])[0].join, expected);
    }
  }
  EXPECT_GT(scores[2].join.shared, scores[3].join.shared);
  EXPECT_LT(scores[2].cut.shared, scores[3].cut.shared);
}

TEST(VoxelKernel, ExtrudesGiveTheCellsThatCastingRaysAtTheirMeshesDoes) {
  const Vec3 far{4e4, -7e4, 2e4};
  for (const int cells : {21, 70}) {
    const VoxelGrid grid({far, far + kRoom.max}, cells);
    const std::vector<Feature> tools = random_tools(grid, 6);
    const VoxelSets direct(device(), grid, tools, {});
    const std::vector<ToolScore> scores = direct.score(direct[0], direct[0]);
    for (Index i = 0; i < direct.size(); ++i) {
      const VoxelSets cast(testing::cpu_device(), grid, {tool_solid(tools[i])});
      const std::vector<voxel::Word> words = download(device(), direct[i]);
      EXPECT_GT(counted(words, download(testing::cpu_device(), cast[0])).iou(), 0.997) << i;
      EXPECT_EQ(scores[i].join.either, counted(words, download(device(), direct[0])).either) << i;
    }
  }
}

TEST(Voxel, ThinUprightWallsAreMeasuredWithoutBias) {
  // Each wall is 1.3 cells thick, where an upright lattice would see one cell or two.
  Solid angle;
  angle.add(Operation::kUnion, {angle.add(block({0, 0, 0}, {100, 100, 1})),
                                angle.add(block({0, 0, 0}, {1.2, 100, 100}))});
  const double expected = 10000 / (10000 + 1.2 * 100 * 99);
  EXPECT_NEAR(voxel_overlap(device(), angle, block({0, 0, 0}, {100, 100, 1})).iou(), expected,
              0.003);
  EXPECT_EQ(voxel_overlap(device(), angle, angle).iou(), 1);
  EXPECT_EQ(voxel_overlap(device(), angle, block({200, 0, 0}, {300, 9, 9})).iou(), 0);
}

TEST(Voxel, ManySolidsSideBySideGiveTheSameSetsAsOneByOne) {
  const VoxelGrid grid(kRoom, 32);
  std::vector<Solid> solids;
  for (int i = 0; i < 4 * device().threads(); ++i) {
    solids.push_back(assorted_solids()[i % 4]);
  }
  const VoxelSets all(device(), grid, solids);
  for (Index i = 0; i < all.size(); ++i) {
    const VoxelSets one(device(), grid, {solids[i]});
    EXPECT_EQ(download(device(), all[i]), download(device(), one[0]));
  }
}

}  // namespace
}  // namespace dexel::cad
