#pragma once

namespace nodesc {

// A library loaded on first use and never unloaded, since threads of its own may outlive our calls.
class SharedLibrary {
 public:
  // Throws, with the remedy in the message, if the library or one of its functions is missing.
  SharedLibrary(const char* soname, const char* remedy);

 protected:
  void* require(const char* symbol) const;

 private:
  const char* soname_;
  const char* remedy_;
  void* handle_;
};

// Declares a member of a SharedLibrary with the name and type of the function in the library's header.
#define NODESC_IMPORT(name) decltype(&::name) const name = reinterpret_cast<decltype(&::name)>(require(#name))

}  // namespace nodesc
