#pragma once

#include <string_view>

#include "engine/worker/job.h"

namespace nodesc {

struct CommandContext;

// Each runs on the audio thread, and reports the end of every tagged message in it.
void runMessage(CommandContext& context, std::string_view message, int32_t tag) noexcept;
void runBundle(CommandContext& context, std::string_view entries, int32_t tag) noexcept;
void runCompletion(CommandContext& context, std::string_view entries, Origin origin) noexcept;

}  // namespace nodesc
