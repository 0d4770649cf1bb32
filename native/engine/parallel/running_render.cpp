#include "engine/parallel/running_render.h"

#include <sched.h>

#include <algorithm>
#include <atomic>

namespace nodesc {
namespace {

int countCores() noexcept {
  cpu_set_t allowed;
  return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : CPU_SETSIZE;
}

const int kRendersThatFill = std::max(2, countCores());
std::atomic<int> gRunning{0};

}  // namespace

RunningRender::RunningRender() noexcept { ++gRunning; }
RunningRender::~RunningRender() { --gRunning; }

bool RunningRender::fillCores() noexcept { return gRunning.load(std::memory_order_relaxed) >= kRendersThatFill; }

}  // namespace nodesc
