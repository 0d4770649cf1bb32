#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <mutex>
#include <string>
#include <utility>

#include "engine/support/byte_ring.h"
#include "engine/support/osc_writer.h"

namespace nodesc {

// lib/boot/records.ts reads these.
enum class Record : int32_t { kReply, kNotice, kDone, kCleared, kFail, kLog, kEvent };

// How full the reply queue may be for a record to get in. Floods give way first, and a promise's outcome last.
enum class Priority { kTrigger, kLogLine, kNotice, kOutcome };

// Where a failure belongs.
struct FailureContext {
  int32_t tag = 0;
  std::string_view address = "";
  int32_t unbornNode = -1;
  int32_t buffer = -1;
  bool muted = false;
};

inline auto failureArguments(const FailureContext& context, std::string_view code, std::string_view message) noexcept {
  return oscArguments(code, context.address, message, context.unbornNode, context.buffer, int32_t{context.muted});
}

// Everything on its way to JavaScript. A record is its payload size, kind and tag as big-endian int32, then an OSC
// message or nothing.
class ReplyQueue {
 public:
  static constexpr size_t kHeaderBytes = 12;
  static constexpr size_t kMaxReplyBytes = 8 << 20;

  // `callback` must be safe on the audio thread.
  explicit ReplyQueue(std::function<void()> onReadable) : onReadable_(std::move(onReadable)) {}

  // Audio thread.
  template <typename Describe>
  bool write(Record kind, Priority priority, int32_t tag, std::string_view address, const Describe& describe) noexcept {
    if (!writeOsc(address, describe, [&](size_t size) { return reserve(kind, priority, tag, size); })) return false;
    commit();
    return true;
  }
  void writeMark(Record kind, int32_t tag) noexcept;
  void writeFailure(const FailureContext& context, const char* code, std::string_view message) noexcept {
    write(Record::kFail, Priority::kOutcome, context.tag, "/fail", failureArguments(context, code, message));
  }
  // Once for a batch of records.
  void wakeReaderIfWritten() noexcept;
  void wakeReader() const noexcept { onReadable_(); }
  // While this holds, no more commands are taken, so replies never outgrow the ring.
  bool congested() const noexcept { return ring_.used() > ring_.capacity() / 4; }

  // Any other thread. Log lines past a backlog are dropped and counted; events never are.
  template <typename Describe>
  void post(Record kind, std::string_view address, const Describe& describe) {
    std::string record;
    writeOsc(address, describe, [&](size_t size) {
      record.resize(kHeaderBytes + size);
      return writeHeader(record.data(), kind, 0, size);
    });
    post(kind, std::move(record));
  }

  // JavaScript thread: copies whole records and returns their size, or minus the size of one that cannot fit.
  ptrdiff_t read(char* destination, size_t capacity);

  size_t used() const noexcept { return ring_.used(); }

  std::atomic<uint64_t> droppedTriggers{0}, droppedLogLines{0}, droppedNotices{0};

 private:
  static char* writeHeader(char* record, Record kind, int32_t tag, size_t size) noexcept;
  char* reserve(Record kind, Priority priority, int32_t tag, size_t size) noexcept;
  void commit() noexcept;
  void post(Record kind, std::string record);

  const std::function<void()> onReadable_;
  ByteRing ring_{32 << 20};
  bool written_ = false;
  std::mutex postedMutex_;
  std::deque<std::string> posted_;
};

}  // namespace nodesc
