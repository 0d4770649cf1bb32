#include "engine/session.h"

#include <cstdlib>
#include <set>

#include "engine/engine.h"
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
class OpenSessions {
 public:
  static void add(Session* session) {
    const std::lock_guard lock(instance().mutex_);
    instance().sessions_.insert(session);
  }
  static void remove(Session* session) {
    const std::lock_guard lock(instance().mutex_);
    instance().sessions_.erase(session);
  }

 private:
  static OpenSessions& instance() {
    static auto* sessions = [] {
      std::atexit(stopAll);
      return new OpenSessions;
    }();
    return *sessions;
  }
  static void stopAll() {
    const std::lock_guard lock(instance().mutex_);
    for (Session* session : instance().sessions_) session->stopAndWait();
  }

  std::mutex mutex_;
  std::set<Session*> sessions_;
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

Session::Session(EngineConfig config, std::function<void()> doorbell)
    : config(std::move(config)), bridge(std::move(doorbell)), thread_([this] { run(); }) {
  OpenSessions::add(this);
}

Session::~Session() {
  OpenSessions::remove(this);
  stopAndWait();
}

void Session::requestStop() {
  const std::lock_guard lock(mutex_);
  stopRequested_ = true;
  stopChanged_.notify_one();
}

void Session::stopAndWait() {
  requestStop();
  const std::lock_guard lock(joinMutex_);
  if (thread_.joinable()) thread_.join();
}

void Session::run() {
  pthread_setname_np(pthread_self(), "scsynth-session");
  const PrintScope printing(&bridge.outbox, PrintScope::Thread::kOther);
  const auto refuse = [this](std::string_view errorCode, std::string_view message) {
    bridge.outbox.post(Record::kEvent, "/bootFailed", oscArguments(errorCode, message));
  };
  try {
    play();
  } catch (const Failure& failure) {
    refuse(failure.code, failure.what());
  } catch (const std::exception& error) {
    refuse(code::kBootFailed, format("The engine could not start: %s", error.what()));
  }
  bridge.outbox.post(Record::kEvent, "/closed", oscArguments());
}

void Session::play() {
  // Declared first, so that the driver stops before it goes.
  std::unique_ptr<Engine> engine;
  const std::unique_ptr<Driver> driver = config.offline() ? std::make_unique<OfflineDriver>(config, bridge.inbox.wake)
                                                          : withDevice([this] { return openDriver(config.device); });
  engine = std::make_unique<Engine>(config, driver->info().sampleRate, bridge);
  withDevice([&] { driver->start(*engine); });
  const DriverInfo info = driver->info();
  bridge.outbox.post(
      Record::kEvent, "/booted",
      oscArguments(info.driver, info.device, info.sampleRate, info.periodSize, int32_t{info.realtimePriority}));
  watch(*engine);
}

void Session::watch(Engine& engine) {
  Watchdog watchdog(engine.core);
  std::unique_lock lock(mutex_);
  while (!stopChanged_.wait_for(lock, Watchdog::kInterval, [this] { return stopRequested_; })) watchdog.check();
  lock.unlock();
  engine.core.stopping = true;
  watchdog.waitForPlugins();
}

}  // namespace nodesc
