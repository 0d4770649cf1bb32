#pragma once

#include <string_view>

#include "engine/bridge/outbox.h"

namespace nodesc {

// While it lives, what the engine and its plugins print on this thread goes to one outbox, or nowhere.
class PrintScope {
 public:
  enum class Thread { kAudio, kOther };

  PrintScope(Outbox* outbox, Thread thread) noexcept;
  ~PrintScope();
  PrintScope(const PrintScope&) = delete;
  PrintScope& operator=(const PrintScope&) = delete;

  void print(std::string_view text) noexcept;
  // The start of the last text printed in a scope with no outbox.
  const char* lastText() const noexcept { return lastText_; }

 private:
  Outbox* const outbox_;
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
