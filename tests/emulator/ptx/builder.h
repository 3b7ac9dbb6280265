// The second stage: statements become instructions. The builder resolves names and collects the
// program; one file for each family of instructions chooses the handlers.
#pragma once

#include <functional>
#include <initializer_list>
#include <map>
#include <string>
#include <unordered_map>

#include "tests/emulator/machine/program.h"
#include "tests/emulator/ptx/syntax.h"

namespace dexel::emulator {

/// "ld.global.v2.f32". A decoder takes each modifier that it honours; one left over is an error.
class Opcode {
 public:
  explicit Opcode(std::string_view text);

  std::string_view name() const { return name_; }
  bool has_type() const { return !types_.empty(); }
  std::size_t type_count() const { return types_.size(); }
  Type type(std::size_t index = 0) const { return types_.at(index); }
  bool take(std::string_view modifier);
  /// Takes the first of these that is present and returns its place in the list, or -1.
  int take_one_of(std::initializer_list<std::string_view> modifiers);
  Space take_space();
  void drop_cache_hints();
  bool is_understood() const { return modifiers_.empty(); }

 private:
  std::string_view name_;
  std::vector<std::string_view> modifiers_;
  std::vector<Type> types_;
};

using Operands = std::vector<Operand>;

struct Symbol {
  Space space = Space::kRegister;
  bool is_predicate = false;
  std::uint64_t value = 0;  ///< An address, a slot (0 until first used) or a label's number
};

/// Returns the address of a module's global or constant variable.
using PlaceVariable = std::function<std::uint64_t(const Variable&)>;

class Builder {
 public:
  Builder(const Module& module, PlaceVariable place) : module_(module), place_(std::move(place)) {}

  Program program;

  void open_scope() { scopes_.emplace_back(); }
  void close_scope() { scopes_.pop_back(); }
  void bind(std::string_view name, Symbol symbol) { scopes_.back()[std::string(name)] = symbol; }
  void declare(const Variable& variable);
  void declare_kernel_parameter(const Variable& variable);
  Symbol& lookup(std::string_view name);

  /// The row that holds an operand's value, be it a register, a number or a variable's address.
  Slot source(const Operand& operand, Type type = {});
  /// The same for a value that is only stored.
  Slot stored(const Operand& operand, Type type);
  Slot destination(const Operand& operand);
  Slot predicate(const Operand& operand);
  Slot constant(std::uint64_t bits);
  Slot temporary();
  Slot temporary_predicate() { return static_cast<Slot>(2 * program.predicates++); }

  /// Sets the guard and the opcode of what is emitted next.
  void begin(Slot guard, std::string_view opcode);
  Instruction& emit(Handler run, Slot out = kDiscardedRow, std::initializer_list<Slot> in = {});
  /// Emits into a new row and returns it.
  Slot compute(Handler run, std::initializer_list<Slot> in);

 private:
  Symbol* find(std::string_view name);
  Symbol place_shared(const Variable& variable);
  Slot special_register(std::string_view name);

  const Module& module_;
  PlaceVariable place_;
  std::vector<std::unordered_map<std::string, Symbol>> scopes_{1};
  std::unordered_map<std::uint64_t, Slot> constants_;
  std::map<std::string_view, Symbol> shared_;
  Slot guard_ = kTrue;
  std::string_view opcode_;
};

// Each returns false if the instruction is not one of its own.
bool decode_integer(Builder& builder, Opcode& opcode, const Operands& operands);
bool decode_float(Builder& builder, Opcode& opcode, const Operands& operands);
bool decode_conversion(Builder& builder, Opcode& opcode, const Operands& operands);
bool decode_predicate(Builder& builder, Opcode& opcode, const Operands& operands);
bool decode_memory(Builder& builder, Opcode& opcode, const Operands& operands);
bool decode_collective(Builder& builder, Opcode& opcode, const Operands& operands);

/// The handler for a call of __assertfail, whose inputs are the addresses of its arguments.
void fail_assertion(Warp& warp, const Instruction& instruction, Mask lanes);

}  // namespace dexel::emulator
