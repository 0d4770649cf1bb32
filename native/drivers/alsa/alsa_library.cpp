#include "alsa_library.h"

#include <cstdio>

#include "../library_messages.h"

namespace nodesc {
namespace {

__attribute__((format(printf, 5, 0))) void receive(const char*, int, const char*, int, const char* format,
                                                   va_list arguments) {
  char message[256];
  std::vsnprintf(message, sizeof message, format, arguments);
  LibraryMessages::receive(message);
}

}  // namespace

const AlsaLibrary& alsa() {
  static const AlsaLibrary library;
  return library;
}

void divertAlsaMessages() { alsa().snd_lib_error_set_local(receive); }

}  // namespace nodesc
