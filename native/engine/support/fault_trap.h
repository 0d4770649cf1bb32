#pragma once

#include <pthread.h>

#include <atomic>
#include <csetjmp>
#include <cstdint>

// Reading such a variable never allocates, which matters on the audio thread and in a signal handler.
#define NODESC_THREAD_LOCAL thread_local __attribute__((tls_model("initial-exec")))

namespace nodesc {

enum class Fault { kNone, kMemory, kArithmetic, kEndless };

const char* describe(Fault fault) noexcept;

// The last defence against plugin code: turns a bad memory access, an integer division by zero or an endless loop
// into a return value. It cannot undo a stray write that hit valid memory. Faults elsewhere go to the handler that
// was there before.
class FaultTrap {
 public:
  static void install();

  // A fault skips destructors, so `body` must own nothing.
  template <typename Body>
  Fault run(const Body& body) noexcept {
    Frame frame;
    enter(frame);
    const int fault = sigsetjmp(frame.target, 0);
    if (fault == 0) body();
    leave(frame);
    return static_cast<Fault>(fault);
  }

  // For a watching thread: changes with each run, and is 0 between runs.
  uint32_t currentRun() const noexcept { return currentRun_.load(std::memory_order_acquire); }
  // Processor time that the running thread has used in all, or 0 between runs.
  double threadSeconds() const noexcept;
  // Ends the current run with Fault::kEndless.
  void interrupt() noexcept;
  static void interruptThisThread() noexcept;

  struct Frame {
    sigjmp_buf target;
    Frame* outer;
    uint32_t outerRun;
  };

 private:
  void enter(Frame& frame) noexcept;
  void leave(Frame& frame) noexcept;

  std::atomic<uint32_t> currentRun_{0};
  std::atomic<pthread_t> thread_{};
  uint32_t runs_ = 0;
};

}  // namespace nodesc
