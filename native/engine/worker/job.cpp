#include "engine/worker/job.h"

#include "engine/bridge/entries.h"
#include "engine/bridge/reply_queue.h"

namespace nodesc {

void Job::answer(ReplyQueue& replies) noexcept {
  if (address.empty()) return;
  replies.write(Record::kReply, Priority::kOutcome, origin.tag, "/done", [this](auto& out) {
    out.add(std::string_view(address));
    if (buffer >= 0 || address.compare(0, 3, "/b_") == 0) out.add(buffer);
  });
}

void Job::fail(OnFailure how, const char* code, const std::string& message) {
  onFailure = how;
  throw Failure(code, message);
}

void Job::setCompletion(std::string_view packet, const SampleClock& clock) {
  const auto append = [this](std::string_view message) {
    char header[Entry::kHeaderBytes] = {};
    storeInt32(header, static_cast<int32_t>(message.size()));
    completionEntries.append(header, sizeof header).append(message);
  };
  if (packet.empty()) return;
  if (!startsWithMark(packet, "#bundle")) return append(packet);

  for (std::string_view rest = packet.substr(Entry::kBundleHeaderBytes); !rest.empty();) {
    const size_t size = rest.size() < 4 ? 0 : static_cast<uint32_t>(loadInt32(rest.data()));
    if (rest.size() < 4 || size > rest.size() - 4)
      throw Failure(code::kInvalidPacket, "The completion bundle ends too soon.");
    append(rest.substr(4, size));
    rest.remove_prefix(4 + size);
  }
  const uint64_t timeTag = loadUint64(packet.data() + 8);
  if (!isImmediate(timeTag))
    timedCompletion = std::make_unique<TimedBundle>(0, clock.atTimeTag(timeTag), std::exchange(completionEntries, {}));
}

}  // namespace nodesc
