#include "period_loop.h"

#include <algorithm>

#include "../threads.h"

namespace nodesc {
namespace {

using Woke = PeriodWaiter::Result;

constexpr int kStopped = 1;  // beside zero and ALSA's negative error codes
constexpr int kMaxDescriptors = 32;
constexpr auto kLongestPoll = std::chrono::milliseconds(250);
constexpr auto kLongestBurst = std::chrono::milliseconds(100);

// An underrun or overrun, or the machine was suspended.
bool isRecoverable(int error) { return error == -EPIPE || error == -ESTRPIPE; }

int errorOfState(snd_pcm_state_t state) {
  if (state == SND_PCM_STATE_XRUN) return -EPIPE;
  if (state == SND_PCM_STATE_SUSPENDED) return -ESTRPIPE;
  return state == SND_PCM_STATE_DISCONNECTED ? -ENODEV : 0;
}

}  // namespace

PeriodLoop::PeriodLoop(const DriverConfig& config, Duplex& duplex, ProcessorSwitch& processorSwitch)
    : duplex_(duplex),
      processorSwitch_(processorSwitch),
      info_(duplex.info()),
      period_(durationOf(info_.periodSize)),
      burst_(kLongestBurst + durationOf(info_.queuedFrames)),
      inputs_(config.inputs, info_.periodSize),
      outputs_(config.outputs, info_.periodSize),
      waiter_(processorSwitch, period_, kMaxDescriptors),
      gauge_(info_.latency),
      thread_(startDriverThread("scsynth-audio", [this] { run(); })) {
  realtime_ = requestRealtime(thread_.native_handle(), config.priority);
}

PeriodLoop::~PeriodLoop() {
  waiter_.stop();
  thread_.join();
}

void PeriodLoop::run() {
  divertAlsaMessages();
  int result = playUntilError();
  while (isRecoverable(result)) {
    processorSwitch_.noteXrun();
    if (result == -EPIPE && behind_.count() == 0) ++breaks_;
    // The pause keeps a device that fails at once, over and over, from taking a whole core.
    const auto resumption = Clock::now() + period_ / 4;
    result = nap(resumption, resumption);
    if (result == 0) result = playUntilError();
  }
  error_ = result;
}

int PeriodLoop::playUntilError() {
  int result = duplex_.restart();
  periodBegan_ = burstBegan_ = Clock::now();
  burstFrames_ = 0;
  behind_ = {};
  while (result == 0) result = playPeriod();
  return result;
}

int PeriodLoop::playPeriod() {
  for (Pcm* pcm : duplex_.directions()) {
    if (const int result = awaitPeriod(*pcm); result != 0) return result;
  }
  if (const int result = limitBurst(); result != 0) return result;
  periodBegan_ = Clock::now();
  if (gauge_.wantsReading()) {
    if (const auto reading = duplex_.readLatency()) gauge_.add(*reading);
  }
  if (const int error = duplex_.read(inputs_.rows()); error < 0) return error;
  render();
  return duplex_.write(outputs_.rows());
}

void PeriodLoop::render() {
  const auto began = Clock::now();
  processorSwitch_.process(inputs_.rows(), outputs_.rows(), info_.periodSize);
  const auto taken = Clock::now() - began;
  behind_ = std::max(behind_ + taken - period_, Clock::duration{});
  busy_ += taken.count();
  frames_ += info_.periodSize;
}

int PeriodLoop::awaitPeriod(Pcm& pcm) {
  for (unsigned int tries = 1;; ++tries) {
    const long missing = pcm.missingFrames();
    if (missing <= 0) return static_cast<int>(missing);
    burstFrames_ = 0;
    const auto now = Clock::now();
    // Many devices move their position a period at a time, and so overstate how long it is until the next.
    const auto due = std::min(now + durationOf(missing), periodBegan_ + period_);
    // Some plugins are always ready for poll(), whatever the threshold. Without the naps, they would spin.
    const int result = tries % 3 == 0 ? nap(due, now + std::min(durationOf(missing), period_ / 4)) : poll(pcm, due);
    if (result != 0) return result;
  }
}

int PeriodLoop::nap(Clock::time_point due, Clock::time_point until) {
  return waiter_.wait(due, until, 0) == Woke::kStop ? kStopped : 0;
}

int PeriodLoop::poll(Pcm& pcm, Clock::time_point due) {
  const AlsaLibrary& api = alsa();
  pollfd* const descriptors = waiter_.deviceDescriptors();
  const int wanted = std::clamp(api.snd_pcm_poll_descriptors_count(pcm.get()), 0, kMaxDescriptors);
  const int count = api.snd_pcm_poll_descriptors(pcm.get(), descriptors, wanted);
  if (count < 0) return count;
  const Woke woke = waiter_.wait(due, Clock::now() + kLongestPoll, count);
  if (woke != Woke::kDevice) return woke == Woke::kStop ? kStopped : 0;
  unsigned short events = 0;
  if (const int error = api.snd_pcm_poll_descriptors_revents(pcm.get(), descriptors, count, &events); error < 0) {
    return error;
  }
  return (events & POLLERR) != 0 ? errorOfState(api.snd_pcm_state(pcm.get())) : 0;
}

// A device with no clock, such as ALSA's null or a file, never makes us wait, and so gets the timer's pace.
// This is also where a thread that is always behind sees that it should stop.
int PeriodLoop::limitBurst() {
  const bool first = burstFrames_ == 0;
  if (first) burstBegan_ = Clock::now();
  const auto earliest = burstBegan_ + durationOf(burstFrames_) - burst_;
  burstFrames_ += info_.periodSize;
  return first ? 0 : nap(earliest, earliest);
}

}  // namespace nodesc
