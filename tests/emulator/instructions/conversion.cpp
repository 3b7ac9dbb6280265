// Moves, and conversions between types and between address spaces.
#include <cmath>
#include <limits>

#include "tests/emulator/instructions/lanewise.h"

namespace dexel::emulator {
namespace {

Handler extend_handler(Type type) {
  return with_any_integer(type, []<class T>(T) { return lanewise<T>([](T a) { return a; }); });
}

/// Takes a modifier that rounds to a whole number. Without one the value stays as it is.
Handler whole_number_handler(Opcode& opcode, Type type) {
  const int mode = opcode.take_one_of({"rni", "rzi", "rmi", "rpi"});
  return with_float(type, [&]<class T>(T) {
    if (mode == 0) {
      return lanewise<T>([](T a) { return std::nearbyint(a); });
    }
    if (mode == 1) {
      return lanewise<T>([](T a) { return std::trunc(a); });
    }
    if (mode == 2) {
      return lanewise<T>([](T a) { return std::floor(a); });
    }
    if (mode == 3) {
      return lanewise<T>([](T a) { return std::ceil(a); });
    }
    return copy_handler();
  });
}

template <class To, class From>
To clamp_to_integer(From value) {
  using Limits = std::numeric_limits<To>;
  // PTX gives 0 for a NaN only from a float to 32 bits or fewer, and otherwise the top bit.
  if (std::isnan(value)) {
    return sizeof(From) == 4 && sizeof(To) < 8 ? To{0}
                                               : static_cast<To>(U64{1} << (8 * sizeof(To) - 1));
  }
  if (value <= static_cast<From>(Limits::min())) {
    return Limits::min();
  }
  return value >= static_cast<From>(Limits::max()) ? Limits::max() : static_cast<To>(value);
}

void convert_float(Builder& builder, Opcode& opcode, Slot out, Slot in) {
  const Type to = opcode.type(0);
  const Type from = opcode.type(1);
  const bool flushes = opcode.take("ftz");
  if (flushes && from.bits == 32) {
    in = builder.compute(flush_handler(from), {in});
  }
  if (to.kind != 'f') {
    opcode.take("sat");
    const Handler run = with_float(from, [&]<class From>(From) {
      return with_any_integer(to, []<class To>(To) {
        return lanewise<From>([](From a) { return clamp_to_integer<To>(a); });
      });
    });
    builder.emit(run, out, {builder.compute(whole_number_handler(opcode, from), {in})});
  } else if (to.bits == from.bits) {
    builder.emit(whole_number_handler(opcode, from), out, {in});
  } else if (to.bits == 64) {
    builder.emit(lanewise<float>([](float a) { return double{a}; }), out, {in});
  } else {
    apply_rounding(
        opcode,
        builder.emit(lanewise<double>([](double a) { return static_cast<float>(a); }), out, {in}));
    if (flushes) {
      builder.emit(flush_handler(to), out, {out});
    }
  }
}

void convert_integer(Builder& builder, Opcode& opcode, Slot out, Slot in) {
  const Type to = opcode.type(0);
  const Type from = opcode.type(1);
  if (to.kind != 'f') {
    builder.emit(extend_handler(to.bits <= from.bits ? to : from), out, {in});
    return;
  }
  const Handler run = with_any_integer(from, [&]<class From>(From) {
    return with_float(
        to, []<class To>(To) { return lanewise<From>([](From a) { return static_cast<To>(a); }); });
  });
  apply_rounding(opcode, builder.emit(run, out, {in}));
}

void convert(Builder& builder, Opcode& opcode, const Operands& operands) {
  const Slot out = builder.destination(operands.at(0));
  const Slot in = builder.source(operands.at(1), opcode.type(1));
  (opcode.type(1).kind == 'f' ? convert_float : convert_integer)(builder, opcode, out, in);
  if (opcode.type(0).kind == 'f' && opcode.take("sat")) {
    builder.emit(saturate_handler(opcode.type(0)), out, {out});
  }
}

/// Also packs `{a, b}` into one register, and unpacks it.
void move(Builder& builder, Type type, const Operand& to, const Operand& from) {
  const std::size_t parts = to.items.size() + from.items.size();
  if (parts == 0) {
    builder.emit(copy_handler(), builder.destination(to), {builder.source(from, type)});
    return;
  }
  const std::size_t part_bits = static_cast<std::size_t>(type.bits) / parts;
  for (std::size_t i = 0; i < to.items.size(); ++i) {
    builder.emit(lanewise<U64, U64>([](U64 a, U64 n) { return a >> n; }),
                 builder.destination(to.items[i]),
                 {builder.source(from), builder.constant(i * part_bits)});
  }
  if (from.items.empty()) {
    return;
  }
  const Handler append = lanewise<U64, U64, U64>(
      [](U64 low, U64 high, U64 n) { return (low & ~(~U64{0} << n)) | high << n; });
  Slot packed = builder.source(from.items[0]);
  for (std::size_t i = 1; i < parts; ++i) {
    const Slot out = i + 1 == parts ? builder.destination(to) : builder.temporary();
    builder.emit(append, out,
                 {packed, builder.source(from.items[i]), builder.constant(i * part_bits)});
    packed = out;
  }
}

/// Shared addresses have to fit in 32 bits. Every other address is already generic.
void convert_address(Builder& builder, Opcode& opcode, const Operands& operands) {
  const bool is_from_generic = opcode.take("to");
  Handler run = copy_handler();
  if (opcode.take_space() == Space::kShared) {
    run = is_from_generic ? lanewise<U64>([](U64 a) { return a - kSharedBase; })
                          : lanewise<U32>([](U32 a) { return a + kSharedBase; });
  }
  builder.emit(run, builder.destination(operands.at(0)), {builder.source(operands.at(1))});
}

}  // namespace

bool decode_conversion(Builder& builder, Opcode& opcode, const Operands& operands) {
  if (!opcode.has_type()) {
    return false;
  }
  if (opcode.name() == "mov") {
    move(builder, opcode.type(), operands.at(0), operands.at(1));
  } else if (opcode.name() == "cvt" && opcode.type_count() == 2) {
    convert(builder, opcode, operands);
  } else if (opcode.name() == "cvta") {
    convert_address(builder, opcode, operands);
  } else {
    return false;
  }
  return true;
}

}  // namespace dexel::emulator
