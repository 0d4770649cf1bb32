#pragma once

#include <pthread.h>

#include <functional>
#include <thread>

namespace nodesc {

// Starts a thread that takes no asynchronous signals. The threads that a library starts from it inherit that, so a
// write to a dead sound server gives EPIPE whatever the application does with SIGPIPE.
std::thread startDriverThread(const char* name, std::function<void()> body);

// Asks for SCHED_FIFO at this priority, or at the highest that RLIMIT_RTPRIO allows. Returns whether it was granted.
bool requestRealtime(pthread_t thread, int priority);

bool hasRealtimePolicy(pthread_t thread);

}  // namespace nodesc
