#include "cuda/runtime/shared_library.h"

#include <dlfcn.h>

#include "include/dexel/error.h"

namespace dexel {

SharedLibrary::SharedLibrary(const std::string& name)
    : name_(name), handle_(dlopen(name.c_str(), RTLD_LAZY | RTLD_LOCAL)) {
  if (handle_ == nullptr) {
    throw Error("cannot load " + name + ": " + dlerror());
  }
}

void* SharedLibrary::symbol(const char* name) const {
  void* address = dlsym(handle_, name);
  if (address == nullptr) {
    throw Error(name_ + " has no function " + name + ": it is not the version that Dexel needs");
  }
  return address;
}

}  // namespace dexel
