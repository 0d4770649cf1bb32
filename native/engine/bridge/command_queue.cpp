#include "engine/bridge/command_queue.h"

#include <stdexcept>

namespace nodesc {
namespace {

// A deeper queue would only hide back-pressure. The rest of the ring is room for one large entry.
constexpr size_t kMaxQueuedBytes = 4 << 20;
// About 300 changes, which the start of a period runs in some microseconds.
constexpr size_t kMaxBytesLeftForPeriod = 16 * 1024;

size_t costOf(const TimedBundle& bundle) { return sizeof bundle + bundle.entries.size(); }

// Such a change shows only in the next period's sound. Waking the audio thread would cost far more than sending it.
bool canWaitForPeriod(const Entry& entry) {
  const bool awaited = entry.tag > 0;
  return !awaited && (startsWithMark(entry.payload, "/n_set\0") || startsWithMark(entry.payload, "/c_set\0") ||
                      startsWithMark(entry.payload, "/c_setn"));
}

}  // namespace

CommandQueue::CommandQueue(const SampleClock& clock) : clock_(clock) {}

CommandQueue::~CommandQueue() {
  for (std::string_view record; (record = ring.front()).data(); ring.pop(record)) {
    const auto header = loadRaw<Header>(record.data());
    if (header.kind == Header::Kind::kJob) delete header.object;
  }
}

size_t CommandQueue::write(std::string_view batch) {
  freeFinishedBundles();
  size_t taken = 0;
  bool urgent = clock_.offline();
  for (std::string_view rest = batch; !rest.empty(); taken = batch.size() - rest.size()) {
    Entry entry;
    if (!entry.takeFrom(rest)) throw std::invalid_argument("A batch must hold whole entries of at most 8 MiB");
    if (!writeEntry(entry)) {
      writerWaiting = true;
      break;
    }
    urgent = urgent || !canWaitForPeriod(entry);
  }
  if (urgent || ring.used() > kMaxBytesLeftForPeriod) wake.signal();
  return taken;
}

bool CommandQueue::writeEntry(const Entry& entry) {
  using Kind = Header::Kind;
  const std::string_view payload = entry.payload;
  const bool tagged = startsWithMark(payload, "#bundle");
  const bool timed = startsWithMark(payload, "#second") || (tagged && !isImmediate(loadUint64(payload.data() + 8)));
  const Kind kind = timed                                ? Kind::kTimedBundle
                    : tagged                             ? Kind::kBundle
                    : startsWithMark(payload, "#native") ? Kind::kJob
                                                         : Kind::kMessage;
  const size_t inlineBytes = kind == Kind::kMessage || kind == Kind::kBundle ? payload.size() : 0;
  if (ring.used() > kMaxQueuedBytes) return false;
  char* record = ring.reserve(sizeof(Header) + inlineBytes);
  if (!record) return false;

  Header header{kind, entry.tag, nullptr};
  if (timed) {
    const char* time = payload.data() + 8;
    const Moment moment = tagged ? clock_.atTimeTag(loadUint64(time)) : clock_.atSeconds(loadDouble(time));
    header.object = adoptBundle(entry.tag, moment, payload.substr(Entry::kBundleHeaderBytes));
  } else if (kind == Kind::kJob) {
    header.object = prepared_.at(entry.tag).release();
    prepared_.erase(entry.tag);
  }
  std::memcpy(record, &header, sizeof header);
  payload.copy(record + sizeof header, inlineBytes);
  ring.commit();
  return true;
}

TimedBundle* CommandQueue::adoptBundle(int32_t tag, Moment moment, std::string_view entries) {
  const bool overLimit = scheduledBytes_ + entries.size() > kMaxScheduledBytes;
  TimedBundle& bundle = *bundles_.emplace_front(std::make_unique<TimedBundle>(tag, moment, overLimit ? "" : entries));
  bundle.overLimit = overLimit;
  bundle.ownedByQueue = true;
  bundle.ownership = bundles_.begin();
  scheduledBytes_ += costOf(bundle);
  if (tag != 0) bundlesByTag_[tag] = &bundle;
  return &bundle;
}

void CommandQueue::prepare(int32_t tag, std::unique_ptr<Disposable> job) { prepared_[tag] = std::move(job); }

bool CommandQueue::cancel(int32_t tag) {
  const auto found = bundlesByTag_.find(tag);
  if (found == bundlesByTag_.end() || !found->second->claim(TimedBundle::State::kCancelled)) return false;
  cancelled.push(found->second);
  wake.signal();
  return true;
}

void CommandQueue::freeFinishedBundles() {
  while (auto* bundle = static_cast<TimedBundle*>(finishedBundles.pop())) {
    const auto found = bundlesByTag_.find(bundle->tag);
    if (found != bundlesByTag_.end() && found->second == bundle) bundlesByTag_.erase(found);
    scheduledBytes_ -= costOf(*bundle);
    bundles_.erase(bundle->ownership);
  }
}

}  // namespace nodesc
