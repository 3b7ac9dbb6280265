// Instructions that several threads execute together. By the time a handler runs, the scheduler
// has gathered every lane that the instruction names.
#include "tests/emulator/instructions/lanewise.h"

namespace dexel::emulator {
namespace {

/// What a shuffle reads from a lane that takes no part in it.
constexpr U64 kUndefinedValue = 0x7FFBADAD;

enum class Shuffle : U8 { kUp, kDown, kButterfly, kIndex };
enum class Vote : U8 { kAll, kAny, kUniform, kBallot };

Mask members(const Warp& warp, const Instruction& instruction, Mask lanes, unsigned lane) {
  return lanes & static_cast<Mask>(warp.rows[instruction.members][lane]);
}

void shuffle(Warp& warp, const Instruction& instruction, Mask lanes) {
  const Row values = warp.rows[instruction.in[0]];
  const auto mode = static_cast<Shuffle>(instruction.literal);
  Mask in_range = 0;
  for_each_lane(lanes, [&](unsigned lane) {
    const auto self = static_cast<int>(lane);
    const auto operand = static_cast<int>(warp.rows[instruction.in[1]][lane] & 31);
    const U64 limits = warp.rows[instruction.in[2]][lane];
    const auto segment = static_cast<int>(limits >> 8 & 31);
    const int bound = (self & segment) | (static_cast<int>(limits & 31) & ~segment);
    const int wanted = mode == Shuffle::kUp          ? self - operand
                       : mode == Shuffle::kDown      ? self + operand
                       : mode == Shuffle::kButterfly ? self ^ operand
                                                     : (self & segment) | (operand & ~segment);
    const bool is_in_range = mode == Shuffle::kUp ? wanted >= bound : wanted <= bound;
    const unsigned source = is_in_range ? static_cast<unsigned>(wanted) : lane;
    const bool is_defined = (members(warp, instruction, lanes, lane) >> source & 1) != 0;
    warp.rows[instruction.out[0]][lane] = is_defined ? values[source] : kUndefinedValue;
    in_range |= Mask{is_in_range} << lane;
  });
  warp.set_predicate(instruction.out[1], in_range, lanes);
}

void vote(Warp& warp, const Instruction& instruction, Mask lanes) {
  const auto mode = static_cast<Vote>(instruction.literal);
  const Mask votes = warp.predicate(instruction.in[0]);
  Mask result = 0;
  for_each_lane(lanes, [&](unsigned lane) {
    const Mask voters = members(warp, instruction, lanes, lane);
    const Mask yes = votes & voters;
    const bool holds =
        mode == Vote::kAny ? yes != 0 : yes == voters || (mode == Vote::kUniform && yes == 0);
    result |= Mask{holds} << lane;
    if (mode == Vote::kBallot) {
      warp.rows[instruction.out[0]][lane] = yes;
    }
  });
  if (mode != Vote::kBallot) {
    warp.set_predicate(instruction.out[0], result, lanes);
  }
}

template <class T, bool kNeedsAll>
void match(Warp& warp, const Instruction& instruction, Mask lanes) {
  const Row values = warp.rows[instruction.in[0]];
  Mask all_agree = 0;
  for_each_lane(lanes, [&](unsigned lane) {
    const Mask group = members(warp, instruction, lanes, lane);
    Mask same = 0;
    for (unsigned other = 0; other < kWarpSize; ++other) {
      same |= Mask{from_bits<T>(values[other]) == from_bits<T>(values[lane])} << other;
    }
    same &= group;
    all_agree |= Mask{same == group} << lane;
    warp.rows[instruction.out[0]][lane] = kNeedsAll && same != group ? 0 : same;
  });
  warp.set_predicate(instruction.out[1], all_agree, lanes);
}

void active_mask(Warp& warp, const Instruction& instruction, Mask lanes) {
  for_each_lane(lanes, [&](unsigned lane) { warp.rows[instruction.out[0]][lane] = lanes; });
}

void warp_barrier(Warp& warp, const Instruction& /*instruction*/, Mask lanes) {
  warp.block->machine.ordering.warp_barrier(warp.first_thread, lanes);
}

void count_votes(Warp& warp, const Instruction& instruction, Mask /*lanes*/) {
  warp.rows[instruction.out[0]].fill(warp.block->votes);
}

template <bool kNeedsAll>
void reduce_votes(Warp& warp, const Instruction& instruction, Mask lanes) {
  const bool holds = kNeedsAll ? warp.block->votes == warp.block->arrived : warp.block->votes > 0;
  warp.set_predicate(instruction.out[0], holds ? kAllLanes : 0, lanes);
}

void do_nothing(Warp& /*warp*/, const Instruction& /*instruction*/, Mask /*lanes*/) {}

/// Emits an instruction whose last operand is its member mask and whose first is `d` or `d|p`.
Instruction& emit_collective(Builder& builder, Handler run, const Operands& operands) {
  const Operand& out = operands.at(0);
  Instruction& instruction =
      builder.emit(run, builder.destination(out.items.empty() ? out : out.items[0]));
  instruction.out[1] = out.items.empty() ? kDiscardedPredicate : builder.predicate(out.items.at(1));
  instruction.control = Control::kCollective;
  instruction.members = builder.source(operands.back());
  for (std::size_t i = 1; i + 1 < operands.size(); ++i) {
    instruction.in.at(i - 1) =
        run == vote ? builder.predicate(operands[i]) : builder.source(operands[i]);
  }
  return instruction;
}

bool decode_barrier(Builder& builder, Opcode& opcode, const Operands& operands) {
  opcode.take("cta");
  opcode.take("aligned");
  const bool is_sync = opcode.take("sync");
  if (opcode.take("warp")) {
    Instruction& instruction = builder.emit(warp_barrier);
    instruction.control = Control::kWarpBarrier;
    instruction.members = builder.source(operands.at(0));
    return true;
  }
  // A further operand would be a barrier for part of a block.
  if (is_sync && operands.size() == 1) {
    builder.emit(do_nothing).control = Control::kBarrier;
    return true;
  }
  if (!opcode.take("red") || operands.size() != 3) {
    return false;
  }
  const int kind = opcode.take_one_of({"popc", "and", "or"});
  const Handler run = kind == 0   ? count_votes
                      : kind == 1 ? reduce_votes<true>
                                  : reduce_votes<false>;
  builder.emit(run, builder.destination(operands[0]), {builder.predicate(operands[2])}).control =
      Control::kBarrier;
  return true;
}

}  // namespace

bool decode_collective(Builder& builder, Opcode& opcode, const Operands& operands) {
  const std::string_view name = opcode.name();
  if (name == "bar" || name == "barrier") {
    return decode_barrier(builder, opcode, operands);
  }
  if (name == "activemask") {
    builder.emit(active_mask, builder.destination(operands.at(0)));
  } else if (name == "nanosleep") {
    builder.emit(do_nothing);
  } else if (name == "shfl" && opcode.take("sync")) {
    emit_collective(builder, shuffle, operands).literal =
        opcode.take_one_of({"up", "down", "bfly", "idx"});
  } else if (name == "vote" && opcode.take("sync")) {
    emit_collective(builder, vote, operands).literal =
        opcode.take_one_of({"all", "any", "uni", "ballot"});
  } else if (name == "match" && opcode.take("sync")) {
    const bool needs_all = opcode.take_one_of({"all", "any"}) == 0;
    const Handler run = opcode.type().bits == 64
                            ? (needs_all ? match<U64, true> : match<U64, false>)
                            : (needs_all ? match<U32, true> : match<U32, false>);
    emit_collective(builder, run, operands);
  } else {
    return false;
  }
  return true;
}

}  // namespace dexel::emulator
