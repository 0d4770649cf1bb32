#include "engine/engine_processor.h"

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

void EngineProcessor::process(const float* const* inputs, float* const* outputs, int frames) noexcept {
  const Engine::AudioThreadScope scope(engine);
  const Clock::time_point start = Clock::now();
  const std::chrono::duration<double> period(frames / engine.world->mSampleRate);
  engine.bridge.clock.observe(start);
  takeCommands(start + std::chrono::duration_cast<Clock::duration>(period * kCommandShare));
  engine.renderer.render(inputs, outputs, 0, frames);

  if (const uint64_t xruns = engine.bridge.metrics.xruns; xruns != reportedXruns_ && !engine.replies.congested()) {
    const auto count = static_cast<int32_t>(xruns - std::exchange(reportedXruns_, xruns));
    engine.replies.write(Record::kEvent, Priority::kNotice, 0, "/xrun", oscArguments(count));
  }
  if (const int32_t size = newPeriodSize_.exchange(0)) {
    engine.replies.write(Record::kEvent, Priority::kNotice, 0, "/period", oscArguments(size));
  }
  if (frames > 0) measureLoad(static_cast<float>((Clock::now() - start) / period), period.count());
}

void EngineProcessor::runCommands(Clock::time_point deadline) noexcept {
  const Engine::AudioThreadScope scope(engine);
  WakeEvent& wake = engine.bridge.commands.wake;
  wake.clear();
  if (!takeCommands(deadline)) wake.signal();
}

bool EngineProcessor::takeCommands(Clock::time_point deadline) noexcept {
  CommandQueue& commands = engine.bridge.commands;
  engine.jobs.collect();
  engine.scheduler.removeCancelled();
  bool inTime = true;
  // A congested worker wakes us as it finishes jobs, and JavaScript as it reads.
  for (int taken = 1; inTime && !engine.bridge.stopping && !engine.jobs.congested(); ++taken) {
    const std::string_view record = commands.ring.front();
    if (!record.data()) break;
    if (engine.replies.congested()) {
      engine.bridge.engineWaiting = true;
      engine.replies.wakeReader();
      break;
    }
    const auto header = loadRaw<CommandQueue::Header>(record.data());
    if (awaitsDefinition(header, record.substr(sizeof header))) break;
    runRecord(header, record.substr(sizeof header));
    const bool quick = !engine.commandContext.unfinishedWrite && record.size() < kLongRecordBytes;
    if (!engine.commandContext.unfinishedWrite) commands.ring.pop(record);
    inTime = (quick && taken % kRecordsBetweenClockReads != 0) || Clock::now() < deadline;
  }
  if (commands.writerWaiting && commands.ring.used() < kRefillBytes && commands.writerWaiting.exchange(false))
    engine.replies.wakeReader();
  return inTime;
}

bool EngineProcessor::awaitsDefinition(const CommandQueue::Header& header, std::string_view payload) const noexcept {
  using Kind = CommandQueue::Header::Kind;
  const LoadingDefinitions& loading = engine.commandContext.loading;
  if (header.kind == Kind::kMessage) return loading.areNeededBy(payload);
  if (header.kind == Kind::kBundle) return loading.areNeededByBundle(payload.substr(Entry::kBundleHeaderBytes));
  return header.kind == Kind::kTimedBundle &&
         engine.scheduler.awaitsDefinition(*static_cast<TimedBundle*>(header.object));
}

void EngineProcessor::runRecord(const CommandQueue::Header& header, std::string_view payload) noexcept {
  using Kind = CommandQueue::Header::Kind;
  switch (header.kind) {
    case Kind::kMessage:
      return runMessage(engine.commandContext, payload, header.tag);
    case Kind::kBundle:
      // Offline, time tag 0 is also a time, which `scsynth -N` rounds like any other.
      if (engine.commandContext.offline && loadUint64(payload.data() + 8) == 0) engine.world->mSubsampleOffset = 0.5f;
      runBundle(engine.commandContext, payload.substr(Entry::kBundleHeaderBytes), header.tag);
      engine.world->mSubsampleOffset = 0;
      return;
    case Kind::kTimedBundle:
      return engine.scheduler.add(static_cast<TimedBundle*>(header.object));
    case Kind::kJob:
      return engine.jobs.submit(static_cast<Job*>(header.object));
  }
}

void EngineProcessor::measureLoad(float load, double seconds) noexcept {
  Metrics& metrics = engine.bridge.metrics;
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

void EngineProcessor::noteDeviceLost(const std::string& reason) {
  engine.replies.post(Record::kEvent, "/deviceLost", oscArguments(std::string_view(reason)));
}

void EngineProcessor::noteDeviceRestored() { engine.replies.post(Record::kEvent, "/deviceRestored", oscArguments()); }

void EngineProcessor::noteLatency(Latency latency, const std::string& reason) {
  engine.replies.post(Record::kEvent, "/latency",
                      oscArguments(std::string_view(reason), latency.input, latency.output));
}

void EngineProcessor::noteDeviceFault(const std::string& message) {
  engine.replies.post(Record::kEvent, "/deviceFault", oscArguments(std::string_view(message)));
}

void EngineProcessor::log(const std::string& line) {
  engine.replies.post(Record::kLog, "/print", oscArguments(line + '\n'));
}

}  // namespace nodesc
