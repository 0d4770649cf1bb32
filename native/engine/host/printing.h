#pragma once

#include <string_view>

#include "engine/bridge/reply_queue.h"

namespace nodesc {

// While it lives, what the engine and its plugins print on this thread goes to one reply queue, or nowhere.
class PrintScope {
 public:
  enum class Thread { kAudio, kOther };

  PrintScope(ReplyQueue* replies, Thread thread) noexcept;
  ~PrintScope();
  PrintScope(const PrintScope&) = delete;
  PrintScope& operator=(const PrintScope&) = delete;

  void print(std::string_view text) noexcept;
  // The start of the last text printed in a scope with no reply queue.
  const char* lastText() const noexcept { return lastText_; }

 private:
  ReplyQueue* const replies_;
  const Thread thread_;
  PrintScope* const outer_;
  char lastText_[200];
};

int printToLog(const char* format, ...) noexcept __attribute__((format(printf, 1, 2)));

// Sends the engine's print hook to the log.
void captureEnginePrinting();
// Does the same for a library that calls printf itself. `inside` is any address in it.
void captureDirectPrinting(const void* inside);

}  // namespace nodesc
