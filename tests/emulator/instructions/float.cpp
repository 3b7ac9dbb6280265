// Floating-point arithmetic. The IEEE operations give a GPU's bits. The approximate ones, on which
// CUDA's maths library builds, use the host's functions, which are within the error PTX allows.
#include <cmath>
#include <limits>

#include "tests/emulator/instructions/lanewise.h"

namespace dexel::emulator {
namespace {

void run_with_rounding(Warp& warp, const Instruction& instruction, Mask lanes) {
  std::fesetround(static_cast<int>(instruction.literal));
  instruction.inner(warp, instruction, lanes);
  std::fesetround(FE_TONEAREST);
}

// PTX ignores one NaN, and puts -0 below +0.
template <class T>
T minimum(T a, T b) {
  if (a == b) {
    return from_bits<T>(to_bits(a) | to_bits(b));
  }
  return a < b || std::isnan(b) ? a : b;
}

template <class T>
Handler float_handler(std::string_view name) {
  if (name == "add") {
    return lanewise<T, T>([](T a, T b) { return a + b; });
  }
  if (name == "sub") {
    return lanewise<T, T>([](T a, T b) { return a - b; });
  }
  if (name == "mul") {
    return lanewise<T, T>([](T a, T b) { return a * b; });
  }
  if (name == "div") {
    return lanewise<T, T>([](T a, T b) { return a / b; });
  }
  if (name == "fma" || name == "mad") {
    return lanewise<T, T, T>([](T a, T b, T c) { return std::fma(a, b, c); });
  }
  if (name == "min") {
    return lanewise<T, T>([](T a, T b) { return minimum(a, b); });
  }
  if (name == "max") {
    return lanewise<T, T>([](T a, T b) { return -minimum(-a, -b); });
  }
  if (name == "copysign") {
    return lanewise<T, T>([](T a, T b) { return std::copysign(b, a); });
  }
  if (name == "neg") {
    return lanewise<T>([](T a) { return -a; });
  }
  if (name == "abs") {
    return lanewise<T>([](T a) { return std::abs(a); });
  }
  if (name == "rcp") {
    return lanewise<T>([](T a) { return 1 / a; });
  }
  if (name == "sqrt") {
    return lanewise<T>([](T a) { return std::sqrt(a); });
  }
  if (name == "rsqrt") {
    return lanewise<T>([](T a) { return static_cast<T>(1 / std::sqrt(double{a})); });
  }
  if (name == "ex2") {
    return lanewise<T>([](T a) { return std::exp2(a); });
  }
  if (name == "lg2") {
    return lanewise<T>([](T a) { return std::log2(a); });
  }
  if (name == "sin") {
    return lanewise<T>([](T a) { return std::sin(a); });
  }
  if (name == "cos") {
    return lanewise<T>([](T a) { return std::cos(a); });
  }
  if (name == "tanh") {
    return lanewise<T>([](T a) { return std::tanh(a); });
  }
  return nullptr;
}

}  // namespace

void apply_rounding(Opcode& opcode, Instruction& instruction) {
  constexpr std::array kModes = {FE_TONEAREST, FE_TOWARDZERO, FE_DOWNWARD, FE_UPWARD};
  const int mode = opcode.take_one_of({"rn", "rz", "rm", "rp"});
  if (mode <= 0) {
    return;
  }
  instruction.literal = kModes.at(static_cast<std::size_t>(mode));
  instruction.inner = std::exchange(instruction.run, run_with_rounding);
}

Handler flush_handler(Type type) {
  return with_float(type, []<class T>(T) {
    return lanewise<T>([](T a) {
      return std::abs(a) < std::numeric_limits<T>::min() ? std::copysign(T{0}, a) : a;
    });
  });
}

Handler saturate_handler(Type type) {
  return with_float(type, []<class T>(T) {
    return lanewise<T>([](T a) { return a > 0 ? std::min(a, T{1}) : T{0}; });
  });
}

bool decode_float(Builder& builder, Opcode& opcode, const Operands& operands) {
  if (!opcode.has_type() || opcode.type().kind != 'f') {
    return false;
  }
  const Type type = opcode.type();
  const Handler run = with_float(type, [&]<class T>(T) { return float_handler<T>(opcode.name()); });
  if (run == nullptr) {
    return false;
  }
  opcode.take_one_of({"approx", "full"});
  const bool flushes = opcode.take("ftz");
  std::array<Slot, 3> in{};
  for (std::size_t i = 1; i < operands.size(); ++i) {
    const Slot value = builder.source(operands[i], type);
    in.at(i - 1) = flushes ? builder.compute(flush_handler(type), {value}) : value;
  }
  const Slot out = builder.destination(operands.at(0));
  apply_rounding(opcode, builder.emit(run, out, {in[0], in[1], in[2]}));
  if (flushes) {
    builder.emit(flush_handler(type), out, {out});
  }
  if (opcode.take("sat")) {
    builder.emit(saturate_handler(type), out, {out});
  }
  return true;
}

}  // namespace dexel::emulator
