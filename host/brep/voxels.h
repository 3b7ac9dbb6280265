// Scores candidate extrudes on the device: voxelise each once, and every later Boolean and IoU is
// arithmetic on bits.
#pragma once

#include <vector>

#include "cuda/voxel/occupancy.h"
#include "host/sequence/sequence.h"
#include "host/solid/solid.h"

namespace dexel::cad {

inline constexpr int kDefaultCells = 128;
inline constexpr int kMaxCells = 1024;

/// cells³ sample points that cover a box. The lattice is slightly sheared: on an upright one, all
/// samples along a flat face would fall on the same side of it, and their errors would add up.
class VoxelGrid {
 public:
  /// The box must have a volume.
  explicit VoxelGrid(const Box& box, int cells = kDefaultCells);

  voxel::Layout layout() const { return layout_; }
  /// From model space to the space in which cell (x, y, z) is sampled at those whole numbers.
  const Affine& to_cells() const { return to_cells_; }
  double cell_volume_mm3() const { return 1 / std::abs(to_cells_.determinant()); }

 private:
  voxel::Layout layout_;
  Affine to_cells_;
};

using VoxelSet = Span<const voxel::Word>;

struct CellOverlap {
  Index shared = 0;
  Index either = 0;

  double iou() const {
    return either > 0 ? static_cast<double>(shared) / static_cast<double>(either) : 0;
  }
  friend bool operator==(const CellOverlap&, const CellOverlap&) = default;
};

/// What each operation with one tool would make of the overlap with the target.
struct ToolScore {
  CellOverlap join;
  CellOverlap cut;
  CellOverlap intersect;

  const CellOverlap& after(BodyOperation operation) const {
    return operation == BodyOperation::kCut
               ? cut
               : (operation == BodyOperation::kIntersect ? intersect : join);
  }
  friend bool operator==(const ToolScore&, const ToolScore&) = default;
};

/// Sets of cells on one grid, in one array on the device. Each takes cells³ / 8 bytes.
class VoxelSets {
 public:
  /// All empty.
  VoxelSets(Device& device, const VoxelGrid& grid, Index count);
  /// One for each solid. What lies outside the grid is not counted.
  VoxelSets(Device& device, const VoxelGrid& grid, const std::vector<Solid>& solids);
  /// One for each feature's own solid, moved by `placement`, all in one launch. A feature's
  /// profiles must not overlap. A taper is an InputError.
  VoxelSets(Device& device, const VoxelGrid& grid, const std::vector<Feature>& tools,
            const Affine& placement);

  Index size() const { return count_; }
  VoxelSet operator[](Index slot) const;

  /// Stores `current` combined with `tool`. Either may be the slot itself.
  void assign(Index slot, VoxelSet current, BodyOperation operation, VoxelSet tool);

  struct Assignment {
    Index slot = 0;
    VoxelSet current;
    BodyOperation operation = BodyOperation::kJoin;
    VoxelSet tool;
  };
  /// Each in turn, in two launches for all.
  void assign(const std::vector<Assignment>& assignments);

  /// Takes every set here as a tool for `current`. One launch, and one wait.
  std::vector<ToolScore> score(VoxelSet current, VoxelSet target) const;

 private:
  Span<voxel::Word> words_of(Index slot);
  void voxelize(Index slot, const Solid& solid, bool alone);

  Device& device_;
  VoxelGrid grid_;
  Index count_;
  Buffer<voxel::Word> words_;
  Buffer<voxel::Word> summaries_;
};

/// On a grid over both solids.
CellOverlap voxel_overlap(Device& device, const Solid& first, const Solid& second,
                          int cells = kDefaultCells);

/// The feature's own solid as polygons, made without OpenCASCADE. A taper is an InputError.
Solid tool_solid(const Feature& feature);

}  // namespace dexel::cad
