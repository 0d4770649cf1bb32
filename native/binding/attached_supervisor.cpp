#include "binding/attached_supervisor.h"

namespace nodesc {

std::shared_ptr<AttachedSupervisor> AttachedSupervisor::start(EngineConfig config, Napi::Function onWake) {
  const Napi::Env env = onWake.Env();
  auto attached = std::make_shared<AttachedSupervisor>();
  uv_loop_t* loop = nullptr;
  napi_get_uv_event_loop(env, &loop);
  const auto wake = [](uv_async_t* async) { static_cast<AttachedSupervisor*>(async->data)->wake(); };
  if (uv_async_init(loop, &attached->async_, wake) != 0)
    throw Napi::Error::New(env, "Cannot add a handle to the event loop");
  attached->async_.data = attached.get();
  attached->env_ = env;
  attached->self_ = attached;
  napi_create_reference(env, onWake, 1, &attached->onWake_);
  napi_async_init(env, onWake, Napi::String::New(env, "scsynth"), &attached->context_);
  const auto cleanUp = [](napi_async_cleanup_hook_handle, void* data) {
    static_cast<AttachedSupervisor*>(data)->detach();
  };
  napi_add_async_cleanup_hook(env, cleanUp, attached.get(), &attached->cleanupHook_);
  try {
    attached->supervisor_ =
        std::make_unique<Supervisor>(std::move(config), [async = &attached->async_] { uv_async_send(async); });
  } catch (...) {
    attached->detach();
    throw;
  }
  return attached;
}

// The C calls, since a worker that is being terminated refuses them, and that is no reason to throw.
void AttachedSupervisor::wake() noexcept {
  napi_handle_scope scope;
  if (!supervisor_ || napi_open_handle_scope(env_, &scope) != napi_ok) return;
  // Deno writes the result even where no place is given for it.
  napi_value callback, result, error;
  bool threw = false;
  if (napi_get_reference_value(env_, onWake_, &callback) == napi_ok)
    napi_make_callback(env_, context_, callback, callback, 0, nullptr, &result);
  napi_is_exception_pending(env_, &threw);
  if (threw && napi_get_and_clear_last_exception(env_, &error) == napi_ok) napi_fatal_exception(env_, error);
  napi_close_handle_scope(env_, scope);
}

void AttachedSupervisor::keepLoopAlive(bool keep) noexcept {
  if (supervisor_) keep ? uv_ref(handle()) : uv_unref(handle());
}

void AttachedSupervisor::detach() noexcept {
  if (uv_is_closing(handle())) return;
  supervisor_.reset();
  uv_close(handle(), [](uv_handle_t* closed) {
    const auto attached = std::move(static_cast<AttachedSupervisor*>(closed->data)->self_);
    napi_async_destroy(attached->env_, attached->context_);
    napi_delete_reference(attached->env_, attached->onWake_);
    napi_remove_async_cleanup_hook(attached->cleanupHook_);
  });
}

}  // namespace nodesc
