// Jobs that work on memory of JavaScript's, which keeps it alive until they are done or the engine has stopped.
#pragma once

#include "engine/graph/bus_rings.h"
#include "engine/support/interleave.h"
#include "engine/worker/job.h"

namespace nodesc {

std::unique_ptr<Job> makeBufferRead(int32_t buffer, int32_t startFrame, Channels destination);
// These two copy the samples at once, since the user may change or transfer the arrays. They throw Failure.
std::unique_ptr<Job> makeBufferWrite(int32_t buffer, int32_t startFrame, const Channels& source);
std::unique_ptr<Job> makeBufferCreate(int32_t buffer, double sampleRate, const Channels& source);

std::unique_ptr<Job> makeRingOpen(std::unique_ptr<BusRing> ring);
std::unique_ptr<Job> makeRingClose(int32_t id);
std::unique_ptr<Job> makeAdvance(size_t frames, Channels outputs, Channels inputs);

}  // namespace nodesc
