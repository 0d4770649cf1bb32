// The asynchronous services of the plugin interface, as jobs.
#pragma once

#include "engine/host/sc.h"

namespace nodesc {

int startPluginCommand(World* world, void* replyAddress, const char* name, void* data, AsyncStageFn onWorker,
                       AsyncStageFn onAudioThread, AsyncStageFn onWorkerAgain, AsyncFreeFn cleanUp, int completionSize,
                       void* completion);
bool sendToWorker(World* world, FifoMsg& message);
bool sendToAudioThread(World* world, FifoMsg& message);

}  // namespace nodesc
