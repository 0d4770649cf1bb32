// libscsynth plans 52 FFTs in a static constructor: some 55 ms during which the event loop would stand still.
// The addon comes before FFTW in libscsynth's symbol search, so it notes each request here and plans on first need.
// The constructor runs before the addon's own, hence nothing here may need dynamic initialisation.
#include "engine/host/lazy_fft.h"

#include <dlfcn.h>

#include <atomic>
#include <cstdlib>
#include <mutex>

namespace nodesc {
namespace {

using Planner = void* (*)(int, float*, float*, unsigned);
using Executor = void (*)(void*, float*, float*);

constexpr int kMaxSizeLog2 = 30;

struct Plan {
  int size = 0;
  bool forward = false;
  bool inPlace = false;
  unsigned flags = 0;
  Executor execute = nullptr;
  std::atomic<void*> real{nullptr};
};

Plan gPlans[kMaxSizeLog2 + 1][2][2];
// FFTW's planner is not thread-safe.
std::mutex gMutex;

void* request(int size, bool forward, bool inPlace, unsigned flags) {
  const std::lock_guard lock(gMutex);
  Plan& plan = gPlans[__builtin_ctz(static_cast<unsigned>(size))][forward][inPlace];
  if (plan.size == 0) {
    plan.size = size;
    plan.forward = forward;
    plan.inPlace = inPlace;
    plan.flags = flags;
  }
  return &plan;
}

void make(Plan& plan) {
  const std::lock_guard lock(gMutex);
  if (plan.size == 0 || plan.real) return;
  const auto planner =
      reinterpret_cast<Planner>(dlsym(RTLD_NEXT, plan.forward ? "fftwf_plan_dft_r2c_1d" : "fftwf_plan_dft_c2r_1d"));
  plan.execute =
      reinterpret_cast<Executor>(dlsym(RTLD_NEXT, plan.forward ? "fftwf_execute_dft_r2c" : "fftwf_execute_dft_c2r"));
  // An estimating planner looks only at the arrays' alignment and at whether they are the same.
  alignas(64) static float input[16], output[16];
  plan.real = planner(plan.size, input, plan.inPlace ? input : output, plan.flags);
}

void execute(void* handle, float* input, float* output) {
  Plan& plan = *static_cast<Plan*>(handle);
  // Only sizes above 32,768 get here unplanned; the stock engine plans those on the audio thread too.
  if (!plan.real) make(plan);
  plan.execute(plan.real, input, output);
}

}  // namespace

void makeFftPlans() {
  static std::once_flag once;
  std::call_once(once, [] {
    for (auto& ofSize : gPlans) {
      for (auto& ofDirection : ofSize) {
        for (Plan& plan : ofDirection) make(plan);
      }
    }
  });
}

}  // namespace nodesc

#pragma GCC visibility push(default)
extern "C" {

void* fftwf_plan_dft_r2c_1d(int size, float* input, float* output, unsigned flags) {
  return nodesc::request(size, true, input == output, flags);
}
void* fftwf_plan_dft_c2r_1d(int size, float* input, float* output, unsigned flags) {
  return nodesc::request(size, false, input == output, flags);
}
void fftwf_execute_dft_r2c(void* plan, float* input, float* output) { nodesc::execute(plan, input, output); }
void fftwf_execute_dft_c2r(void* plan, float* input, float* output) { nodesc::execute(plan, input, output); }
}
#pragma GCC visibility pop
