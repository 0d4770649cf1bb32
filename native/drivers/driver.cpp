#include "driver.h"

#include <stdexcept>

#include "timer_driver.h"

namespace nodesc {

std::unique_ptr<Driver> openDriver(const DriverConfig& config) {
  if (config.driver == "null") return std::make_unique<TimerDriver>(config);
  throw std::runtime_error("There is no audio driver named '" + config.driver + "'. Use driver: 'null'.");
}

std::vector<DeviceDescription> listDevices() { return {}; }

}  // namespace nodesc
