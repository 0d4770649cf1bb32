#pragma once

#include <condition_variable>
#include <future>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "latency_reporter.h"
#include "stream.h"
#include "timer_driver.h"

namespace nodesc {

// Keeps an engine running: on its device while that works, and on a timer while the device is being opened again.
class DeviceKeeper {
 public:
  DeviceKeeper(const DriverConfig& config, StreamOpener open) : config_(config), open_(open) {}

  // Makes every call to the sound library, so it may block. Returns after release(), or if the first opening fails.
  void run();

  // For other threads. These never wait for the sound library.
  std::future<DriverInfo> opened() { return opened_.get_future(); }
  std::future<DriverInfo> start(Processor& processor);
  // No call reaches the Processor afterwards.
  void release();

 private:
  bool openFirst();
  bool startFirst();
  std::optional<std::string> awaitLoss();
  void reportLatency();
  void standIn(const std::string& reason);
  // Returns false, with no stream, if released first.
  bool awaitReturn();
  void reopen();
  void handBack();
  void closeStream();
  // Returns false once released.
  bool pause(Clock::duration time);

  DriverConfig config_;
  const StreamOpener open_;
  std::promise<DriverInfo> opened_;
  std::promise<DriverInfo> started_;
  std::unique_ptr<Stream> stream_;
  std::optional<LatencyReporter> latency_;

  std::mutex mutex_;  // guards what follows, and is never held across a call to the sound library
  std::condition_variable changed_;
  bool released_ = false;
  Processor* processor_ = nullptr;
  ProcessorSwitch* openSwitch_ = nullptr;
  std::unique_ptr<TimerDriver> timer_;
};

}  // namespace nodesc
