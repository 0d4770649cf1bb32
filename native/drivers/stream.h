#pragma once

#include <memory>
#include <optional>
#include <string>

#include "driver.h"
#include "processor_switch.h"

namespace nodesc {

// One connection to a device, from opening it to losing it. Any call, the destructor too, may block for as long as a
// sound server does not answer, so only a DeviceDriver's own thread makes them.
class Stream {
 public:
  explicit Stream(const DriverConfig& config) : processorSwitch_(config.outputs) {}
  virtual ~Stream() = default;

  virtual DriverInfo info() const = 0;
  // Begins to ask the switch for periods, or throws.
  virtual void start() = 0;
  // Called many times a second once started. Returns why the stream has failed, if it has.
  virtual std::optional<std::string> check() = 0;

  ProcessorSwitch& processorSwitch() { return processorSwitch_; }

 protected:
  ProcessorSwitch processorSwitch_;
};

// A running engine cannot change its sample rate, so when a device is opened again the rate is more than a wish.
enum class Rate { kWished, kNeeded };

using StreamOpener = std::unique_ptr<Stream> (*)(const DriverConfig&, Rate);

// For messages: "The JACK server 'default'".
inline std::string nameOfDevice(const DriverInfo& info) {
  return (info.driver == "jack" ? "The JACK server '" : "The ALSA device '") + info.device + "'";
}

// For messages: "3 periods of 256 frames".
inline std::string describeQueue(const DriverInfo& info) {
  return std::to_string(info.queuedFrames / info.periodSize) + " periods of " + std::to_string(info.periodSize) +
         " frames";
}

}  // namespace nodesc
