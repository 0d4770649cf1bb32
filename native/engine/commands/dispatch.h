#pragma once

#include <string_view>

#include "engine/jobs/job.h"

namespace nodesc {

// Each runs on the audio thread, and reports the end of every tagged message in it.
void runMessage(Core& core, std::string_view message, int32_t tag) noexcept;
void runBundle(Core& core, std::string_view entries, int32_t tag) noexcept;
void runCompletion(Core& core, std::string_view entries, Origin origin) noexcept;

}  // namespace nodesc
