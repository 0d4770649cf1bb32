#include "engine/supervisor.h"

#include <cstdlib>
#include <set>

#include "engine/engine_processor.h"
#include "engine/watchdog.h"

namespace nodesc {
namespace {

// Time passes only in advance jobs, so all that this driver does is run commands.
class OfflineDriver : public Driver {
 public:
  OfflineDriver(const EngineConfig& config, WakeEvent& wake) : config_(config), wake_(wake) {}

  ~OfflineDriver() override {
    stop_.signal();
    // An advance may be waiting for JavaScript to read.
    wake_.signal();
    if (thread_.joinable()) thread_.join();
  }

  DriverInfo info() const override { return {"offline", "", config_.device.sampleRate, config_.blockSize, false}; }

  void start(Processor& processor) override {
    thread_ = std::thread([this, &processor] {
      pthread_setname_np(pthread_self(), "scsynth-offline");
      pollfd watched[] = {{stop_.descriptor(), POLLIN, 0}, {wake_.descriptor(), POLLIN, 0}};
      while (poll(watched, 2, -1) < 0 || !watched[0].revents) processor.runCommands(Clock::time_point::max());
    });
  }

 private:
  const EngineConfig& config_;
  WakeEvent& wake_;
  WakeEvent stop_;
  std::thread thread_;
};

// An engine must not play on while exit() destroys what its plugins and drivers use.
class OpenSupervisors {
 public:
  static void add(Supervisor* supervisor) {
    const std::lock_guard lock(instance().mutex_);
    instance().supervisors_.insert(supervisor);
  }
  static void remove(Supervisor* supervisor) {
    const std::lock_guard lock(instance().mutex_);
    instance().supervisors_.erase(supervisor);
  }

 private:
  static OpenSupervisors& instance() {
    static auto* supervisors = [] {
      std::atexit(stopAll);
      return new OpenSupervisors;
    }();
    return *supervisors;
  }
  static void stopAll() {
    const std::lock_guard lock(instance().mutex_);
    for (Supervisor* supervisor : instance().supervisors_) supervisor->stopAndWait();
  }

  std::mutex mutex_;
  std::set<Supervisor*> supervisors_;
};

template <typename Step>
auto withDevice(const Step& step) {
  try {
    return step();
  } catch (const std::runtime_error& error) {
    throw Failure(code::kDeviceUnavailable, error.what());
  }
}

}  // namespace

Supervisor::Supervisor(EngineConfig config, std::function<void()> onReadable)
    : config(std::move(config)), bridge(std::move(onReadable)), thread_([this] { run(); }) {
  OpenSupervisors::add(this);
}

Supervisor::~Supervisor() {
  OpenSupervisors::remove(this);
  stopAndWait();
}

void Supervisor::requestStop() {
  const std::lock_guard lock(mutex_);
  stopRequested_ = true;
  stopChanged_.notify_one();
}

void Supervisor::stopAndWait() {
  requestStop();
  const std::lock_guard lock(joinMutex_);
  if (thread_.joinable()) thread_.join();
}

void Supervisor::run() {
  pthread_setname_np(pthread_self(), "scsynth-watch");
  const PrintScope printing(&bridge.replies, PrintScope::Thread::kOther);
  const auto refuse = [this](std::string_view errorCode, std::string_view message) {
    bridge.replies.post(Record::kEvent, "/bootFailed", oscArguments(errorCode, message));
  };
  try {
    play();
  } catch (const Failure& failure) {
    refuse(failure.code, failure.what());
  } catch (const std::exception& error) {
    refuse(code::kBootFailed, format("The engine could not start: %s", error.what()));
  }
  bridge.replies.post(Record::kEvent, "/closed", oscArguments());
}

void Supervisor::play() {
  // Declared first, so that the driver stops before it goes.
  std::unique_ptr<EngineProcessor> processor;
  const std::unique_ptr<Driver> driver = config.offline()
                                             ? std::make_unique<OfflineDriver>(config, bridge.commands.wake)
                                             : withDevice([this] { return openDriver(config.device); });
  processor = std::make_unique<EngineProcessor>(config, driver->info().sampleRate, bridge);
  withDevice([&] { driver->start(*processor); });
  const DriverInfo info = driver->info();
  bridge.replies.post(Record::kEvent, "/booted",
                      oscArguments(info.driver, info.device, info.sampleRate, info.periodSize,
                                   int32_t{info.realtimePriority}, info.latency.input, info.latency.output));
  watch(*processor);
}

void Supervisor::watch(EngineProcessor& processor) {
  Watchdog watchdog(bridge, processor.engine.helpers, processor.engine.tree);
  std::unique_lock lock(mutex_);
  while (!stopChanged_.wait_for(lock, Watchdog::kInterval, [this] { return stopRequested_; })) watchdog.check();
  lock.unlock();
  bridge.stopping = true;
  watchdog.waitForPlugins();
}

}  // namespace nodesc
