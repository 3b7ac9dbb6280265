#include "host/plan/pack/guillotine_tree.h"

#include <algorithm>
#include <bit>

namespace dexel::plan {

GuillotineTree::GuillotineTree(int bin, Size size) : bin_(bin), nodes_{Node{size}} {}

int GuillotineTree::allocate(const Node& node) {
  if (unused_ < 0) {
    nodes_.push_back(node);
    return static_cast<int>(nodes_.size()) - 1;
  }
  const int index = unused_;
  unused_ = nodes_[index].next;
  nodes_[index] = node;
  return index;
}

void GuillotineTree::release(int node) {
  nodes_[node].content = kUnused;
  nodes_[node].next = unused_;
  unused_ = node;
}

/// Takes `extent` along `axis` off a free node, and returns the node for that part.
int GuillotineTree::split(int node, int axis, std::int64_t extent) {
  if (nodes_[node].size[axis] == extent) {
    return node;
  }
  int parent = nodes_[node].parent;
  if (parent < 0 || nodes_[parent].axis != axis) {
    parent = node;
    node = allocate({nodes_[parent].size, kFree, parent});
    nodes_[parent].content = kDivided;
    nodes_[parent].axis = static_cast<std::uint8_t>(axis);
    nodes_[parent].first = node;
  }
  Node taken{nodes_[node].size, kFree, parent, -1, nodes_[parent].first};
  taken.size[axis] = extent;
  nodes_[node].size[axis] -= extent;
  const int index = allocate(taken);
  nodes_[parent].first = index;
  return index;
}

void GuillotineTree::insert(int node, int item, Size size, bool turned, int axis) {
  const int leaf = split(split(node, axis, size[axis]), 1 - axis, size[1 - axis]);
  nodes_[leaf].content = item;
  nodes_[leaf].turned = turned;
}

void GuillotineTree::clear_below(int node, std::vector<int>& removed) {
  if (nodes_[node].content >= 0) {
    removed.push_back(nodes_[node].content);
  }
  for (int child = nodes_[node].first; child >= 0;) {
    const int next = nodes_[child].next;
    clear_below(child, removed);
    release(child);
    child = next;
  }
  nodes_[node].content = kFree;
  nodes_[node].first = -1;
}

void GuillotineTree::remove(int node, std::vector<int>& removed) {
  clear_below(node, removed);
  const int parent = nodes_[node].parent;
  if (parent < 0) {
    return;
  }
  const int axis = nodes_[parent].axis;
  for (int* link = &nodes_[parent].first; *link >= 0; link = &nodes_[*link].next) {
    const int sibling = *link;
    if (sibling != node && nodes_[sibling].content == kFree) {
      nodes_[node].size[axis] += nodes_[sibling].size[axis];
      *link = nodes_[sibling].next;
      release(sibling);
      break;
    }
  }
  if (nodes_[node].size[axis] == nodes_[parent].size[axis]) {
    remove(parent, removed);
  }
}

int GuillotineTree::used_node(std::uint64_t random_bits) const {
  for (;; random_bits = random_bits * 6364136223846793005ULL + 1442695040888963407ULL) {
    const std::size_t node = ((random_bits >> 32U) * nodes_.size()) >> 32U;
    if (nodes_[node].content >= 0 || nodes_[node].content == kDivided) {
      return static_cast<int>(node);
    }
  }
}

// Which nodes are free, and which of those large enough, follows no pattern. Sets of bits take the
// place of those branches.
void GuillotineTree::survey(Size smallest) {
  constexpr int kAtOnce = 64;
  spaces_.clear();
  Size reach{};
  double free_area = 0;
  double leftover_value = 0;
  const auto count = static_cast<int>(nodes_.size());
  for (int first = 0; first < count; first += kAtOnce) {
    const Node* nodes = &nodes_[first];
    std::uint64_t free = 0;
    for (int n = std::min(kAtOnce, count - first) - 1; n >= 0; --n) {
      free = 2 * free + (nodes[n].content == kFree ? 1 : 0);
    }
    std::uint64_t useful = 0;
    for (; free != 0; free &= free - 1) {
      const int n = std::countr_zero(free);
      const Size& size = nodes[n].size;
      const double area = static_cast<double>(size[0]) * static_cast<double>(size[1]);
      free_area += area;
      leftover_value += area * area;
      useful |= std::uint64_t{std::min(size[0] - smallest[0], size[1] - smallest[1]) >= 0} << n;
    }
    for (; useful != 0; useful &= useful - 1) {
      const int n = std::countr_zero(useful);
      const Size& size = nodes[n].size;
      reach = {std::max(reach[0], size[0]), std::max(reach[1], size[1])};
      spaces_.push_back({size, first + n});
    }
  }
  reach_ = reach;
  free_area_ = free_area;
  leftover_value_ = leftover_value;
}

void GuillotineTree::collect(int node, Size corner, PackedBin& packed) const {
  if (nodes_[node].content >= 0) {
    packed.items.push_back({nodes_[node].content, corner[0], corner[1], nodes_[node].turned});
  }
  for (int child = nodes_[node].first; child >= 0; child = nodes_[child].next) {
    collect(child, corner, packed);
    corner[nodes_[node].axis] += nodes_[child].size[nodes_[node].axis];
  }
}

PackedBin GuillotineTree::packed() const {
  PackedBin packed{bin_, {}};
  collect(0, {0, 0}, packed);
  return packed;
}

}  // namespace dexel::plan
