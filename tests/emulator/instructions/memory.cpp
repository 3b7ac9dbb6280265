// Loads, stores, atomics and fences.
#include <algorithm>
#include <cstring>

#include "tests/emulator/fault.h"
#include "tests/emulator/instructions/lanewise.h"
#include "tests/emulator/machine/access.h"

namespace dexel::emulator {
namespace {

template <class T>
T read_as(const std::byte* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof(T));
  return value;
}

void note_atomic_read(Warp& warp) {
  warp.block->machine.ordering.atomic_read();
  ++warp.block->idle_polls;
}

template <class T>
void load(Warp& warp, const Instruction& instruction, Mask lanes) {
  WarpAccess access(warp, instruction, sizeof(T));
  if (instruction.is_atomic) {
    note_atomic_read(warp);
  }
  for_each_lane(lanes, [&](unsigned lane) {
    const std::byte* bytes = access.touch<true, false>(lane);
    for (std::size_t i = 0; i < instruction.width; ++i) {
      warp.rows[instruction.out[i]][lane] = to_bits(read_as<T>(bytes + i * sizeof(T)));
    }
  });
}

/// Every lane reads the same kernel parameter, at the offset `literal`.
template <class T>
void load_parameter(Warp& warp, const Instruction& instruction, Mask lanes) {
  const std::byte* bytes = warp.block->parameters.data() + instruction.literal;
  for (std::size_t i = 0; i < instruction.width; ++i) {
    Row& row = warp.rows[instruction.out[i]];
    const U64 value = to_bits(read_as<T>(bytes + i * sizeof(T)));
    if (lanes == kAllLanes) {
      row.fill(value);
    } else {
      for_each_lane(lanes, [&](unsigned lane) { row[lane] = value; });
    }
  }
}

template <class T>
void store(Warp& warp, const Instruction& instruction, Mask lanes) {
  WarpAccess access(warp, instruction, sizeof(T));
  for_each_lane(lanes, [&](unsigned lane) {
    std::byte* bytes = access.touch<false, true>(lane);
    for (std::size_t i = 0; i < instruction.width; ++i) {
      std::memcpy(bytes + i * sizeof(T), &warp.rows[instruction.in[i + 1]][lane], sizeof(T));
    }
  });
}

template <class T, class Update>
Handler atomic(Update /*update*/) {
  return [](Warp& warp, const Instruction& instruction, Mask lanes) {
    Block& block = *warp.block;
    WarpAccess access(warp, instruction, sizeof(T));
    note_atomic_read(warp);
    // No GPU promises the order in which a warp's lanes are served.
    const auto first = static_cast<unsigned>(block.machine.random() % kWarpSize);
    for_each_lane(std::rotr(lanes, static_cast<int>(first)), [&](unsigned turn) {
      const unsigned lane = (first + turn) % kWarpSize;
      const auto in = [&](std::size_t i) {
        return from_bits<T>(warp.rows[instruction.in[i]][lane]);
      };
      std::byte* bytes = access.touch<true, true>(lane);
      const T old = read_as<T>(bytes);
      const auto updated = static_cast<T>(Update{}(old, in(1), in(2)));
      std::memcpy(bytes, &updated, sizeof(T));
      warp.rows[instruction.out[0]][lane] = to_bits(old);
      if (to_bits(updated) != to_bits(old)) {
        block.idle_polls = 0;
      }
      ++(access.is_global() ? block.counts.atomics : block.counts.shared_atomics);
    });
  };
}

template <class T>
Handler atomic_handler(Opcode& opcode) {
  if constexpr (std::is_floating_point_v<T>) {
    if (opcode.take("add")) {
      return atomic<T>([](T old, T a, T) { return old + a; });
    }
  } else {
    if (opcode.take("min")) {
      return atomic<T>([](T old, T a, T) { return std::min(old, a); });
    }
    if (opcode.take("max")) {
      return atomic<T>([](T old, T a, T) { return std::max(old, a); });
    }
    if (opcode.take("add")) {
      return atomic<T>([](T old, T a, T) { return to_bits(old) + to_bits(a); });
    }
  }
  if constexpr (std::is_unsigned_v<T>) {
    if (opcode.take("and")) {
      return atomic<T>([](T old, T a, T) { return old & a; });
    }
    if (opcode.take("or")) {
      return atomic<T>([](T old, T a, T) { return old | a; });
    }
    if (opcode.take("xor")) {
      return atomic<T>([](T old, T a, T) { return old ^ a; });
    }
    if (opcode.take("exch")) {
      return atomic<T>([](T, T a, T) { return a; });
    }
    if (opcode.take("cas")) {
      return atomic<T>([](T old, T a, T b) { return old == a ? b : old; });
    }
    if (opcode.take("inc")) {
      return atomic<T>([](T old, T a, T) { return old >= a ? 0 : old + 1; });
    }
    if (opcode.take("dec")) {
      return atomic<T>([](T old, T a, T) { return old == 0 || old > a ? a : old - 1; });
    }
  }
  return nullptr;
}

void fence(Warp& warp, const Instruction& /*instruction*/, Mask /*lanes*/) {
  warp.block->machine.ordering.fence(warp.first_thread);
}

/// Emits an access to `address`, after the fence that a release implies.
Instruction& emit_access(Builder& builder, Opcode& opcode, Handler run, const Operand& address) {
  const bool releases = opcode.take_one_of({"release", "acq_rel"}) >= 0;
  if (releases) {
    builder.emit(fence);
  }
  Operand base = address;
  base.offset = 0;
  Instruction& instruction = builder.emit(run, kDiscardedRow, {builder.source(base)});
  instruction.literal = address.offset;
  instruction.space = opcode.take_space();
  instruction.width = opcode.take("v4") ? 4 : opcode.take("v2") ? 2 : 1;
  instruction.is_atomic = opcode.take_one_of({"volatile", "relaxed", "acquire"}) >= 0 || releases;
  if (!base.is_number() && builder.lookup(base.text).space == Space::kShared) {
    instruction.space = Space::kShared;
  }
  opcode.take("weak");
  opcode.take_one_of({"cta", "gpu", "sys"});
  opcode.drop_cache_hints();
  return instruction;
}

const Operand& element(const Operand& operand, std::size_t index) {
  return operand.items.empty() ? operand : operand.items.at(index);
}

/// Floats move as their bits.
Type as_integer(Type type) {
  return {type.kind == 's' ? 's' : 'u', type.bits};
}

void decode_load(Builder& builder, Opcode& opcode, const Operands& operands) {
  const Type type = as_integer(opcode.type());
  const Operand& address = operands.at(1);
  const Handler run = with_any_integer(type, []<class T>(T) -> Handler { return load<T>; });
  Instruction& instruction = emit_access(builder, opcode, run, address);
  for (std::size_t i = 0; i < instruction.width; ++i) {
    instruction.out.at(i) = builder.destination(element(operands[0], i));
  }
  if (address.is_number()) {
    return;
  }
  if (const Symbol& symbol = builder.lookup(address.text); symbol.space == Space::kParam) {
    instruction.run =
        with_any_integer(type, []<class T>(T) -> Handler { return load_parameter<T>; });
    instruction.literal += static_cast<S64>(symbol.value - kParameterBase);
  }
}

void decode_store(Builder& builder, Opcode& opcode, const Operands& operands) {
  const Handler run = with_any_integer({'u', opcode.type().bits}, []<class T>(T) -> Handler {
    return store<std::make_unsigned_t<T>>;
  });
  Instruction& instruction = emit_access(builder, opcode, run, operands.at(0));
  for (std::size_t i = 0; i < instruction.width; ++i) {
    instruction.in.at(i + 1) = builder.stored(element(operands.at(1), i), opcode.type());
  }
}

bool decode_atomic(Builder& builder, Opcode& opcode, const Operands& operands) {
  const Handler run =
      with_number(opcode.type(), [&]<class T>(T) { return atomic_handler<T>(opcode); });
  if (run == nullptr) {
    return false;
  }
  const std::size_t address = opcode.name() == "atom" ? 1 : 0;
  Instruction& instruction = emit_access(builder, opcode, run, operands.at(address));
  instruction.is_atomic = true;
  if (address == 1) {
    instruction.out[0] = builder.destination(operands[0]);
  }
  for (std::size_t i = address + 1; i < operands.size(); ++i) {
    instruction.in.at(i - address) = builder.source(operands[i], opcode.type());
  }
  return true;
}

/// libcu++'s atomics ask which space a pointer is in.
void decode_space_test(Builder& builder, Space space, const Operands& operands) {
  const U64 first = space == Space::kGlobal   ? kGlobalBase
                    : space == Space::kShared ? kSharedBase
                                              : kLocalBase;
  const U64 size = space == Space::kGlobal ? kGlobalEnd - kGlobalBase : kWindowBytes;
  const Handler run = [](Warp& warp, const Instruction& instruction, Mask lanes) {
    Mask inside = 0;
    for_each_lane(lanes, [&](unsigned lane) {
      const auto in = [&](std::size_t i) { return warp.rows[instruction.in[i]][lane]; };
      inside |= Mask{in(0) - in(1) < in(2)} << lane;
    });
    warp.set_predicate(instruction.out[0], inside, lanes);
  };
  builder.emit(run, builder.predicate(operands.at(0)),
               {builder.source(operands.at(1)), builder.constant(first), builder.constant(size)});
}

}  // namespace

