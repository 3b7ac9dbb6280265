#include "tests/emulator/ptx/builder.h"

#include <algorithm>

#include "tests/emulator/fault.h"
#include "tests/emulator/machine/memory.h"

namespace dexel::emulator {
namespace {

std::size_t round_up(std::size_t value, std::size_t step) {
  return (value + step - 1) / step * step;
}

/// The special registers that depend on the lane alone.
std::optional<std::uint64_t> lane_constant(std::string_view name, unsigned lane) {
  const Mask own = Mask{1} << lane;
  if (name == "%laneid") {
    return lane;
  }
  if (name == "%lanemask_eq") {
    return own;
  }
  if (name == "%lanemask_lt") {
    return own - 1;
  }
  if (name == "%lanemask_le") {
    return own | (own - 1);
  }
  if (name == "%lanemask_gt") {
    return ~(own | (own - 1));
  }
  if (name == "%lanemask_ge") {
    return ~(own - 1);
  }
  if (name == "WARP_SZ") {
    return kWarpSize;
  }
  return {};
}

}  // namespace

Opcode::Opcode(std::string_view text) : name_(text.substr(0, text.find('.'))) {
  for (text.remove_prefix(name_.size()); !text.empty();) {
    const std::string_view word = text.substr(1, text.find('.', 1) - 1);
    text.remove_prefix(word.size() + 1);
    if (const auto type = parse_type(word)) {
      types_.push_back(*type);
    } else {
      modifiers_.push_back(word);
    }
  }
}

bool Opcode::take(std::string_view modifier) {
  return std::erase(modifiers_, modifier) > 0;
}

int Opcode::take_one_of(std::initializer_list<std::string_view> modifiers) {
  int index = 0;
  for (const std::string_view modifier : modifiers) {
    if (take(modifier)) {
      return index;
    }
    ++index;
  }
  return -1;
}

Space Opcode::take_space() {
  for (const std::string_view modifier : modifiers_) {
    if (const auto space = parse_space(modifier)) {
      take(modifier);
      return *space;
    }
  }
  return Space::kGeneric;
}

void Opcode::drop_cache_hints() {
  take("nc");
  take_one_of({"ca", "cg", "cs", "lu", "cv", "wb", "wt"});
  std::erase_if(modifiers_,
                [](auto word) { return word.starts_with("L1::") || word.starts_with("L2::"); });
}

void Builder::declare(const Variable& variable) {
  if (variable.space == Space::kRegister) {
    const Symbol symbol{Space::kRegister, variable.type.kind == 'p'};
    if (variable.range == 0) {
      bind(variable.name, symbol);
    }
    for (int i = 0; i < variable.range; ++i) {
      bind(std::string(variable.name) + std::to_string(i), symbol);
    }
  } else if (variable.space == Space::kShared) {
    bind(variable.name, place_shared(variable));
  } else if (variable.space == Space::kGlobal) {
    bind(variable.name, {Space::kGlobal, false, place_(variable)});
  } else {
    // The arguments of a call live in the thread's frame, as its local arrays do.
    const std::size_t offset = round_up(program.local_bytes, variable.alignment);
    program.local_bytes = offset + variable.bytes;
    bind(variable.name, {Space::kLocal, false, kLocalBase + offset});
  }
}

void Builder::declare_kernel_parameter(const Variable& variable) {
  const std::size_t offset = round_up(program.parameter_bytes, variable.alignment);
  program.parameters.push_back({offset, variable.bytes});
  program.parameter_bytes = offset + variable.bytes;
  bind(variable.name, {Space::kParam, false, kParameterBase + offset});
}

Symbol Builder::place_shared(const Variable& variable) {
  if (variable.bytes == 0) {
    return {Space::kShared, false, kSharedStride};
  }
  // A function that is inlined twice still has one copy of its shared variables.
  const auto [entry, is_new] = shared_.try_emplace(variable.name);
  if (is_new) {
    program.shared_bytes.push_back(variable.bytes);
    entry->second = {Space::kShared, false, program.shared_bytes.size() * kSharedStride};
  }
  return entry->second;
}

Symbol* Builder::find(std::string_view name) {
  const std::string key(name);
  for (auto scope = scopes_.rbegin(); scope != scopes_.rend(); ++scope) {
    if (const auto entry = scope->find(key); entry != scope->end()) {
      return &entry->second;
    }
  }
  const auto variable = module_.variables.find(name);
  if (variable == module_.variables.end()) {
    return nullptr;
  }
  declare(variable->second);
  return &scopes_.back()[key];
}

Symbol& Builder::lookup(std::string_view name) {
  Symbol* symbol = find(name);
  if (symbol == nullptr) {
    throw Fault("the emulator does not know the PTX name '" + std::string(name) + "'");
  }
  return *symbol;
}

Slot Builder::special_register(std::string_view name) {
  constexpr std::array<std::string_view, 14> kNames = {
      "%tid.x",    "%tid.y",    "%tid.z",   "%ntid.x",           "%ntid.y",
      "%ntid.z",   "%ctaid.x",  "%ctaid.y", "%ctaid.z",          "%nctaid.x",
      "%nctaid.y", "%nctaid.z", "%warpid",  "%dynamic_smem_size"};
  const auto* known = std::find(kNames.begin(), kNames.end(), name);
  if (known == kNames.end() && !lane_constant(name, 0)) {
    return kDiscardedRow;
  }
  const Slot slot = temporary();
  if (known != kNames.end()) {
    program.specials.emplace_back(slot, static_cast<Special>(known - kNames.begin()));
  }
  for (unsigned lane = 0; lane < kWarpSize; ++lane) {
    program.rows[slot][lane] = lane_constant(name, lane).value_or(0);
  }
  scopes_.front()[std::string(name)] = {Space::kRegister, false, slot};
  return slot;
}

Slot Builder::stored(const Operand& operand, Type type) {
  if (operand.is_number()) {
    return constant(operand.bits(type));
  }
  if (find(operand.text) == nullptr) {
    if (const Slot slot = special_register(operand.text); slot != kDiscardedRow) {
      return slot;
    }
  }
  const Symbol& symbol = lookup(operand.text);
  if (symbol.space == Space::kRegister) {
    return destination(operand);
  }
  return constant(symbol.value + static_cast<std::uint64_t>(operand.offset));
}

Slot Builder::source(const Operand& operand, Type type) {
  const Slot slot = stored(operand, type);
  program.is_computed_on[slot] = true;
  return slot;
}

Slot Builder::destination(const Operand& operand) {
  if (operand.text == "_") {
    return kDiscardedRow;
  }
  Symbol& symbol = lookup(operand.text);
  if (symbol.value == 0) {
    symbol.value = symbol.is_predicate ? temporary_predicate() : temporary();
  }
  return static_cast<Slot>(symbol.value);
}

Slot Builder::predicate(const Operand& operand) {
  if (operand.text == "_") {
    return kDiscardedPredicate;
  }
  if (operand.is_number()) {
    return operand.bits({}) != 0 ? kTrue : kFalse;
  }
  return destination(operand) + (operand.negated ? 1 : 0);
}

Slot Builder::constant(std::uint64_t bits) {
  const auto [entry, is_new] = constants_.try_emplace(bits);
  if (is_new) {
    entry->second = temporary();
    program.rows.back().fill(bits);
  }
  return entry->second;
}

Slot Builder::temporary() {
  program.rows.emplace_back();
  program.is_computed_on.push_back(false);
  return static_cast<Slot>(program.rows.size() - 1);
}

void Builder::begin(Slot guard, std::string_view opcode) {
  guard_ = guard;
  opcode_ = opcode;
}

Instruction& Builder::emit(Handler run, Slot out, std::initializer_list<Slot> in) {
  Instruction& instruction = program.code.emplace_back();
  instruction.run = run;
  instruction.guard = guard_;
  instruction.opcode = opcode_;
  instruction.out[0] = out;
  std::copy(in.begin(), in.end(), instruction.in.begin());
  return instruction;
}

Slot Builder::compute(Handler run, std::initializer_list<Slot> in) {
  return emit(run, temporary(), in).out[0];
}

}  // namespace dexel::emulator
