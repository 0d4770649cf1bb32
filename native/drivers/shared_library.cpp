#include "shared_library.h"

#include <dlfcn.h>

#include <stdexcept>
#include <string>

namespace nodesc {

SharedLibrary::SharedLibrary(const char* soname, const char* remedy)
    : soname_(soname), remedy_(remedy), handle_(dlopen(soname, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE)) {
  if (handle_ != nullptr) return;
  const char* const reason = dlerror();
  throw std::runtime_error(std::string("Cannot load ") + soname + " (" + (reason ? reason : "no reason given") + "). " +
                           remedy);
}

void* SharedLibrary::require(const char* symbol) const {
  if (void* const address = dlsym(handle_, symbol)) return address;
  throw std::runtime_error(std::string(soname_) + " has no function " + symbol + ". " + remedy_);
}

}  // namespace nodesc
