#include "device_keeper.h"

#include <algorithm>
#include <stdexcept>

namespace nodesc {
namespace {

constexpr auto kCheckInterval = std::chrono::milliseconds(50);
constexpr auto kRetryInterval = std::chrono::milliseconds(250);

// Some devices never report their end: they just stop asking for periods. That silence is counted in checks rather
// than by the clock, so that a process that was stopped or starved does not blame its device.
int checksBeforeLoss(const DriverInfo& info, bool warmingUp) {
  const Clock::duration least = std::chrono::seconds(warmingUp ? 4 : 1);
  return static_cast<int>(std::max(least, 8 * durationOfFrames(info.periodSize, info.sampleRate)) / kCheckInterval);
}

// A sound server may take a first buffer at once, and then need seconds to wake its hardware.
constexpr uint32_t kWarmUpPeriods = 16;

}  // namespace

std::future<DriverInfo> DeviceKeeper::start(Processor& processor) {
  const std::lock_guard lock(mutex_);
  processor_ = &processor;
  changed_.notify_all();
  return started_.get_future();
}

void DeviceKeeper::release() {
  const std::lock_guard lock(mutex_);
  released_ = true;
  if (openSwitch_ != nullptr) openSwitch_->shut();
  timer_.reset();
  changed_.notify_all();
}

void DeviceKeeper::run() {
  if (openFirst() && startFirst()) {
    while (const auto reason = awaitLoss()) {
      standIn(*reason);
      if (!awaitReturn()) break;
    }
  }
  closeStream();
}

bool DeviceKeeper::openFirst() {
  try {
    stream_ = open_(config_, Rate::kWished);
    config_.sampleRate = stream_->info().sampleRate;
    opened_.set_value(stream_->info());
    return true;
  } catch (const std::exception&) {
    opened_.set_exception(std::current_exception());
    return false;
  }
}

bool DeviceKeeper::startFirst() {
  {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return released_ || processor_ != nullptr; });
    if (released_) return false;
    openSwitch_ = &stream_->processorSwitch();
    openSwitch_->open(*processor_);
  }
  try {
    stream_->start();
    const DriverInfo info = stream_->info();
    latency_.emplace(info);
    started_.set_value(info);
    return true;
  } catch (const std::exception&) {
    started_.set_exception(std::current_exception());
    return false;
  }
}

std::optional<std::string> DeviceKeeper::awaitLoss() {
  const ProcessorSwitch& processorSwitch = stream_->processorSwitch();
  uint32_t periods = processorSwitch.periods();
  int silentChecks = 0;
  while (pause(kCheckInterval)) {
    if (auto failure = stream_->check()) return failure;
    reportLatency();
    const bool silent = processorSwitch.periods() == periods && !processorSwitch.occupied();
    silentChecks = silent ? silentChecks + 1 : 0;
    periods = processorSwitch.periods();
    if (silent && silentChecks > checksBeforeLoss(stream_->info(), periods < kWarmUpPeriods)) {
      return nameOfDevice(stream_->info()) + " stopped responding.";
    }
  }
  return std::nullopt;
}

void DeviceKeeper::reportLatency() {
  const DriverInfo info = stream_->info();
  const std::lock_guard lock(mutex_);
  if (!released_) latency_->follow(info, *processor_);
}

void DeviceKeeper::standIn(const std::string& reason) {
  DriverConfig pace = config_;
  pace.periodSize = stream_->info().periodSize;
  const std::lock_guard lock(mutex_);
  if (released_) return;
  openSwitch_->shut();
  processor_->noteDeviceLost(reason);
  try {
    timer_ = std::make_unique<TimerDriver>(pace);
    timer_->start(*processor_);
  } catch (const std::exception& error) {
    processor_->log(std::string("The engine stands still until its device returns: ") + error.what());
  }
}

bool DeviceKeeper::awaitReturn() {
  std::string lastComplaint;
  for (closeStream(); pause(kRetryInterval); closeStream()) {
    try {
      reopen();
      reportLatency();
      handBack();
      return true;
    } catch (const std::exception& error) {
      const std::lock_guard lock(mutex_);
      if (!released_ && lastComplaint != error.what()) processor_->log(lastComplaint = error.what());
    }
  }
  return false;
}

// The timer keeps the engine until the new stream, behind its shut switch, has shown that it runs.
void DeviceKeeper::reopen() {
  stream_ = open_(config_, Rate::kNeeded);
  const DriverInfo info = stream_->info();
  if (info.sampleRate != config_.sampleRate) {
    throw std::runtime_error(nameOfDevice(info) + " is back at " + std::to_string(info.sampleRate) +
                             " Hz, but the engine runs at " + std::to_string(config_.sampleRate) +
                             " Hz. Set the device to that rate, or reboot the engine.");
  }
  stream_->start();
  for (int checks = checksBeforeLoss(info, true); pause(kCheckInterval); --checks) {
    if (const auto failure = stream_->check()) throw std::runtime_error(*failure);
    if (stream_->processorSwitch().periods() > 0) return;
    if (checks == 0) throw std::runtime_error(nameOfDevice(info) + " opens, but does not run.");
  }
}

void DeviceKeeper::handBack() {
  const int periodSize = stream_->info().periodSize;
  const std::lock_guard lock(mutex_);
  if (released_) return;
  timer_.reset();
  processor_->notePeriodSize(periodSize);
  processor_->noteDeviceRestored();
  openSwitch_ = &stream_->processorSwitch();
  openSwitch_->open(*processor_);
}

void DeviceKeeper::closeStream() {
  {
    const std::lock_guard lock(mutex_);
    if (openSwitch_ != nullptr) openSwitch_->shut();
    openSwitch_ = nullptr;
  }
  stream_.reset();
}

bool DeviceKeeper::pause(Clock::duration time) {
  std::unique_lock lock(mutex_);
  return !changed_.wait_for(lock, time, [this] { return released_; });
}

}  // namespace nodesc
