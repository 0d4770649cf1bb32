#include "driver.h"

#include <future>
#include <stdexcept>

#include "alsa/alsa_devices.h"
#include "alsa/alsa_stream.h"
#include "device_driver.h"
#include "jack/jack_client.h"
#include "jack/jack_stream.h"
#include "threads.h"
#include "timer_driver.h"

namespace nodesc {
namespace {

using Devices = std::vector<DeviceDescription>;

constexpr auto kListingTime = std::chrono::seconds(5);

std::unique_ptr<Driver> openFirstAvailable(const DriverConfig& config) {
  std::string tried;
  const auto attempt = [&](const char* label, StreamOpener open) -> std::unique_ptr<Driver> {
    try {
      return openDeviceDriver(config, open);
    } catch (const std::runtime_error& error) {
      tried += std::string("\n  ") + label + ": " + error.what();
      return nullptr;
    }
  };
  // Only ALSA has a separate input device, and JACK would ignore the choice.
  if (config.inputDevice.empty()) {
    if (auto driver = attempt("JACK", openJackStream)) return driver;
  }
  if (auto driver = attempt("ALSA", openAlsaStream)) return driver;
  throw std::runtime_error("No audio device could be opened." + tried +
                           "\nTo run without sound, boot with driver: 'null'.");
}

// On a thread that can be left behind, since a hung server would hold the caller for good.
std::future<Devices> startListing(Devices (*list)()) {
  const auto task = std::make_shared<std::packaged_task<Devices()>>([list] {
    try {
      return list();
    } catch (const std::runtime_error&) {
      return Devices{};
    }
  });
  auto devices = task->get_future();
  startDriverThread("scsynth-list", [task] { (*task)(); }).detach();
  return devices;
}

}  // namespace

std::unique_ptr<Driver> openDriver(const DriverConfig& config) {
  if (config.driver == "null") return std::make_unique<TimerDriver>(config);
  if (config.driver == "jack") return openDeviceDriver(config, openJackStream);
  if (config.driver == "alsa") return openDeviceDriver(config, openAlsaStream);
  if (config.driver == "auto") return openFirstAvailable(config);
  throw std::runtime_error("There is no audio driver named '" + config.driver + "'. Use auto, alsa, jack or null.");
}

Devices listDevices() {
  const auto deadline = Clock::now() + kListingTime;
  std::future<Devices> listings[] = {startListing(listJackDevices), startListing(listAlsaDevices)};
  Devices devices;
  for (auto& listing : listings) {
    if (listing.wait_until(deadline) != std::future_status::ready) continue;
    for (auto& device : listing.get()) devices.push_back(std::move(device));
  }
  return devices;
}

}  // namespace nodesc
