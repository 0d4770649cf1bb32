#include "latency_reporter.h"

#include <algorithm>
#include <cstdlib>

#include "stream.h"

namespace nodesc {
namespace {

constexpr double kFlickerSeconds = 0.0005;

int distance(Latency a, Latency b) { return std::max(std::abs(a.input - b.input), std::abs(a.output - b.output)); }

}  // namespace

void LatencyReporter::follow(const DriverInfo& info, Processor& processor) {
  // What a sound server reports swings with its own, longer period.
  const int swing = std::max(info.periodSize, (announced_.input + announced_.output) / 4);
  std::string reason;
  if (info.queuedFrames > told_.queuedFrames) {
    reason = nameOfDevice(info) + " needs a longer queue than " + describeQueue(told_) + ", and now has " +
             describeQueue(info) + ".";
  } else if (distance(info.latency, announced_) > swing) {
    reason = nameOfDevice(info) + " reports another latency.";
  } else if (distance(info.latency, told_.latency) <= kFlickerSeconds * info.sampleRate) {
    return;
  }
  if (info.periodSize != told_.periodSize) processor.notePeriodSize(info.periodSize);
  told_ = info;
  if (!reason.empty()) announced_ = info.latency;
  processor.noteLatency(info.latency, reason);
}

}  // namespace nodesc
