#pragma once

#include <napi.h>
#include <uv.h>

#include <memory>

#include "engine/supervisor.h"

namespace nodesc {

// A Supervisor tied to a Node environment: it calls `onWake` there when the reply queue has records, and ends with the
// environment at the latest. A uv_async handle does the waking, because unlike a thread-safe function it neither locks
// nor allocates on the audio thread.
class AttachedSupervisor {
 public:
  // It keeps itself alive until it is detached.
  static std::shared_ptr<AttachedSupervisor> start(EngineConfig config, Napi::Function onWake);

  // Null once detached.
  Supervisor* supervisor() const noexcept { return supervisor_.get(); }
  void keepLoopAlive(bool keep) noexcept;
  // Waits for the engine to end. Calling it again does nothing.
  void detach() noexcept;

 private:
  void wake() noexcept;
  uv_handle_t* handle() noexcept { return reinterpret_cast<uv_handle_t*>(&async_); }

  napi_env env_ = nullptr;
  napi_ref onWake_ = nullptr;
  napi_async_context context_ = nullptr;
  napi_async_cleanup_hook_handle cleanupHook_ = nullptr;
  uv_async_t async_{};
  std::unique_ptr<Supervisor> supervisor_;
  std::shared_ptr<AttachedSupervisor> self_;
};

}  // namespace nodesc
