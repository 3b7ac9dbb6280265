#pragma once

#include <stdexcept>

namespace dexel::emulator {

/// Something that a GPU would refuse or get wrong, or PTX that the emulator does not know.
class Fault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace dexel::emulator
