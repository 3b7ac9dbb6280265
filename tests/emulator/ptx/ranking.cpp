// nvcc lays blocks out in no useful order, so this finds a weak topological order (Bourdoncle):
// sort the strongly connected components, then take the head off each loop and sort the rest.
#include "tests/emulator/ptx/ranking.h"

#include <algorithm>

namespace dexel::emulator {
namespace {

class Ranker {
 public:
  explicit Ranker(std::vector<Instruction>& code) : code_(code), blocks_(code.size()) {}

  void run() {
    place({0});
    for (Instruction& instruction : code_) {
      if (instruction.control != Control::kBranch) {
        continue;
      }
      for (Position* to : {&instruction.taken, &instruction.not_taken}) {
        const std::uint32_t rank = code_[to->index].rank;
        to->rank = rank <= instruction.rank ? blocks_[to->index].loop_end : rank;
      }
    }
  }

 private:
  using Blocks = std::vector<std::uint32_t>;  // Each by the index of its first instruction.

  static constexpr std::uint32_t kSorted = ~0U;

  struct BasicBlock {
    std::uint32_t visit = 0;
    std::uint32_t loop_end = 0;
  };

  std::uint32_t last_of(std::uint32_t index) const {
    while (code_[index].control != Control::kBranch && code_[index].control != Control::kExit) {
      ++index;
    }
    return index;
  }

  Blocks successors(std::uint32_t block) const {
    const Instruction& last = code_[last_of(block)];
    if (last.control == Control::kExit) {
      return {};
    }
    return {last.taken.index, last.not_taken.index};
  }

  /// Tarjan's search. It lists components last first, each with its head at the front.
  std::uint32_t search(std::uint32_t block, std::vector<Blocks>& components) {
    if (blocks_[block].visit != 0) {
      return blocks_[block].visit;
    }
    std::uint32_t lowest = blocks_[block].visit = ++visits_;
    const auto depth = static_cast<std::ptrdiff_t>(stack_.size());
    stack_.push_back(block);
    for (const std::uint32_t next : successors(block)) {
      lowest = std::min(lowest, search(next, components));
    }
    if (lowest != blocks_[block].visit) {
      return lowest;
    }
    components.emplace_back(stack_.begin() + depth, stack_.end());
    stack_.erase(stack_.begin() + depth, stack_.end());
    for (const std::uint32_t member : components.back()) {
      blocks_[member].visit = kSorted;
    }
    return kSorted;
  }

  void place(const Blocks& entries) {
    std::vector<Blocks> components;
    for (const std::uint32_t entry : entries) {
      search(entry, components);
    }
    std::reverse(components.begin(), components.end());
    for (const Blocks& component : components) {
      const std::uint32_t head = component.front();
      for (std::uint32_t i = head, last = last_of(head); i <= last; ++i) {
        code_[i].rank = ranks_++;
      }
      for (std::size_t i = 1; i < component.size(); ++i) {
        blocks_[component[i]].visit = 0;
      }
      if (component.size() > 1) {
        place(successors(head));
      }
      blocks_[head].loop_end = ranks_++;
    }
  }

  std::vector<Instruction>& code_;
  std::vector<BasicBlock> blocks_;
  Blocks stack_;
  std::uint32_t visits_ = 0;
  std::uint32_t ranks_ = 0;
};

}  // namespace

void rank_instructions(std::vector<Instruction>& code) {
  Ranker(code).run();
}

}  // namespace dexel::emulator
