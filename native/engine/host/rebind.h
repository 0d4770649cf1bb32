#pragma once

#include <cstddef>
#include <initializer_list>

namespace nodesc {

struct Rebinding {
  template <typename Function>
  Rebinding(const char* symbol, Function* replacement)
      : symbol(symbol), replacement(reinterpret_cast<void*>(replacement)) {}
  const char* symbol;
  void* replacement;
};

// Redirects the calls that one loaded library makes to imported functions, and no other library's.
// `inside` is any address in that library. Returns how many of the symbols it imports.
size_t rebindImports(const void* inside, std::initializer_list<Rebinding> rebindings);

}  // namespace nodesc
