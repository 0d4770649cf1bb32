#include "soundfile/mp3_decoder.h"

#include <dlfcn.h>
#include <sndfile.h>

#include "engine/host/rebind.h"

namespace nodesc {
namespace {

// From libmpg123's interface.
constexpr int kAddFlags = 2;
constexpr int kResyncLimit = 14;
constexpr long kQuiet = 0x20;
constexpr long kUnlimited = -1;

void* (*create)(const char* name, int* error);
int (*setParameter)(void* decoder, int parameter, long value, double fraction);
int (*scan)(void* decoder);
int (*getFormat)(void* decoder, long* rate, int* channels, int* encoding);

void* createQuietly(const char* name, int* error) {
  void* decoder = create(name, error);
  if (!decoder) return nullptr;
  setParameter(decoder, kAddFlags, kQuiet, 0);
  setParameter(decoder, kResyncLimit, kUnlimited, 0);
  return decoder;
}

// libsndfile asks for the format once, just before it asks for the length.
int scanAndGetFormat(void* decoder, long* rate, int* channels, int* encoding) {
  scan(decoder);
  return getFormat(decoder, rate, channels, encoding);
}

template <typename Function>
bool find(Function*& function, const char* name) {
  function = reinterpret_cast<Function*>(dlsym(RTLD_DEFAULT, name));
  return function != nullptr;
}

}  // namespace

void configureMp3Decoder() {
  // A libsndfile that was built without MP3 has none of them.
  if (find(create, "mpg123_new") && find(setParameter, "mpg123_param") && find(scan, "mpg123_scan") &&
      find(getFormat, "mpg123_getformat")) {
    rebindImports(sf_version_string(), {{"mpg123_new", createQuietly}, {"mpg123_getformat", scanAndGetFormat}});
  }
}

}  // namespace nodesc
