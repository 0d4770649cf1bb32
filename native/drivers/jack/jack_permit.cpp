#include "jack_permit.h"

#include <cstdlib>
#include <map>
#include <mutex>
#include <set>
#include <stdexcept>
#include <thread>

namespace nodesc {
namespace {

constexpr auto kPatience = std::chrono::seconds(6);

struct Holders {
  std::mutex mutex;
  std::set<const JackPermit*> permits;
};

// Never destroyed: a thread that waits for a hung server may still be running at exit.
Holders& holders() {
  static Holders* const instance = new Holders;
  return *instance;
}

}  // namespace

JackPermit::JackPermit(const std::string& server, const ProcessorSwitch* processorSwitch)
    : server_(server), processorSwitch_(processorSwitch) {
  std::map<const JackPermit*, uint32_t> periodsAtFirst;
  const auto outOfTheWay = [&](const JackPermit& other) {
    if (other.opening_ || other.processorSwitch_ == nullptr) return false;
    if (other.server_ != server_) {
      throw std::runtime_error("Cannot use the JACK server '" + server_ + "' while this process is connected to '" +
                               other.server_ + "': libjack serves one server at a time. Use a process for each.");
    }
    const uint32_t periods = other.processorSwitch_->periods();
    const bool notStarted = periods == 0;
    return notStarted || periods != periodsAtFirst.emplace(&other, periods).first->second;
  };

  for (const auto deadline = Clock::now() + kPatience; Clock::now() < deadline;) {
    {
      const std::lock_guard lock(holders().mutex);
      bool clear = true;
      for (const JackPermit* other : holders().permits) clear &= outOfTheWay(*other);
      if (clear) {
        closeOnExec_.emplace();
        holders().permits.insert(this);
        return;
      }
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  throw std::runtime_error("Cannot use the JACK server '" + server_ +
                           "': an earlier JACK connection of this process is not responding. Restart its server.");
}

JackPermit::~JackPermit() {
  const std::lock_guard lock(holders().mutex);
  holders().permits.erase(this);
}

std::string JackPermit::defaultServer() {
  const char* const name = std::getenv("JACK_DEFAULT_SERVER");
  return name != nullptr && *name != '\0' ? name : "default";
}

std::string JackPermit::currentServer() {
  const std::lock_guard lock(holders().mutex);
  for (const JackPermit* permit : holders().permits) {
    if (!permit->opening_) return permit->server_;
  }
  return defaultServer();
}

}  // namespace nodesc
