#include "run_time_guard.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <utility>

namespace nodesc {
namespace {

// It takes two signals to see that the thread has not slept, and each may come a tick late.
constexpr int kSignalsInLimit = 4;
constexpr rlim_t kShortestInterval = 1000, kLongestInterval = 500'000;

void onTimer(int, siginfo_t* info, void*) {
  if (info->si_code != SI_TIMER) return;
  const int earlierError = errno;
  rusage usage{};
  getrusage(RUSAGE_THREAD, &usage);
  if (std::exchange(*static_cast<long*>(info->si_value.sival_ptr), usage.ru_nvcsw) == usage.ru_nvcsw) {
    // Long enough that it cannot be over before the thread has left the processor.
    const timespec moment{0, 200'000};
    nanosleep(&moment, nullptr);
  }
  errno = earlierError;
}

// A real-time signal that nobody else handles. JavaScript cannot listen for these.
int claimSignal() {
  for (int signal = SIGRTMIN + 8; signal < SIGRTMAX; ++signal) {
    struct sigaction action {};
    if (sigaction(signal, nullptr, &action) != 0 || action.sa_handler != SIG_DFL) continue;
    action.sa_sigaction = onTimer;
    // Not deferred, since the fault trap may jump out of the handler.
    action.sa_flags = SA_SIGINFO | SA_RESTART | SA_NODEFER;
    if (sigaction(signal, &action, nullptr) == 0) return signal;
  }
  return 0;
}

int timerSignal() {
  static const int signal = claimSignal();
  return signal;
}

}  // namespace

RunTimeGuard::RunTimeGuard() : signal_(timerSignal()) {}

// The system calls themselves, since some versions of glibc allocate for a timer.
void RunTimeGuard::followLimit() {
  rlimit limit{};
  if (signal_ == 0 || getrlimit(RLIMIT_RTTIME, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return;
  const auto interval =
      static_cast<long>(std::clamp(limit.rlim_cur / kSignalsInLimit, kShortestInterval, kLongestInterval));
  if (interval == intervalMicroseconds_) return;
  if (timer_ < 0) {
    sigevent event{};
    event.sigev_notify = SIGEV_THREAD_ID;
    event.sigev_signo = signal_;
    event.sigev_value.sival_ptr = &sleeps_;
    event._sigev_un._tid = static_cast<pid_t>(syscall(SYS_gettid));
    if (syscall(SYS_timer_create, CLOCK_THREAD_CPUTIME_ID, &event, &timer_) != 0) return;
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, signal_);
    pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
  }
  // The kernel's itimerspec, whatever size the C library gives to time_t.
  const long times[] = {0, interval * 1000, 0, interval * 1000};
  if (syscall(SYS_timer_settime, timer_, 0, times, nullptr) == 0) intervalMicroseconds_ = interval;
}

void RunTimeGuard::removeTimer() {
  if (timer_ >= 0) syscall(SYS_timer_delete, std::exchange(timer_, -1));
  intervalMicroseconds_ = 0;
}

}  // namespace nodesc
