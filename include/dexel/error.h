// What Dexel throws.
#pragma once

#include <stdexcept>

namespace dexel {

/// Something failed that the input is not to blame for: a device, the disk, a library.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A file or setting is at fault. The text says where, what is wrong and what to do.
class InputError : public Error {
 public:
  using Error::Error;
};

class OutOfMemory : public Error {
 public:
  using Error::Error;
};

/// The caller asked the work to stop.
class Interrupted : public Error {
 public:
  Interrupted() : Error("interrupted") {}
};

}  // namespace dexel
