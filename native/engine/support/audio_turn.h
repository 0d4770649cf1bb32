#pragma once

#include "engine/support/fault_trap.h"

namespace nodesc {

// Set on a helper thread: returns once that thread may act as the audio thread, until its present synth is computed.
inline NODESC_THREAD_LOCAL void (*tAwaitAudioTurn)() noexcept = nullptr;

// Call it before plugin code gets at anything that belongs to the audio thread: the pool, the tree, the reply queue.
inline void awaitAudioTurn() noexcept {
  if (tAwaitAudioTurn) tAwaitAudioTurn();
}

}  // namespace nodesc
