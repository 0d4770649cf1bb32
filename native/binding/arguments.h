// Reading JavaScript values. lib/boot has checked them; these checks only keep memory safe.
#pragma once

#include <napi.h>

#include "engine/config.h"
#include "engine/jobs/memory_jobs.h"

namespace nodesc {

EngineConfig readConfig(Napi::Object options, Napi::Value controlBuses);
// From an array of Float32Arrays of equal length.
Channels readChannels(Napi::Value value);

inline void require(Napi::Env env, bool condition, const char* message) {
  if (!condition) throw Napi::RangeError::New(env, message);
}

inline int32_t readInt(Napi::Value value) { return value.As<Napi::Number>().Int32Value(); }

template <typename T>
Napi::TypedArrayOf<T> readTypedArray(Napi::Value value, napi_typedarray_type type) {
  require(value.Env(), value.IsTypedArray() && value.As<Napi::TypedArray>().TypedArrayType() == type,
          "Wrong kind of array");
  return value.As<Napi::TypedArrayOf<T>>();
}

}  // namespace nodesc
