#include "engine/support/failure.h"

#include <cstdarg>
#include <cstdio>

namespace nodesc {

std::string format(const char* pattern, ...) {
  char text[6000];
  va_list arguments;
  va_start(arguments, pattern);
  vsnprintf(text, sizeof text, pattern, arguments);
  va_end(arguments);
  return text;
}

ShortText::ShortText(const char* pattern, ...) noexcept {
  va_list arguments;
  va_start(arguments, pattern);
  vsnprintf(text_, sizeof text_, pattern, arguments);
  va_end(arguments);
}

}  // namespace nodesc
