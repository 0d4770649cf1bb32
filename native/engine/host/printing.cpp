#include "engine/host/printing.h"

#include <algorithm>
#include <cstdarg>
#include <cstdio>

#include "engine/host/rebind.h"
#include "engine/host/sc.h"
#include "engine/support/audio_turn.h"

namespace nodesc {
namespace {

NODESC_THREAD_LOCAL PrintScope* tScope = nullptr;

__attribute__((format(printf, 1, 0))) int printList(const char* format, va_list arguments) {
  if (!tScope) return 0;
  awaitAudioTurn();
  char text[2048];
  const int length = vsnprintf(text, sizeof text, format, arguments);
  if (length > 0) tScope->print({text, std::min(static_cast<size_t>(length), sizeof text - 1)});
  return length;
}

__attribute__((format(printf, 2, 3))) int checkedPrintf(int, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const int length = printList(format, arguments);
  va_end(arguments);
  return length;
}

int putLine(const char* text) { return printToLog("%s\n", text); }
int putCharacter(int character) { return printToLog("%c", character); }

}  // namespace

PrintScope::PrintScope(ReplyQueue* replies, Thread thread) noexcept
    : replies_(replies), thread_(thread), outer_(tScope) {
  lastText_[0] = '\0';
  tScope = this;
}

PrintScope::~PrintScope() { tScope = outer_; }

void PrintScope::print(std::string_view text) noexcept {
  text = text.substr(0, text.find('\0'));
  if (!replies_) {
    lastText_[text.copy(lastText_, sizeof lastText_ - 1)] = '\0';
  } else if (thread_ == Thread::kAudio) {
    replies_->write(Record::kLog, Priority::kLogLine, 0, "/print", oscArguments(text));
  } else {
    replies_->post(Record::kLog, "/print", oscArguments(text));
  }
}

int printToLog(const char* format, ...) noexcept {
  va_list arguments;
  va_start(arguments, format);
  const int length = printList(format, arguments);
  va_end(arguments);
  return length;
}

void captureEnginePrinting() { SetPrintFunc(printList); }

void captureDirectPrinting(const void* inside) {
  rebindImports(
      inside, {{"printf", printToLog}, {"__printf_chk", checkedPrintf}, {"puts", putLine}, {"putchar", putCharacter}});
}

}  // namespace nodesc
