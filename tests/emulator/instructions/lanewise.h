// Turns a function of one lane's values into a handler for a warp.
#pragma once

#include <cfenv>
#include <utility>

#include "tests/emulator/machine/warp.h"
#include "tests/emulator/ptx/builder.h"

namespace dexel::emulator {

using U8 = std::uint8_t;
using U16 = std::uint16_t;
using U32 = std::uint32_t;
using U64 = std::uint64_t;
using S8 = std::int8_t;
using S16 = std::int16_t;
using S32 = std::int32_t;
using S64 = std::int64_t;

template <class Function, class... In, std::size_t... kIndex>
void apply_to_lanes(Warp& warp, const Instruction& instruction, Mask lanes,
                    std::index_sequence<kIndex...> /*indices*/) {
  U64* const out = warp.rows[instruction.out[0]].data();
  const std::array<const U64*, sizeof...(In)> in = {warp.rows[instruction.in[kIndex]].data()...};
  const auto one = [&](unsigned lane) {
    out[lane] = to_bits(Function{}(from_bits<In>(in[kIndex][lane])...));
  };
  if (lanes != kAllLanes) {
    for_each_lane(lanes, one);
    return;
  }
  // Rows are the same or disjoint, so lanes never depend on one another.
#pragma omp simd
  for (unsigned lane = 0; lane < kWarpSize; ++lane) {
    one(lane);
  }
}

/// The handler that reads its inputs as `In…` and applies `Function`, a lambda without captures.
template <class... In, class Function>
Handler lanewise(Function /*function*/) {
  return [](Warp& warp, const Instruction& instruction, Mask lanes) {
    apply_to_lanes<Function, In...>(warp, instruction, lanes, std::index_sequence_for<In...>{});
  };
}

/// Calls `choose` with a value of the C++ type for an integer `type` of 16 bits or more.
template <class Choose>
Handler with_integer(Type type, Choose choose) {
  if (type.kind == 's') {
    return type.bits == 64 ? choose(S64{}) : type.bits == 32 ? choose(S32{}) : choose(S16{});
  }
  return type.bits == 64 ? choose(U64{}) : type.bits == 32 ? choose(U32{}) : choose(U16{});
}

template <class Choose>
Handler with_any_integer(Type type, Choose choose) {
  if (type.bits != 8) {
    return with_integer(type, choose);
  }
  return type.kind == 's' ? choose(S8{}) : choose(U8{});
}

template <class Choose>
Handler with_float(Type type, Choose choose) {
  return type.bits == 64 ? choose(double{}) : choose(float{});
}

template <class Choose>
Handler with_number(Type type, Choose choose) {
  return type.kind == 'f' ? with_float(type, choose) : with_integer(type, choose);
}

inline Handler copy_handler() {
  return lanewise<U64>([](U64 a) { return a; });
}

/// Takes a floating-point rounding modifier, and makes the instruction obey it.
void apply_rounding(Opcode& opcode, Instruction& instruction);
/// For `.ftz`: replaces a subnormal by zero.
Handler flush_handler(Type type);
/// For `.sat`: clamps to [0, 1].
Handler saturate_handler(Type type);

}  // namespace dexel::emulator
