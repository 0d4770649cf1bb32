#pragma once

#include "../stream.h"

namespace nodesc {

std::unique_ptr<Stream> openAlsaStream(const DriverConfig& config, Rate rate);

}  // namespace nodesc