void fail_assertion(Warp& warp, const Instruction& instruction, Mask lanes) {
  warp.lane = static_cast<unsigned>(std::countr_zero(lanes));
  const auto argument = [&](std::size_t i) {
    const U64 offset = warp.rows[instruction.in[i]][warp.lane] - kLocalBase;
    return &warp.local[warp.lane * warp.block->program.local_bytes + offset];
  };
  const auto text = [&](std::size_t i) -> std::string {
    const auto address = read_as<U64>(argument(i));
    return reinterpret_cast<const char*>(
        warp.block->machine.memory.require(address, 1).data(address));
  };
  throw Fault("assertion '" + text(0) + "' failed at " + text(1) + ":" +
              std::to_string(read_as<U32>(argument(2))));
}

bool decode_memory(Builder& builder, Opcode& opcode, const Operands& operands) {
  const std::string_view name = opcode.name();
  if (name == "membar" || name == "fence") {
    opcode.take_one_of({"sc", "acq_rel"});
    opcode.take_one_of({"cta", "gl", "gpu", "sys"});
    builder.emit(fence);
  } else if (name == "isspacep") {
    decode_space_test(builder, opcode.take_space(), operands);
  } else if (opcode.has_type() && (name == "ld" || name == "ldu")) {
    decode_load(builder, opcode, operands);
  } else if (opcode.has_type() && name == "st") {
    decode_store(builder, opcode, operands);
  } else {
    return opcode.has_type() && (name == "atom" || name == "red") &&
           decode_atomic(builder, opcode, operands);
  }
  return true;
}

}  // namespace dexel::emulator
