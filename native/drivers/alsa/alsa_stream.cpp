#include "alsa_stream.h"

#include <stdexcept>
#include <utility>

#include "period_loop.h"

namespace nodesc {
namespace {

// Enough for two of PipeWire's largest quanta. A device that needs more has something else wrong with it.
constexpr auto kLongestQueue = std::chrono::milliseconds(500);

// An ALSA device, with a queue that grows until it holds.
class AlsaStream final : public Stream {
 public:
  AlsaStream(const DriverConfig& config, Rate rate)
      : Stream(config), config_(config), duplex_(config, rate, processorSwitch_), mayLengthen_(!config.fixedSizes) {}

  DriverInfo info() const override {
    DriverInfo info = duplex_.info();
    if (!loop_) return info;
    info.realtimePriority = loop_->hasRealtimePriority();
    info.latency = loop_->latency();
    return info;
  }

  void start() override {
    health_.emplace(durationOf(info().periodSize));
    loop_.emplace(config_, duplex_, processorSwitch_);
  }

  std::optional<std::string> check() override {
    if (const int error = loop_->error(); error < 0) {
      return nameOfDevice(info()) + " failed: " + alsa().snd_strerror(error) + ".";
    }
    const Progress progress = loop_->progress();
    health_->observe(progress);
    if (mayLengthen_ && health_->isUnsteady()) return lengthen();
    if (!health_->fails()) return std::nullopt;
    if (!std::exchange(complained_, true)) processorSwitch_.noteDeviceFault(complaint());
    // Given up as lost, it leaves the engine to a timer, so that at least time passes.
    return progress.played.count() == 0 ? std::optional(complaint()) : std::nullopt;
  }

 private:
  Clock::duration durationOf(int frames) const { return durationOfFrames(frames, duplex_.info().sampleRate); }

  std::optional<std::string> lengthen() try {
    loop_.reset();
    processorSwitch_.forgetThread();
    mayLengthen_ = duplex_.lengthen() && durationOf(duplex_.info().queuedFrames) < kLongestQueue;
    start();
    return std::nullopt;
  } catch (const std::runtime_error& error) {
    return error.what();
  }

  std::string complaint() const {
    const DriverInfo now = info();
    const std::string symptom = health_->breaks() > 0 ? "it breaks off again and again, and plays " : "it plays ";
    const char* const remedy =
        config_.fixedSizes
            ? "Raise periodSize or periods, or leave both out so that the queue is lengthened until it holds."
            : "That is as long as the queue gets. Choose another device, or use it without inputs.";
    return nameOfDevice(now) + " cannot run with " + describeQueue(now) + ": " + symptom +
           std::to_string(std::min(health_->percentPlayed(), 100)) + "% of the time. " + remedy;
  }

  const DriverConfig config_;
  Duplex duplex_;
  bool mayLengthen_;
  bool complained_ = false;
  std::optional<QueueHealth> health_;
  std::optional<PeriodLoop> loop_;
};

}  // namespace

std::unique_ptr<Stream> openAlsaStream(const DriverConfig& config, Rate rate) {
  return std::make_unique<AlsaStream>(config, rate);
}

}  // namespace nodesc
