#include "cuda/evolve/breeding.h"

#include <algorithm>
#include <set>

#include "tests/harness/harness.h"

namespace dexel::evolve {
namespace {

constexpr int kChildren = 24;

/// Class c has the nodes 2 c and 2 c + 1. Those of the last class are atoms, and all others the
/// union of the next class and the last. So every term forks `depth` times before its first atom.
std::vector<std::vector<int>> children_on(Device& device, int depth) {
  std::vector<int> first_nodes = {0};
  std::vector<Node> nodes;
  for (int c = 0; c <= depth; ++c) {
    nodes.insert(nodes.end(), 2, c < depth ? Node{c, -1, c + 1, depth} : Node{c, 0});
    first_nodes.push_back(2 * c + 2);
  }
  const int width = 2 * depth + 3;
  std::vector<int> terms(std::size_t{2} * kChildren * width, -1);
  for (int parent = kChildren; parent < 2 * kChildren; ++parent) {
    for (int at = 0; at <= 2 * depth; ++at) {
      terms[parent * width + at] = 2 * std::min(at, depth) + parent % 2;
    }
  }
  const Buffer<int> first_node_buffer = upload(device, first_nodes);
  const Buffer<float> scores = zeros<float>(device, depth + 1);
  const Buffer<Node> node_buffer = upload(device, nodes);
  const Buffer<int> roots = upload<int>(device, {0, 1});
  Buffer<int> term_buffer = upload(device, terms);
  breed(device, {first_node_buffer, scores, node_buffer, roots, {}, {}, {}, {}, width, 0, 0},
        {kChildren, 0, {term_buffer, width}, {}}, 3);
  terms = download(device, term_buffer);
  std::vector<std::vector<int>> children;
  for (Index child = 0; child < kChildren; ++child) {
    children.emplace_back(terms.begin() + child * width, terms.begin() + (child + 1) * width);
  }
  return children;
}

TEST(BreedingKernel, ChildrenAreVariedWholeTermsAndAlikeOnBothDevices) {
  for (const int depth : {5, 31, 32, 40}) {
    const std::vector<std::vector<int>> children = children_on(testing::device(), depth);
    EXPECT_EQ(children, children_on(testing::cpu_device(), depth));
    EXPECT_GT(std::set(children.begin(), children.end()).size(), kChildren / 2);
    for (const std::vector<int>& child : children) {
      for (int at = 0; at < std::ssize(child); ++at) {
        EXPECT_EQ(child[at] < 0 ? -1 : child[at] / 2, at > 2 * depth ? -1 : std::min(at, depth));
      }
    }
  }
}

}  // namespace
}  // namespace dexel::evolve
