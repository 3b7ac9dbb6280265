// Comparisons, selections and the logic of predicates, which are one bit a lane.
#include <algorithm>
#include <cmath>

#include "tests/emulator/instructions/lanewise.h"

namespace dexel::emulator {
namespace {

/// `literal` is all ones to negate the result.
template <class T, class Test>
Handler comparison(Test /*test*/) {
  return [](Warp& warp, const Instruction& instruction, Mask lanes) {
    const U64* const a = warp.rows[instruction.in[0]].data();
    const U64* const b = warp.rows[instruction.in[1]].data();
    U64 result = 0;
#pragma omp simd reduction(| : result)
    for (U64 lane = 0; lane < kWarpSize; ++lane) {
      result |= U64{Test{}(from_bits<T>(a[lane]), from_bits<T>(b[lane]))} << lane;
    }
    warp.set_predicate(instruction.out[0], static_cast<Mask>(result ^ to_bits(instruction.literal)),
                       lanes);
  };
}

template <class Logic>
Handler logic(Logic /*logic*/) {
  return [](Warp& warp, const Instruction& instruction, Mask lanes) {
    const Mask result =
        Logic{}(warp.predicate(instruction.in[0]), warp.predicate(instruction.in[1]));
    warp.set_predicate(instruction.out[0], result, lanes);
  };
}

Handler logic_handler(std::string_view name) {
  if (name == "and") {
    return logic([](Mask a, Mask b) { return a & b; });
  }
  if (name == "or") {
    return logic([](Mask a, Mask b) { return a | b; });
  }
  if (name == "xor") {
    return logic([](Mask a, Mask b) { return a ^ b; });
  }
  if (name == "not") {
    return logic([](Mask a, Mask /*b*/) { return ~a; });
  }
  if (name == "mov") {
    return logic([](Mask a, Mask /*b*/) { return a; });
  }
  return nullptr;
}

void select(Warp& warp, const Instruction& instruction, Mask lanes) {
  U64* const out = warp.rows[instruction.out[0]].data();
  const U64* const a = warp.rows[instruction.in[0]].data();
  const U64* const b = warp.rows[instruction.in[1]].data();
  const U64 takes_a = warp.predicate(instruction.in[2]) & lanes;
  const U64 takes_b = lanes & ~takes_a;
#pragma omp simd
  for (U64 lane = 0; lane < kWarpSize; ++lane) {
    const U64 of_a = -(takes_a >> lane & 1);
    const U64 of_b = -(takes_b >> lane & 1);
    out[lane] = (a[lane] & of_a) | (b[lane] & of_b) | (out[lane] & ~(of_a | of_b));
  }
}

enum class Test : U8 { kEqual, kLess, kAtMost, kDiffers, kUnordered };

struct Relation {
  std::string_view name;
  Test test;
  bool swaps;
  bool negates;
};

// A relation that holds for a NaN is the negation of one that does not.
constexpr std::array<Relation, 18> kRelations = {{
    {"eq", Test::kEqual, false, false},
    {"ne", Test::kDiffers, false, false},
    {"lt", Test::kLess, false, false},
    {"le", Test::kAtMost, false, false},
    {"gt", Test::kLess, true, false},
    {"ge", Test::kAtMost, true, false},
    {"lo", Test::kLess, false, false},
    {"ls", Test::kAtMost, false, false},
    {"hi", Test::kLess, true, false},
    {"hs", Test::kAtMost, true, false},
    {"equ", Test::kDiffers, false, true},
    {"neu", Test::kEqual, false, true},
    {"ltu", Test::kAtMost, true, true},
    {"leu", Test::kLess, true, true},
    {"gtu", Test::kAtMost, false, true},
    {"geu", Test::kLess, false, true},
    {"nan", Test::kUnordered, false, false},
    {"num", Test::kUnordered, false, true},
}};

template <class T>
Handler test_handler(Test test) {
  if (test == Test::kEqual) {
    return comparison<T>([](T a, T b) { return a == b; });
  }
  if (test == Test::kLess) {
    return comparison<T>([](T a, T b) { return a < b; });
  }
  if (test == Test::kAtMost) {
    return comparison<T>([](T a, T b) { return a <= b; });
  }
  if constexpr (std::is_floating_point_v<T>) {
    if (test == Test::kDiffers) {
      return comparison<T>([](T a, T b) { return std::islessgreater(a, b); });
    }
    return comparison<T>([](T a, T b) { return std::isunordered(a, b); });
  } else {
    return comparison<T>([](T a, T b) { return a != b; });
  }
}

/// Emits the comparison of setp and set, and its combination with a further predicate.
bool compare(Builder& builder, Opcode& opcode, const Operands& operands, Slot out,
             Slot complement) {
  const Type type = opcode.type(opcode.type_count() - 1);
  const auto* relation = std::find_if(kRelations.begin(), kRelations.end(),
                                      [&](const Relation& each) { return opcode.take(each.name); });
  if (relation == kRelations.end()) {
    return false;
  }
  Slot a = builder.source(operands.at(1), type);
  Slot b = builder.source(operands.at(2), type);
  if (opcode.take("ftz")) {
    a = builder.compute(flush_handler(type), {a});
    b = builder.compute(flush_handler(type), {b});
  }
  if (relation->swaps) {
    std::swap(a, b);
  }
  const bool is_plain = operands.size() == 3 && complement == kDiscardedPredicate;
  const Slot result = is_plain ? out : builder.temporary_predicate();
  const Handler run =
      with_number(type, [&]<class T>(T) { return test_handler<T>(relation->test); });
  builder.emit(run, result, {a, b}).literal = relation->negates ? -1 : 0;
  if (is_plain) {
    return true;
  }

  const int joiner = opcode.take_one_of({"or", "xor", "and"});
  const Handler join = logic_handler(joiner == 0 ? "or" : joiner == 1 ? "xor" : "and");
  const Slot other = operands.size() > 3 ? builder.predicate(operands[3]) : kTrue;
  builder.emit(join, complement, {result ^ 1, other});
  builder.emit(join, out, {result, other});
  return true;
}

bool test_class(Builder& builder, Opcode& opcode, const Operands& operands) {
  const int kind = opcode.take_one_of({"finite", "infinite", "number", "notanumber"});
  const Handler run = with_float(opcode.type(), [&]<class T>(T) {
    if (kind == 0) {
      return comparison<T>([](T a, T /*b*/) { return std::isfinite(a); });
    }
    if (kind == 1) {
      return comparison<T>([](T a, T /*b*/) { return std::isinf(a); });
    }
    return comparison<T>([](T a, T /*b*/) { return std::isnan(a); });
  });
  builder
      .emit(run, builder.predicate(operands.at(0)), {builder.source(operands.at(1), opcode.type())})
      .literal = kind == 2 ? -1 : 0;
  return kind >= 0;
}

}  // namespace

bool decode_predicate(Builder& builder, Opcode& opcode, const Operands& operands) {
  if (!opcode.has_type() || operands.size() < 2) {
    return false;
  }
  const std::string_view name = opcode.name();
  const Type type = opcode.type();
  const Operand& out = operands[0];
  if (name == "testp") {
    return test_class(builder, opcode, operands);
  }
  if (name == "setp") {
    if (out.items.empty()) {
      return compare(builder, opcode, operands, builder.predicate(out), kDiscardedPredicate);
    }
    return compare(builder, opcode, operands, builder.predicate(out.items[0]),
                   builder.predicate(out.items.at(1)));
  }
  if (name == "set") {
    const Slot holds = builder.temporary_predicate();
    if (!compare(builder, opcode, operands, holds, kDiscardedPredicate)) {
      return false;
    }
    const Slot yes = builder.constant(type.kind == 'f' ? to_bits(1.0F) : ~U64{0});
    builder.emit(select, builder.destination(out), {yes, builder.constant(0), holds});
    return true;
  }
  if (name == "selp") {
    builder.emit(select, builder.destination(out),
                 {builder.source(operands[1], type), builder.source(operands.at(2), type),
                  builder.predicate(operands.at(3))});
    return true;
  }
  const Handler run = type.kind == 'p' ? logic_handler(name) : nullptr;
  if (run == nullptr) {
    return false;
  }
  builder.emit(run, builder.predicate(out),
               {builder.predicate(operands[1]), builder.predicate(operands.back())});
  return true;
}

}  // namespace dexel::emulator
