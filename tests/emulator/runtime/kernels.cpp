#include "tests/emulator/runtime/kernels.h"

#include <cxxabi.h>
#include <fatbinary_section.h>

#include <cstring>

#include "tests/emulator/fault.h"
#include "tests/emulator/ptx/decode.h"

namespace dexel::emulator {
namespace {

struct ImageHeader {
  std::uint16_t kind;
  std::uint16_t version;
  std::uint32_t header_bytes;
  std::uint64_t payload_bytes;
};

struct FatHeader {
  std::uint32_t magic;
  std::uint16_t version;
  std::uint16_t header_bytes;
  std::uint64_t payload_bytes;
};

template <class T>
T read_header(const char* bytes) {
  T header;
  std::memcpy(&header, bytes, sizeof(T));
  return header;
}

std::string_view find_ptx(const void* wrapper) {
  constexpr std::uint16_t kPtx = 1;
  const auto* at =
      reinterpret_cast<const char*>(static_cast<const __fatBinC_Wrapper_t*>(wrapper)->data);
  const auto fat = read_header<FatHeader>(at);
  at += fat.header_bytes;
  for (const char* const end = at + fat.payload_bytes; at < end;) {
    const auto image = read_header<ImageHeader>(at);
    at += image.header_bytes;
    const std::string_view text(at, strnlen(at, image.payload_bytes));
    if (image.kind == kPtx && text.find("\n.address_size 64\n") != std::string_view::npos) {
      return text;
    }
    at += image.payload_bytes;
  }
  throw Fault(
      "the program holds no plain PTX: compile for a virtual architecture with --no-compress");
}

}  // namespace

const Module& FatBinary::module() {
  if (!module_) {
    module_ = parse_module(find_ptx(wrapper_));
  }
  return *module_;
}

Program FatBinary::decode(std::string_view kernel, GlobalMemory& memory) {
  return decode_kernel(module(), kernel,
                       [&](const Variable& variable) { return place(variable, memory); });
}

std::uint64_t FatBinary::place(const Variable& variable, GlobalMemory& memory) {
  if (const auto known = addresses_.find(variable.name); known != addresses_.end()) {
    return known->second;
  }
  Region& region = memory.reserve(variable.bytes);
  region.open();
  region.mark_initialized();
  addresses_[variable.name] = region.base();
  std::uint64_t address = region.base();
  for (const Operand& value : variable.initializer) {
    const std::uint64_t bits =
        value.is_number()
            ? value.bits(variable.type)
            : place(module().variables.at(value.text), memory) + to_bits(value.offset);
    std::memcpy(region.data(address), &bits, variable.type.bytes());
    address += variable.type.bytes();
  }
  return region.base();
}

Kernel::Kernel(FatBinary& binary, const char* symbol) : binary_(binary), symbol_(symbol) {}

std::string Kernel::name() const {
  char* demangled = abi::__cxa_demangle(symbol_, nullptr, nullptr, nullptr);
  std::string text = demangled != nullptr ? demangled : symbol_;
  std::free(demangled);
  if (text.starts_with("void ")) {
    text.erase(0, 5);
  }
  constexpr std::string_view kAnonymous = "(anonymous namespace)::";
  for (std::size_t at = 0; (at = text.find(kAnonymous)) != std::string::npos;) {
    text.erase(at, kAnonymous.size());
  }
  return text.substr(0, text.find_first_of("<("));
}

Executable& Kernel::executable(GlobalMemory& memory) {
  if (!executable_) {
    const bool is_library = name().starts_with("cub::") || name().starts_with("thrust::");
    executable_ = Executable{binary_.decode(symbol_, memory), is_library, {}};
  }
  return *executable_;
}

}  // namespace dexel::emulator
