#pragma once

#include <string>

namespace dexel {

/// A shared library that is loaded when it is first needed. It is never unloaded, because its
/// threads, exceptions and objects may outlive the handle.
class SharedLibrary {
 public:
  /// `name` is a path or a soname. Throws an Error that names it.
  explicit SharedLibrary(const std::string& name);

  /// For example `library.function<decltype(cusparseCreate)>("cusparseCreate")`.
  template <class Function>
  Function* function(const char* name) const {
    return reinterpret_cast<Function*>(symbol(name));
  }

 private:
  void* symbol(const char* name) const;

  std::string name_;
  void* handle_;
};

}  // namespace dexel
