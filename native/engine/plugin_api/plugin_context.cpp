#include "engine/plugin_api/plugin_context.h"

#include "engine/support/audio_turn.h"

namespace nodesc {
namespace {

NODESC_THREAD_LOCAL PluginContext* tCurrent = nullptr;

}  // namespace

PluginContext* PluginContext::current() noexcept {
  awaitAudioTurn();
  return tCurrent;
}

void PluginContext::setCurrent(PluginContext* context) noexcept { tCurrent = context; }

// The engine never sees a command with a path, which leaves this field to us.
PluginContext* PluginContext::of(const World& world) noexcept {
  awaitAudioTurn();
  return reinterpret_cast<PluginContext*>(const_cast<char*>(world.mRestrictedPath));
}

void PluginContext::attach() noexcept {
  world->mRestrictedPath = reinterpret_cast<const char*>(this);
  diskView = *world;
  diskView.mRealTime = false;
  diskView.mSndBufsNonRealTimeMirror = world->mSndBufs;
}

}  // namespace nodesc
