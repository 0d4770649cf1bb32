#pragma once

#include <optional>
#include <string>
#include <vector>

#include "jack_client.h"

namespace nodesc {

// The ports that our first `count` ports of one direction belong with, in order. A name is empty where there is none.
// `wish` has the form of scsynth's SC_JACK_DEFAULT_OUTPUTS: port names between commas, or one pattern with no colon
// that stands for all the ports that it matches. Without one, they are the physical ports.
std::vector<std::string> portsToPatch(const JackClient& client, const std::optional<std::string>& wish,
                                      JackPortFlags otherEnds, size_t count);

}  // namespace nodesc
