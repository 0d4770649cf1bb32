#pragma once

#include "../stream.h"

namespace nodesc {

std::unique_ptr<Stream> openJackStream(const DriverConfig& config, Rate rate);

}  // namespace nodesc
