#include "threads.h"

#include <sched.h>
#include <signal.h>
#include <sys/resource.h>

#include <algorithm>
#include <utility>

namespace nodesc {
namespace {

class BlockedSignals {
 public:
  BlockedSignals() {
    sigset_t blocked;
    sigfillset(&blocked);
    for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP, SIGSYS}) sigdelset(&blocked, fault);
    pthread_sigmask(SIG_BLOCK, &blocked, &previous_);
  }
  ~BlockedSignals() { pthread_sigmask(SIG_SETMASK, &previous_, nullptr); }

 private:
  sigset_t previous_;
};

bool setFifo(pthread_t thread, int priority) {
  sched_param parameters{};
  parameters.sched_priority = priority;
  return pthread_setschedparam(thread, SCHED_FIFO | SCHED_RESET_ON_FORK, &parameters) == 0;
}

}  // namespace

std::thread startDriverThread(const char* name, std::function<void()> body) {
  const BlockedSignals inherited;
  return std::thread([name, body = std::move(body)] {
    pthread_setname_np(pthread_self(), name);
    body();
  });
}

bool requestRealtime(pthread_t thread, int priority) {
  if (priority <= 0) return false;
  priority = std::min(priority, sched_get_priority_max(SCHED_FIFO));
  if (setFifo(thread, priority)) return true;
  rlimit limit{};
  if (getrlimit(RLIMIT_RTPRIO, &limit) != 0 || limit.rlim_cur == 0) return false;
  return limit.rlim_cur < static_cast<rlim_t>(priority) && setFifo(thread, static_cast<int>(limit.rlim_cur));
}

bool hasRealtimePolicy(pthread_t thread) {
  int policy = SCHED_OTHER;
  sched_param parameters{};
  return pthread_getschedparam(thread, &policy, &parameters) == 0 && parameters.sched_priority > 0;
}

}  // namespace nodesc
