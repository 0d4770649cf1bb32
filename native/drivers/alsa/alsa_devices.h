// What can be known of ALSA's devices without opening a device.
#pragma once

#include <string>
#include <vector>

#include "../driver.h"
#include "alsa_config.h"

namespace nodesc {

std::vector<DeviceDescription> listAlsaDevices();

// Whether the PCM, or one beneath it, is ALSA's jack plugin.
bool leadsToJack(const AlsaConfig& config, const std::string& pcm);

// Whether the machine has sound cards, and this user may open none of them.
bool cardsAreForbidden();

}  // namespace nodesc
