#include "engine/support/fault_trap.h"

#include <signal.h>
#include <time.h>
#include <unistd.h>

#include <mutex>

namespace nodesc {
namespace {

// Compilers put an illegal instruction where they can prove that a pointer is null.
constexpr int kSignals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL};
constexpr int kInterruptSignal = SIGBUS;
// Marks our own interrupt, which must do nothing if its run has ended meanwhile.
constexpr int kInterruptMark = 0x5c5c5c;

struct sigaction gEarlier[NSIG];
NODESC_THREAD_LOCAL FaultTrap::Frame* tFrame = nullptr;

void passOn(int signal, siginfo_t* info, void* context) {
  const struct sigaction& earlier = gEarlier[signal];
  if (earlier.sa_handler == SIG_DFL || earlier.sa_handler == SIG_IGN) {
    sigaction(signal, &earlier, nullptr);
    raise(signal);
  } else if (earlier.sa_flags & SA_SIGINFO) {
    earlier.sa_sigaction(signal, info, context);
  } else {
    earlier.sa_handler(signal);
  }
}

void onSignal(int signal, siginfo_t* info, void* context) {
  const bool interrupt = info->si_code == SI_QUEUE && info->si_value.sival_int == kInterruptMark;
  const bool raisedByProcessor = info->si_code > 0;
  // 32-bit ARM divides in software, and its run-time library reports a zero divisor with raise().
  const bool raisedByDivision = signal == SIGFPE && info->si_code == SI_TKILL && info->si_pid == getpid();
  if (tFrame && (interrupt || raisedByProcessor || raisedByDivision)) {
    const Fault fault = interrupt ? Fault::kEndless : signal == SIGFPE ? Fault::kArithmetic : Fault::kMemory;
#if defined(__x86_64__)
    // A handler starts with default floating-point settings, and jumping out would lose flush-to-zero.
    __builtin_ia32_ldmxcsr(static_cast<ucontext_t*>(context)->uc_mcontext.fpregs->mxcsr);
#endif
    siglongjmp(tFrame->target, static_cast<int>(fault));
  }
  if (!interrupt) passOn(signal, info, context);
}

// Lets the handler run when the thread's own stack has overflowed. Threads share these, which needs no clean-up, and
// matters only if two that have the same one fault within the same microsecond.
void useSpareStack() noexcept {
  constexpr size_t kCount = 16, kBytes = 64 * 1024;
  alignas(64) static char stacks[kCount][kBytes];
  static std::atomic<size_t> taken{0};
  stack_t stack{};
  if (sigaltstack(nullptr, &stack) != 0 || !(stack.ss_flags & SS_DISABLE)) return;
  stack = {};
  stack.ss_sp = stacks[taken++ % kCount];
  stack.ss_size = kBytes;
  sigaltstack(&stack, nullptr);
}

// A fault on a thread that blocks its signal kills the process, and audio libraries block all signals on theirs.
void unblockOnce() noexcept {
  static NODESC_THREAD_LOCAL bool unblocked = false;
  if (unblocked) return;
  unblocked = true;
  useSpareStack();
  sigset_t signals;
  sigemptyset(&signals);
  for (int signal : kSignals) sigaddset(&signals, signal);
  pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
}

}  // namespace

const char* describe(Fault fault) noexcept {
  if (fault == Fault::kEndless) return "did not return";
  return fault == Fault::kArithmetic ? "divided an integer by zero" : "used memory that is not its own";
}

void FaultTrap::install() {
  static std::once_flag once;
  std::call_once(once, [] {
    struct sigaction action {};
    action.sa_sigaction = onSignal;
    action.sa_flags = SA_SIGINFO | SA_NODEFER | SA_ONSTACK;
    for (int signal : kSignals) sigaction(signal, &action, &gEarlier[signal]);
  });
}

void FaultTrap::enter(Frame& frame) noexcept {
  unblockOnce();
  frame.outer = tFrame;
  frame.outerRun = currentRun_.load(std::memory_order_relaxed);
  tFrame = &frame;
  thread_.store(pthread_self(), std::memory_order_relaxed);
  runs_ += 2;
  currentRun_.store(runs_ | 1, std::memory_order_release);
}

void FaultTrap::leave(Frame& frame) noexcept {
  tFrame = frame.outer;
  currentRun_.store(frame.outerRun, std::memory_order_release);
}

double FaultTrap::threadSeconds() const noexcept {
  clockid_t clock;
  timespec used{};
  if (currentRun() && pthread_getcpuclockid(thread_.load(), &clock) == 0) clock_gettime(clock, &used);
  return static_cast<double>(used.tv_sec) + static_cast<double>(used.tv_nsec) * 1e-9;
}

void FaultTrap::interruptThisThread() noexcept {
  if (tFrame) siglongjmp(tFrame->target, static_cast<int>(Fault::kEndless));
}

void FaultTrap::interrupt() noexcept {
  sigval mark{};
  mark.sival_int = kInterruptMark;
  if (currentRun()) pthread_sigqueue(thread_.load(), kInterruptSignal, mark);
}

}  // namespace nodesc
