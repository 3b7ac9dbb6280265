// A decoded kernel: straight code with every call inlined and every operand a register.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <string_view>
#include <type_traits>
#include <vector>

#include "tests/emulator/ptx/syntax.h"

namespace dexel::emulator {

constexpr unsigned kWarpSize = 32;

/// One bit for each lane.
using Mask = std::uint32_t;
constexpr Mask kAllLanes = ~Mask{0};

template <class Visit>
void for_each_lane(Mask lanes, Visit visit) {
  for (; lanes != 0; lanes &= lanes - 1) {
    visit(static_cast<unsigned>(std::countr_zero(lanes)));
  }
}

/// One register of a warp. Whatever its type, it takes 64 bits a lane, and a reader ignores the
/// bits above its own width. Wrapping arithmetic of every width then shares one handler.
struct alignas(64) Row : std::array<std::uint64_t, kWarpSize> {};

template <class T>
T from_bits(std::uint64_t bits) {
  if constexpr (std::is_same_v<T, float>) {
    return std::bit_cast<float>(static_cast<std::uint32_t>(bits));
  } else if constexpr (std::is_same_v<T, double>) {
    return std::bit_cast<double>(bits);
  } else {
    return static_cast<T>(bits);
  }
}

template <class T>
std::uint64_t to_bits(T value) {
  if constexpr (std::is_same_v<T, float>) {
    return std::bit_cast<std::uint32_t>(value);
  } else if constexpr (std::is_same_v<T, double>) {
    return std::bit_cast<std::uint64_t>(value);
  } else {
    return static_cast<std::uint64_t>(value);
  }
}

/// The index of a row; or for a predicate twice its index, plus one if it is negated.
using Slot = std::uint32_t;
constexpr Slot kDiscardedRow = 0;
constexpr Slot kCarryRow = 1;
constexpr Slot kTrue = 0;
constexpr Slot kFalse = 1;
constexpr Slot kDiscardedPredicate = 2;

struct Warp;
struct Instruction;
using Handler = void (*)(Warp&, const Instruction&, Mask);

/// What the scheduler has to do for an instruction, besides running its handler.
enum class Control : std::uint8_t { kNone, kBranch, kExit, kBarrier, kWarpBarrier, kCollective };

/// A place in the code. Of a warp's diverged lanes, those at the lowest rank run first.
struct Position {
  std::uint32_t index = 0;
  std::uint32_t rank = 0;
};

struct Instruction {
  Handler run = nullptr;
  Slot guard = kTrue;
  Control control = Control::kNone;
  Space space = Space::kGeneric;
  std::uint8_t width = 1;  ///< Elements of a vector access
  bool is_atomic = false;  ///< Also a volatile, relaxed, acquiring or releasing access
  std::array<Slot, 4> out{};
  std::array<Slot, 5> in{};
  Slot members = 0;          ///< The lanes that a collective waits for
  std::int64_t literal = 0;  ///< An address's offset, or a mode
  Handler inner = nullptr;   ///< What `run` wraps, under another rounding mode
  std::uint32_t rank = 0;
  Position taken;
  Position not_taken;
  std::string_view opcode;
};

/// Registers that the launch fills in. The axes of each follow one another.
enum class Special : std::uint8_t {
  kThread = 0,
  kBlockSize = 3,
  kBlock = 6,
  kGridSize = 9,
  kWarp = 12,
  kDynamicSharedBytes = 13,
};

struct Program {
  struct Parameter {
    std::size_t offset;
    std::size_t bytes;
  };

  std::vector<Instruction> code;
  std::vector<Row> rows{2};  ///< As a warp starts, with the constants in place
  std::vector<bool> is_computed_on{false, false};  ///< By row: read by anything but a store
  std::size_t predicates = 2;
  std::vector<std::pair<Slot, Special>> specials;
  std::vector<Parameter> parameters;
  std::size_t parameter_bytes = 0;
  std::size_t local_bytes = 0;
  std::vector<std::size_t> shared_bytes{0};  ///< By variable; the first is the dynamic array
  std::uint64_t max_threads = 0;
};

}  // namespace dexel::emulator
