// Integer arithmetic and operations on bits.
#include <algorithm>

#include "tests/emulator/instructions/lanewise.h"

namespace dexel::emulator {
namespace {

__extension__ using S128 = __int128;
__extension__ using U128 = unsigned __int128;

template <class T>
constexpr U32 kBits = 8 * sizeof(T);

constexpr U64 low_bits(U32 count) {
  return count >= 64 ? ~U64{0} : (U64{1} << count) - 1;
}

template <class T>
U64 high_product(T a, T b) {
  if constexpr (sizeof(T) == 8) {
    using Wide = std::conditional_t<std::is_signed_v<T>, S128, U128>;
    return static_cast<U64>(Wide{a} * b >> 64);
  } else {
    return to_bits(a) * to_bits(b) >> kBits<T>;
  }
}

// Division by zero gives an unspecified value on a GPU, where the host would trap.
template <class T>
U64 quotient(T a, T b) {
  if (b == 0) {
    return ~U64{0};
  }
  return std::is_signed_v<T> && b == T(-1) ? -to_bits(a) : to_bits(a / b);
}

template <class T>
U64 shift_right(T a, U32 count) {
  if constexpr (std::is_signed_v<T>) {
    return to_bits(a >> std::min(count, kBits<T> - 1));
  }
  return count >= kBits<T> ? 0 : to_bits(a >> count);
}

template <class T>
U64 extract_field(T a, U8 start, U8 length) {
  if (length == 0) {
    return 0;
  }
  const U64 field = shift_right(a, start) & low_bits(length);
  const bool is_negative = std::is_signed_v<T> && (shift_right(a, start + length - 1U) & 1) != 0;
  return is_negative ? field | ~low_bits(length) : field;
}

U64 insert_field(U64 field, U64 into, U8 start, U8 length) {
  if (start >= 64) {
    return into;
  }
  const U64 place = low_bits(length) << start;
  return (into & ~place) | (field << start & place);
}

template <class T>
U64 reverse_bits(T a) {
  U64 reversed = 0;
  for (U32 i = 0; i < kBits<T>; ++i) {
    reversed = reversed << 1 | (to_bits(a) >> i & 1);
  }
  return reversed;
}

/// The place of the highest bit that differs from the sign, or -1.
template <class T>
U32 highest_bit(T a) {
  const U64 bits = std::cmp_less(a, 0) ? ~to_bits(a) : to_bits(a);
  return static_cast<U32>(63 - std::countl_zero(bits));
}

U32 permute_bytes(U32 a, U32 b, U32 selectors) {
  U32 result = 0;
  for (U32 i = 0; i < 4; ++i) {
    const U32 selector = selectors >> (4 * i);
    const auto byte = static_cast<U32>((U64{b} << 32 | a) >> (8 * (selector & 7)) & 0xFF);
    result |= ((selector & 8) != 0 ? (byte >> 7) * 0xFF : byte) << (8 * i);
  }
  return result;
}

U32 look_up_bits(U32 a, U32 b, U32 c, U32 table) {
  U32 result = 0;
  for (U32 row = 0; row < 8; ++row) {
    const U32 matches =
        ((row & 4) != 0 ? a : ~a) & ((row & 2) != 0 ? b : ~b) & ((row & 1) != 0 ? c : ~c);
    if ((table >> row & 1) != 0) {
      result |= matches;
    }
  }
  return result;
}

/// The place of the `offset`-th set bit of `mask`, counting from `base` up, or down if negative.
U32 find_nth_bit(U32 mask, U32 base, S32 offset) {
  if (offset == 0) {
    return base < 32 && (mask >> base & 1) != 0 ? base : ~0U;
  }
  const S32 step = offset > 0 ? 1 : -1;
  for (U32 place = base; place < 32; place += static_cast<U32>(step)) {
    if ((mask >> place & 1) != 0) {
      offset -= step;
    }
    if (offset == 0) {
      return place;
    }
  }
  return ~0U;
}

Handler funnel_shift(Opcode& opcode) {
  const bool is_left = opcode.take_one_of({"l", "r"}) == 0;
  if (opcode.take_one_of({"wrap", "clamp"}) == 0) {
    return is_left ? lanewise<U32, U64, U32>(
                         [](U32 a, U64 b, U32 n) { return (b << 32 | a) << n % 32 >> 32; })
                   : lanewise<U32, U64, U32>(
                         [](U32 a, U64 b, U32 n) { return (b << 32 | a) >> n % 32; });
  }
  return is_left ? lanewise<U32, U64, U32>(
                       [](U32 a, U64 b, U32 n) { return (b << 32 | a) << std::min(n, 32U) >> 32; })
                 : lanewise<U32, U64, U32>(
                       [](U32 a, U64 b, U32 n) { return (b << 32 | a) >> std::min(n, 32U); });
}

/// Operations whose low bits do not depend on the width.
Handler wrapping_handler(std::string_view name) {
  if (name == "add") {
    return lanewise<U64, U64>([](U64 a, U64 b) { return a + b; });
  }
  if (name == "sub") {
    return lanewise<U64, U64>([](U64 a, U64 b) { return a - b; });
  }
  if (name == "and") {
    return lanewise<U64, U64>([](U64 a, U64 b) { return a & b; });
  }
  if (name == "or") {
    return lanewise<U64, U64>([](U64 a, U64 b) { return a | b; });
  }
  if (name == "xor") {
    return lanewise<U64, U64>([](U64 a, U64 b) { return a ^ b; });
  }
  if (name == "not") {
    return lanewise<U64>([](U64 a) { return ~a; });
  }
  if (name == "neg") {
    return lanewise<U64>([](U64 a) { return -a; });
  }
  if (name == "shl") {
    return lanewise<U64, U32>([](U64 a, U64 n) { return n < 64 ? a << n : 0; });
  }
  if (name == "bfi") {
    return lanewise<U64, U64, U8, U8>([](auto... in) { return insert_field(in...); });
  }
  if (name == "prmt") {
    return lanewise<U32, U32, U32>([](auto... in) { return permute_bytes(in...); });
  }
  if (name == "lop3") {
    return lanewise<U32, U32, U32, U32>([](auto... in) { return look_up_bits(in...); });
  }
  if (name == "fns") {
    return lanewise<U32, U32, S32>([](auto... in) { return find_nth_bit(in...); });
  }
  return nullptr;
}

template <class T>
Handler typed_handler(Opcode& opcode) {
  using Unsigned = std::make_unsigned_t<T>;
  const std::string_view name = opcode.name();
  if (name == "min") {
    return lanewise<T, T>([](T a, T b) { return a < b ? a : b; });
  }
  if (name == "max") {
    return lanewise<T, T>([](T a, T b) { return a < b ? b : a; });
  }
  if (name == "abs") {
    return lanewise<T>([](T a) { return std::cmp_less(a, 0) ? -to_bits(a) : to_bits(a); });
  }
  if (name == "div") {
    return lanewise<T, T>([](T a, T b) { return quotient(a, b); });
  }
  if (name == "rem") {
    return lanewise<T, T>([](T a, T b) { return to_bits(a) - quotient(a, b) * to_bits(b); });
  }
  if (name == "shr") {
    return lanewise<T, U32>([](T a, U32 n) { return shift_right(a, n); });
  }
  if (name == "sad") {
    return lanewise<T, T, U64>(
        [](T a, T b, U64 c) { return c + to_bits(std::max(a, b)) - to_bits(std::min(a, b)); });
  }
  if constexpr (sizeof(T) >= 4) {
    if (name == "bfe") {
      return lanewise<T, U8, U8>([](auto... in) { return extract_field(in...); });
    }
    if (name == "popc") {
      return lanewise<Unsigned>([](Unsigned a) { return std::popcount(a); });
    }
    if (name == "clz") {
      return lanewise<Unsigned>([](Unsigned a) { return std::countl_zero(a); });
    }
    if (name == "brev") {
      return lanewise<Unsigned>([](Unsigned a) { return reverse_bits(a); });
    }
    if (name == "bfind" && opcode.take("shiftamt")) {
      return lanewise<T>(
          [](T a) { return highest_bit(a) == ~0U ? ~0U : kBits<T> - 1 - highest_bit(a); });
    }
    if (name == "bfind") {
      return lanewise<T>([](T a) { return highest_bit(a); });
    }
  }
  return nullptr;
}

Handler product_handler(Opcode& opcode) {
  const bool is_24_bits = opcode.name().ends_with("24");
  if (opcode.take("lo")) {
    if (!is_24_bits) {
      return lanewise<U64, U64>([](U64 a, U64 b) { return a * b; });
    }
    return with_integer(opcode.type(), []<class T>(T) {
      return lanewise<T, T>(
          [](T a, T b) { return extract_field(a, 0, 24) * extract_field(b, 0, 24); });
    });
  }
  if (is_24_bits) {
    return nullptr;
  }
  const bool is_wide = opcode.take_one_of({"wide", "hi"}) == 0;
  return with_integer(opcode.type(), [&]<class T>(T) {
    return is_wide ? lanewise<T, T>([](T a, T b) { return to_bits(a) * to_bits(b); })
                   : lanewise<T, T>([](T a, T b) { return high_product(a, b); });
  });
}

/// in = {a, b, carry in}, out = {result, carry out}. A subtraction adds the complement, so its
/// flag means "no borrow". The PTX manual says otherwise, but nvcc's 128-bit division relies on it.
template <class T, bool kSubtracts>
void add_with_carry(Warp& warp, const Instruction& instruction, Mask lanes) {
  for_each_lane(lanes, [&](unsigned lane) {
    const auto in = [&](std::size_t i) {
      return U128{from_bits<T>(warp.rows[instruction.in[i]][lane])};
    };
    const U128 result = in(0) + (kSubtracts ? static_cast<T>(~in(1)) : in(1)) + in(2);
    warp.rows[instruction.out[0]][lane] = static_cast<T>(result);
    warp.rows[instruction.out[1]][lane] = static_cast<U64>(result >> kBits<T>) & 1;
  });
}

/// Emits the sum that ends add, sub, mad, addc, subc and madc.
void emit_sum(Builder& builder, Opcode& opcode, Slot out, Slot a, Slot b) {
  const bool subtracts = opcode.name().starts_with("sub");
  const bool reads_carry = opcode.name().ends_with('c');
  const bool writes_carry = opcode.take("cc");
  if (!reads_carry && !writes_carry) {
    builder.emit(wrapping_handler(subtracts ? "sub" : "add"), out, {a, b});
    return;
  }
  const Handler run = opcode.type().bits == 64
                          ? (subtracts ? add_with_carry<U64, true> : add_with_carry<U64, false>)
                          : (subtracts ? add_with_carry<U32, true> : add_with_carry<U32, false>);
  const Slot carry = reads_carry ? kCarryRow : builder.constant(subtracts ? 1 : 0);
  builder.emit(run, out, {a, b, carry}).out[1] = writes_carry ? kCarryRow : kDiscardedRow;
}

Handler handler_for(Opcode& opcode) {
  if (opcode.name().starts_with("mul")) {
    return product_handler(opcode);
  }
  if (opcode.name() == "shf") {
    return funnel_shift(opcode);
  }
  if (const Handler run = wrapping_handler(opcode.name())) {
    return run;
  }
  return with_integer(opcode.type(), [&]<class T>(T) { return typed_handler<T>(opcode); });
}

}  // namespace

bool decode_integer(Builder& builder, Opcode& opcode, const Operands& operands) {
  if (!opcode.has_type() || opcode.type().kind == 'f') {
    return false;
  }
  const auto in = [&](std::size_t i) { return builder.source(operands.at(i)); };
  const std::string_view name = opcode.name();
  if (name.starts_with("add") || name.starts_with("sub")) {
    emit_sum(builder, opcode, builder.destination(operands.at(0)), in(1), in(2));
    return true;
  }
  const bool is_multiply_add = name.starts_with("mad");
  const Handler run = is_multiply_add ? product_handler(opcode) : handler_for(opcode);
  if (run == nullptr) {
    return false;
  }
  const Slot out = builder.destination(operands.at(0));
  if (is_multiply_add) {
    emit_sum(builder, opcode, out, builder.compute(run, {in(1), in(2)}), in(3));
    return true;
  }
  Instruction& instruction = builder.emit(run, out);
  for (std::size_t i = 1; i < operands.size(); ++i) {
    instruction.in.at(i - 1) = in(i);
  }
  return true;
}

}  // namespace dexel::emulator
