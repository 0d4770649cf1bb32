#include "engine/watchdog.h"

#include <algorithm>
#include <thread>

namespace nodesc {
namespace {

// Processor time, so that a busy or suspended machine never looks like an endless loop.
constexpr double kEndlessSeconds = 2;
constexpr double kEndlessSecondsAtQuit = 0.5;
// Counted rather than timed, since the checks stand still too while the whole process is suspended.
constexpr int kStalledChecks = 8;

}  // namespace

Watchdog::Watchdog(Bridge& bridge, const HelperThreads& helpers, const NodeTree& tree) : bridge_(bridge), tree_(tree) {
  for (int number = 0; number < helpers.count(); ++number) threads_.push_back({helpers.thread(number).trap});
}

void Watchdog::check() {
  checkForEndlessLoop(kEndlessSeconds);
  if (!bridge_.clock.offline()) checkForStall();
  reportDrops();
}

void Watchdog::waitForPlugins() {
  const auto runs = [](const Watched& thread) { return thread.trap.currentRun() != 0; };
  while (tree_.isSharingWork() || std::any_of(threads_.begin(), threads_.end(), runs)) {
    checkForEndlessLoop(kEndlessSecondsAtQuit);
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

void Watchdog::checkForEndlessLoop(double limitSeconds) {
  const void* progress = tree_.progress();
  for (Watched& thread : threads_) {
    const uint32_t run = thread.trap.currentRun();
    const double seconds = thread.trap.threadSeconds();
    if (run == 0 || run != thread.run || progress != thread.progress) {
      thread.run = run;
      thread.progress = progress;
      thread.stuckSince = seconds;
    } else if (seconds - thread.stuckSince >= limitSeconds) {
      thread.trap.interrupt();
    }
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
