#include "device_driver.h"

#include <future>
#include <stdexcept>
#include <thread>

#include "device_keeper.h"
#include "threads.h"

namespace nodesc {
namespace {

constexpr auto kAnswerTime = std::chrono::seconds(8);
constexpr auto kClosingTime = std::chrono::milliseconds(500);

// Runs a DeviceKeeper on a thread that can be left behind if a sound server hangs.
class DeviceDriver final : public Driver {
 public:
  DeviceDriver(const DriverConfig& config, StreamOpener open)
      : keeper_(std::make_shared<DeviceKeeper>(config, open)), opened_(keeper_->opened()) {
    std::packaged_task<void()> task([keeper = keeper_] { keeper->run(); });
    finished_ = task.get_future();
    thread_ =
        startDriverThread("scsynth-device", [task = std::make_shared<decltype(task)>(std::move(task))] { (*task)(); });
  }

  ~DeviceDriver() override {
    keeper_->release();
    if (finished_.wait_for(kClosingTime) == std::future_status::ready) {
      thread_.join();
    } else {
      thread_.detach();
    }
  }

  void awaitOpening() { info_ = answerOf(std::move(opened_)); }
  DriverInfo info() const override { return info_; }
  void start(Processor& processor) override { info_ = answerOf(keeper_->start(processor)); }

 private:
  DriverInfo answerOf(std::future<DriverInfo> answer) {
    if (answer.wait_for(kAnswerTime) == std::future_status::ready) return answer.get();
    keeper_->release();
    throw std::runtime_error("The audio device did not answer within " + std::to_string(kAnswerTime.count()) +
                             " seconds. Restart its sound server.");
  }

  const std::shared_ptr<DeviceKeeper> keeper_;
  std::future<DriverInfo> opened_;
  std::future<void> finished_;
  std::thread thread_;
  DriverInfo info_;
};

}  // namespace

std::unique_ptr<Driver> openDeviceDriver(const DriverConfig& config, StreamOpener open) {
  auto driver = std::make_unique<DeviceDriver>(config, open);
  driver->awaitOpening();
  return driver;
}

}  // namespace nodesc
