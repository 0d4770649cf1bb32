#pragma once

#include "engine/worker/job.h"

namespace nodesc {

// A JobQueue::Maker for /d_recv, /d_load and /d_loadDir.
std::unique_ptr<Job> makeDefinitionCommand(std::string_view message);

}  // namespace nodesc
