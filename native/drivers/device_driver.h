#pragma once

#include <memory>

#include "driver.h"
#include "stream.h"

namespace nodesc {

// Opens a device as openDriver() does. Whatever the device or its server do, every call on the result returns soon.
std::unique_ptr<Driver> openDeviceDriver(const DriverConfig& config, StreamOpener open);

}  // namespace nodesc
