#pragma once

#include <napi.h>

#include "engine/support/failure.h"

namespace nodesc {

// An exception that is not Napi's own would end the process.
template <typename Body>
auto translating(Napi::Env env, const Body& body) {
  try {
    return body();
  } catch (const Napi::Error&) {
    throw;
  } catch (const std::exception& exception) {
    Napi::Error error = Napi::Error::New(env, exception.what());
    if (const auto* failure = dynamic_cast<const Failure*>(&exception)) error.Set("code", failure->code);
    throw error;
  }
}

}  // namespace nodesc
