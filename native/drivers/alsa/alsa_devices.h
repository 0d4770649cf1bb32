// What ALSA's configuration says, without opening a device.
#pragma once

#include <string>
#include <vector>

#include "../driver.h"

namespace nodesc {

std::vector<DeviceDescription> listAlsaDevices();

// Whether the PCM, or one beneath it, is ALSA's jack plugin.
bool leadsToJack(const std::string& pcm);

}  // namespace nodesc
