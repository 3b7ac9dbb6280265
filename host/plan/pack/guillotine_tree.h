// One sheet as a tree of edge-to-edge cuts. The children of a node lie side by side along its
// axis, and at most one of them is free, so that freed neighbours merge at once.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "host/plan/pack/packing.h"

namespace dexel::plan {

class GuillotineTree {
 public:
  using Size = std::array<std::int64_t, 2>;
  struct Space {
    Size size{};
    int node = 0;
  };

  GuillotineTree() = default;
  GuillotineTree(int bin, Size size);

  /// Puts an item in the corner of a free node. The first cut divides `axis`.
  void insert(int node, int item, Size size, bool turned, int axis);
  /// Frees a node and all below it, and appends its items to `removed`.
  void remove(int node, std::vector<int>& removed);
  /// A node that holds items, chosen by `random_bits`. The tree must not be empty.
  int used_node(std::uint64_t random_bits) const;
  /// Recomputes `spaces`, leaving out those below `smallest`, and the totals.
  void survey(Size smallest);

  int bin() const { return bin_; }
  bool empty() const { return nodes_[0].content == kFree; }
  const std::vector<Space>& spaces() const { return spaces_; }
  /// The greatest length and the greatest width among the spaces.
  Size reach() const { return reach_; }
  double free_area() const { return free_area_; }
  /// The sum of the squared free areas: one large offcut is worth more than many small ones.
  double leftover_value() const { return leftover_value_; }
  PackedBin packed() const;

 private:
  static constexpr int kFree = -1;
  static constexpr int kDivided = -2;
  static constexpr int kUnused = -3;
  struct Node {
    Size size{};
    int content = kFree;  ///< An item, or one of the constants.
    int parent = -1;
    int first = -1;
    int next = -1;
    std::uint8_t axis = 0;
    bool turned = false;
  };

  int allocate(const Node& node);
  void release(int node);
  int split(int node, int axis, std::int64_t extent);
  void clear_below(int node, std::vector<int>& removed);
  void collect(int node, Size corner, PackedBin& packed) const;

  int bin_ = 0;
  int unused_ = -1;
  std::vector<Node> nodes_;
  std::vector<Space> spaces_;
  Size reach_{};
  double free_area_ = 0;
  double leftover_value_ = 0;
};

}  // namespace dexel::plan
