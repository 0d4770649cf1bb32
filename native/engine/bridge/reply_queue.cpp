#include "engine/bridge/reply_queue.h"

namespace nodesc {
namespace {
constexpr size_t kMaxPostedLogLines = 10000;
constexpr int32_t kFirstJobTag = -(1 << 30);
}  // namespace

char* ReplyQueue::writeHeader(char* record, Record kind, int32_t tag, size_t size) noexcept {
  storeInt32(record, static_cast<int32_t>(size));
  storeInt32(record + 4, static_cast<int32_t>(kind));
  storeInt32(record + 8, tag);
  return record + kHeaderBytes;
}

char* ReplyQueue::reserve(Record kind, Priority priority, int32_t tag, size_t size) noexcept {
  if (size > kMaxReplyBytes) return nullptr;
  // Sixteenths of the ring. Floods stop short of congestion, so they cannot hold commands up.
  // The last one is kept for marks, which are empty and which promises wait for.
  const size_t share = size == 0 ? 16 : priority == Priority::kOutcome ? 15 : priority == Priority::kNotice ? 14 : 3;
  char* record = ring_.used() + size <= ring_.capacity() / 16 * share ? ring_.reserve(kHeaderBytes + size) : nullptr;
  if (record) return writeHeader(record, kind, tag, size);
  ++(priority == Priority::kTrigger   ? droppedTriggers
     : priority == Priority::kLogLine ? droppedLogLines
                                      : droppedNotices);
  return nullptr;
}

void ReplyQueue::commit() noexcept {
  ring_.commit();
  written_ = true;
}

void ReplyQueue::writeMark(Record kind, int32_t tag) noexcept {
  // Negative tags want no mark, but for those of the transport's own jobs.
  if ((tag > 0 || tag <= kFirstJobTag) && reserve(kind, Priority::kOutcome, tag, 0)) commit();
}

void ReplyQueue::wakeReaderIfWritten() noexcept {
  if (std::exchange(written_, false)) wakeReader();
}

void ReplyQueue::post(Record kind, std::string record) {
  {
    const std::lock_guard lock(postedMutex_);
    if (kind == Record::kLog && posted_.size() >= kMaxPostedLogLines) {
      ++droppedLogLines;
      return;
    }
    posted_.push_back(std::move(record));
  }
  wakeReader();
}

ptrdiff_t ReplyQueue::read(char* destination, size_t capacity) {
  size_t size = 0;
  const auto result = [&size](size_t unfit) {
    return size ? static_cast<ptrdiff_t>(size) : -static_cast<ptrdiff_t>(unfit);
  };
  // Held throughout, so that an event never overtakes the records written before it.
  const std::lock_guard lock(postedMutex_);
  for (std::string_view record; (record = ring_.front()).data(); ring_.pop(record)) {
    if (record.size() > capacity - size) return result(record.size());
    size += record.copy(destination + size, record.size());
  }
  for (; !posted_.empty(); posted_.pop_front()) {
    if (posted_.front().size() > capacity - size) return result(posted_.front().size());
    size += posted_.front().copy(destination + size, std::string::npos);
  }
  return result(0);
}

}  // namespace nodesc
