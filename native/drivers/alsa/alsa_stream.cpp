#include "alsa_stream.h"

#include <algorithm>
#include <atomic>
#include <thread>

#include "../channel_buffers.h"
#include "../period_waiter.h"
#include "../threads.h"
#include "duplex.h"

namespace nodesc {
namespace {

constexpr int kStopped = 1;  // beside zero and ALSA's negative error codes
constexpr int kMaxDescriptors = 32;
constexpr auto kLongestPoll = std::chrono::milliseconds(250);
constexpr auto kLongestBurst = std::chrono::milliseconds(100);

// An underrun or overrun, or the machine was suspended.
bool isRecoverable(int error) { return error == -EPIPE || error == -ESTRPIPE; }

class AlsaStream final : public Stream {
 public:
  AlsaStream(const DriverConfig& config, Rate rate)
      : Stream(config),
        priority_(config.priority),
        duplex_(config, rate, processorSwitch_),
        info_(duplex_.info()),
        period_(durationOf(info_.periodSize)),
        burst_(kLongestBurst + period_ * config.periods),
        inputs_(config.inputs, info_.periodSize),
        outputs_(config.outputs, info_.periodSize),
        waiter_(processorSwitch_, period_, kMaxDescriptors) {}

  ~AlsaStream() override {
    waiter_.stop();
    if (thread_.joinable()) thread_.join();
  }

  DriverInfo info() const override { return info_; }

  void start() override {
    thread_ = startDriverThread("scsynth-audio", [this] { run(); });
    info_.realtimePriority = requestRealtime(thread_.native_handle(), priority_);
  }

  std::optional<std::string> check() override {
    const int error = error_;
    if (error >= 0) return std::nullopt;
    return nameOfDevice(info_) + " failed: " + alsa().snd_strerror(error) + ".";
  }

 private:
  using Woke = PeriodWaiter::Result;

  Clock::duration durationOf(int64_t frames) const { return durationOfFrames(frames, info_.sampleRate); }
  int sleepUntil(Clock::time_point time) { return waiter_.wait(time, time, 0) == Woke::kStop ? kStopped : 0; }

  void run() {
    divertAlsaMessages();
    int result = playUntilError();
    while (isRecoverable(result)) {
      processorSwitch_.noteXrun();
      // The pause keeps a device that fails at once, over and over, from taking a whole core.
      result = sleepUntil(Clock::now() + period_ / 4);
      if (result == 0) result = playUntilError();
    }
    error_ = result;
  }

  int playUntilError() {
    int result = duplex_.restart();
    periodBegan_ = burstBegan_ = Clock::now();
    burstFrames_ = 0;
    while (result == 0) result = playPeriod();
    return result;
  }

  int playPeriod() {
    for (Pcm* pcm : duplex_.directions()) {
      if (const int result = awaitPeriod(*pcm); result != 0) return result;
    }
    if (const int result = limitBurst(); result != 0) return result;
    periodBegan_ = Clock::now();
    if (const int error = duplex_.read(inputs_.rows()); error < 0) return error;
    processorSwitch_.process(inputs_.rows(), outputs_.rows(), info_.periodSize);
    return duplex_.write(outputs_.rows());
  }

  int awaitPeriod(Pcm& pcm) {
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

  int nap(Clock::time_point due, Clock::time_point until) {
    return waiter_.wait(due, until, 0) == Woke::kStop ? kStopped : 0;
  }

  int poll(Pcm& pcm, Clock::time_point due) {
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

  static int errorOfState(snd_pcm_state_t state) {
    if (state == SND_PCM_STATE_XRUN) return -EPIPE;
    if (state == SND_PCM_STATE_SUSPENDED) return -ESTRPIPE;
    return state == SND_PCM_STATE_DISCONNECTED ? -ENODEV : 0;
  }

  // A device with no clock, such as ALSA's null or a file, never makes us wait, and so gets the timer's pace.
  // This is also where a thread that is always behind sees that it should stop.
  int limitBurst() {
    const bool first = burstFrames_ == 0;
    if (first) burstBegan_ = Clock::now();
    const auto earliest = burstBegan_ + durationOf(burstFrames_) - burst_;
    burstFrames_ += info_.periodSize;
    return first ? 0 : sleepUntil(earliest);
  }

  const int priority_;
  Duplex duplex_;
  DriverInfo info_;
  const Clock::duration period_;
  const Clock::duration burst_;
  ChannelBuffers inputs_;
  ChannelBuffers outputs_;
  PeriodWaiter waiter_;
  Clock::time_point periodBegan_;
  Clock::time_point burstBegan_;
  int64_t burstFrames_ = 0;  // rendered since the device last made us wait
  std::atomic<int> error_{0};
  std::thread thread_;
};

}  // namespace

std::unique_ptr<Stream> openAlsaStream(const DriverConfig& config, Rate rate) {
  return std::make_unique<AlsaStream>(config, rate);
}

}  // namespace nodesc
