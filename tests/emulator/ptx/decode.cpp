// Scopes, labels, branches and calls. Every call is inlined, so a warp needs no stack.
#include "tests/emulator/ptx/decode.h"

#include <algorithm>
#include <span>

#include "tests/emulator/fault.h"
#include "tests/emulator/ptx/ranking.h"

namespace dexel::emulator {
namespace {

using Kind = Statement::Kind;
using Label = std::uint32_t;

void trap(Warp& /*warp*/, const Instruction& /*instruction*/, Mask /*lanes*/) {
  throw Fault("the kernel trapped");
}

class Decoder {
 public:
  Decoder(const Module& module, const PlaceVariable& place)
      : module_(module), builder_(module, place) {}

  Program decode(std::string_view name) {
    const Function& kernel = function(name);
    builder_.program.max_threads = kernel.max_threads;
    for (const Variable& parameter : kernel.parameters) {
      builder_.declare_kernel_parameter(parameter);
    }
    decode_body(kernel);
    builder_.emit(nullptr).control = Control::kExit;
    for (Instruction& instruction : builder_.program.code) {
      if (instruction.control != Control::kBranch) {
        continue;
      }
      instruction.taken.index = labels_[instruction.taken.index];
      instruction.not_taken.index = labels_[instruction.not_taken.index];
    }
    rank_instructions(builder_.program.code);
    return std::move(builder_.program);
  }

 private:
  struct Call {
    const Function* function;
    Label end;
  };

  const Function& function(std::string_view name) const {
    const auto entry = module_.functions.find(name);
    if (entry == module_.functions.end() || entry->second.body.empty()) {
      throw Fault("the emulator cannot call '" + std::string(name) + "': it has no PTX body");
    }
    return entry->second;
  }

  Label new_label() {
    labels_.push_back(0);
    return static_cast<Label>(labels_.size() - 1);
  }

  void mark(Label label) {
    labels_[label] = static_cast<std::uint32_t>(builder_.program.code.size());
  }

  /// Branches to `target` if `guard` holds, and otherwise goes on in a new basic block.
  void branch(Slot guard, Label target) {
    const Label next = guard == kTrue ? target : new_label();
    builder_.begin(guard, "bra");
    Instruction& instruction = builder_.emit(nullptr);
    instruction.control = Control::kBranch;
    instruction.taken.index = target;
    instruction.not_taken.index = next;
    if (next != target) {
      mark(next);
    }
  }

  void place(Label label) {
    branch(kTrue, label);
    mark(label);
  }

  /// A branch may name a label further on, so a scope's labels are bound as it opens.
  void open_scope(std::span<const Statement> rest) {
    builder_.open_scope();
    int depth = 0;
    for (const Statement& statement : rest) {
      if (statement.kind == Kind::kOpenScope) {
        ++depth;
      }
      if (statement.kind == Kind::kCloseScope && --depth == 0) {
        return;
      }
      if (statement.kind == Kind::kLabel && depth == 1) {
        builder_.bind(statement.name, {Space::kGeneric, false, new_label()});
      }
    }
  }

  Label label(std::string_view name) { return static_cast<Label>(builder_.lookup(name).value); }

  void decode_body(const Function& function) {
    if (std::any_of(calls_.begin(), calls_.end(),
                    [&](Call call) { return call.function == &function; })) {
      throw Fault("the emulator does not run recursive functions");
    }
    calls_.push_back({&function, new_label()});
    const std::vector<Statement> statements = parse_body(function.body);
    for (std::size_t i = 0; i < statements.size(); ++i) {
      const Statement& statement = statements[i];
      if (statement.kind == Kind::kOpenScope) {
        open_scope(std::span(statements).subspan(i));
      }
      if (statement.kind == Kind::kCloseScope) {
        builder_.close_scope();
      }
      if (statement.kind == Kind::kVariable) {
        builder_.declare(statement.variable);
      }
      if (statement.kind == Kind::kLabel) {
        place(label(statement.name));
      }
      if (statement.kind == Kind::kInstruction) {
        decode_instruction(statement);
      }
    }
    place(calls_.back().end);
    calls_.pop_back();
  }

  void decode_call(const Operands& operands) {
    const bool has_results = operands.at(0).text.empty();
    const std::size_t callee = has_results ? 1 : 0;
    const Operands arguments =
        callee + 1 < operands.size() ? operands[callee + 1].items : Operands{};
    if (operands.at(callee).text == "__assertfail") {
      builder_.emit(fail_assertion, kDiscardedRow,
                    {builder_.source(arguments.at(0)), builder_.source(arguments.at(1)),
                     builder_.source(arguments.at(2))});
      return;
    }
    const Function& called = function(operands[callee].text);
    builder_.open_scope();
    for (std::size_t i = 0; i < called.results.size(); ++i) {
      builder_.bind(called.results[i].name, builder_.lookup(operands[0].items.at(i).text));
    }
    for (std::size_t i = 0; i < called.parameters.size(); ++i) {
      builder_.bind(called.parameters[i].name, builder_.lookup(arguments.at(i).text));
    }
    decode_body(called);
    builder_.close_scope();
  }

  void decode_instruction(const Statement& statement) {
    Opcode opcode(statement.name);
    const std::string_view name = opcode.name();
    const Slot guard = statement.guard.text.empty() ? kTrue : builder_.predicate(statement.guard);
    if (name == "bra") {
      branch(guard, label(statement.operands.at(0).text));
    } else if (name == "ret") {
      branch(guard, calls_.back().end);
    } else if (guard != kTrue && (name == "call" || name == "exit" || name.starts_with("bar"))) {
      const Label skip = new_label();
      branch(guard ^ 1, skip);
      decode_operation(statement, opcode, kTrue);
      place(skip);
    } else {
      decode_operation(statement, opcode, guard);
    }
  }

  void decode_operation(const Statement& statement, Opcode& opcode, Slot guard) {
    builder_.begin(guard, statement.name);
    if (opcode.name() == "call") {
      decode_call(statement.operands);
    } else if (opcode.name() == "exit") {
      builder_.emit(nullptr).control = Control::kExit;
    } else if (opcode.name() == "trap") {
      builder_.emit(trap);
    } else {
      for (const auto family : {decode_memory, decode_collective, decode_predicate,
                                decode_conversion, decode_float, decode_integer}) {
        if (!family(builder_, opcode, statement.operands)) {
          continue;
        }
        if (opcode.is_understood()) {
          return;
        }
        break;
      }
      throw Fault("unknown PTX instruction '" + std::string(statement.name) + "'");
    }
  }

  const Module& module_;
  Builder builder_;
  std::vector<std::uint32_t> labels_;
  std::vector<Call> calls_;
};

}  // namespace

Program decode_kernel(const Module& module, std::string_view name, const PlaceVariable& place) {
  return Decoder(module, place).decode(name);
}

}  // namespace dexel::emulator
