#include "engine/engine.h"

#include <algorithm>

#include "engine/commands/dispatch.h"

namespace nodesc {
namespace {

// The share of a period that a backlog of commands may take before rendering starts.
constexpr double kCommandShare = 0.2;
constexpr int kRecordsBetweenClockReads = 16;
constexpr size_t kLongRecordBytes = 1024;
constexpr size_t kRefillBytes = 1 << 20;
constexpr double kLoadSmoothingSeconds = 0.1;

}  // namespace

void Engine::process(const float* const* inputs, float* const* outputs, int frames) noexcept {
  const Core::Turn turn(core);
  const Clock::time_point start = Clock::now();
  const std::chrono::duration<double> period(frames / core.world->mSampleRate);
  core.bridge.clock.observe(start);
  takeCommands(start + std::chrono::duration_cast<Clock::duration>(period * kCommandShare));
  core.renderer.render(inputs, outputs, 0, frames);

  if (const uint64_t xruns = core.bridge.metrics.xruns; xruns != reportedXruns_ && !core.outbox.congested()) {
    const auto count = static_cast<int32_t>(xruns - std::exchange(reportedXruns_, xruns));
    core.outbox.write(Record::kEvent, Priority::kNotice, 0, "/xrun", oscArguments(count));
  }
  if (const int32_t size = newPeriodSize_.exchange(0)) {
    core.outbox.write(Record::kEvent, Priority::kNotice, 0, "/period", oscArguments(size));
  }
  if (frames > 0) measureLoad(static_cast<float>((Clock::now() - start) / period), period.count());
}

void Engine::runCommands(Clock::time_point deadline) noexcept {
  const Core::Turn turn(core);
  WakeEvent& wake = core.bridge.inbox.wake;
  wake.clear();
  if (!takeCommands(deadline)) wake.signal();
}

bool Engine::takeCommands(Clock::time_point deadline) noexcept {
  Inbox& inbox = core.bridge.inbox;
  core.jobs.collect();
  core.scheduler.removeCancelled();
  bool inTime = true;
  // A congested worker wakes us as it finishes jobs, and JavaScript as it reads.
  for (int taken = 1; inTime && !core.stopping && !core.jobs.congested(); ++taken) {
    const std::string_view record = inbox.ring.front();
    if (!record.data()) break;
    if (core.outbox.congested()) {
      core.bridge.engineWaiting = true;
      core.outbox.ring();
      break;
    }
    const auto header = loadRaw<Inbox::Header>(record.data());
    if (header.kind == Inbox::Header::Kind::kTimedBundle &&
        core.scheduler.awaitsDefinition(*static_cast<TimedBundle*>(header.object)))
      break;
    runRecord(header, record.substr(sizeof header));
    const bool quick = !core.unfinishedWrite && record.size() < kLongRecordBytes;
    if (!core.unfinishedWrite) inbox.ring.pop(record);
    inTime = (quick && taken % kRecordsBetweenClockReads != 0) || Clock::now() < deadline;
  }
  if (inbox.writerWaiting && inbox.ring.used() < kRefillBytes && inbox.writerWaiting.exchange(false))
    core.outbox.ring();
  return inTime;
}

void Engine::runRecord(const Inbox::Header& header, std::string_view payload) noexcept {
  using Kind = Inbox::Header::Kind;
  switch (header.kind) {
    case Kind::kMessage:
      return runMessage(core, payload, header.tag);
    case Kind::kBundle:
      // Offline, time tag 0 is also a time, which `scsynth -N` rounds like any other.
      if (core.offline && loadUint64(payload.data() + 8) == 0) core.world->mSubsampleOffset = 0.5f;
      runBundle(core, payload.substr(Entry::kBundleHeaderBytes), header.tag);
      core.world->mSubsampleOffset = 0;
      return;
    case Kind::kTimedBundle:
      return core.scheduler.add(static_cast<TimedBundle*>(header.object));
    case Kind::kJob:
      return core.jobs.submit(static_cast<Job*>(header.object));
  }
}

void Engine::measureLoad(float load, double seconds) noexcept {
  Metrics& metrics = core.bridge.metrics;
  const float average = metrics.load.load(std::memory_order_relaxed);
  const auto weight = static_cast<float>(std::min(seconds / kLoadSmoothingSeconds, 1.0));
  metrics.load.store(average + (load - average) * weight, std::memory_order_relaxed);
  if ((peakSeconds_ += seconds) >= 1) {
    peakSeconds_ = 0;
    earlierPeak_ = std::exchange(recentPeak_, 0.f);
  }
  recentPeak_ = std::max(recentPeak_, load);
  metrics.peakLoad.store(std::max(recentPeak_, earlierPeak_), std::memory_order_relaxed);
}

void Engine::noteDeviceLost(const std::string& reason) {
  core.outbox.post(Record::kEvent, "/deviceLost", oscArguments(std::string_view(reason)));
}

void Engine::noteDeviceRestored() { core.outbox.post(Record::kEvent, "/deviceRestored", oscArguments()); }

void Engine::log(const std::string& line) { core.outbox.post(Record::kLog, "/print", oscArguments(line + '\n')); }

}  // namespace nodesc
