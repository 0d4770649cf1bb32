#include "engine/watchdog.h"

#include <thread>

namespace nodesc {
namespace {

// Processor time, so that a busy or suspended machine never looks like an endless loop.
constexpr double kEndlessSeconds = 2;
constexpr double kEndlessSecondsAtQuit = 0.5;
// Counted rather than timed, since the checks stand still too while the whole process is suspended.
constexpr int kStalledChecks = 8;

}  // namespace

void Watchdog::check() {
  checkForEndlessLoop(kEndlessSeconds);
  if (!bridge_.clock.offline()) checkForStall();
  reportDrops();
}

void Watchdog::waitForPlugins() {
  while (trap_.currentRun() != 0) {
    checkForEndlessLoop(kEndlessSecondsAtQuit);
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

void Watchdog::checkForEndlessLoop(double limitSeconds) {
  const uint32_t run = trap_.currentRun();
  const void* progress = tree_.progress();
  const double seconds = trap_.threadSeconds();
  if (run == 0 || run != run_ || progress != progress_) {
    run_ = run;
    progress_ = progress;
    stuckSince_ = seconds;
  } else if (seconds - stuckSince_ >= limitSeconds) {
    trap_.interrupt();
  }
}

void Watchdog::checkForStall() {
  const int64_t frames = bridge_.clock.frames();
  stalledChecks_ = std::exchange(frames_, frames) == frames ? stalledChecks_ + 1 : 0;
  if (stalledChecks_ != kStalledChecks) return;
  bridge_.replies.post(Record::kEvent, "/stall",
                       oscArguments(std::chrono::duration<double>(kInterval * kStalledChecks).count()));
}

void Watchdog::reportDrops() {
  const auto since = [](uint64_t& reported, uint64_t total) {
    return static_cast<double>(total - std::exchange(reported, total));
  };
  const double triggers = since(triggers_, bridge_.replies.droppedTriggers);
  const double logLines = since(logLines_, bridge_.replies.droppedLogLines);
  const double notices = since(notices_, bridge_.replies.droppedNotices);
  if (triggers + logLines + notices > 0)
    bridge_.replies.post(Record::kEvent, "/drop", oscArguments(triggers, logLines, notices));
}

}  // namespace nodesc
