#pragma once

namespace nodesc {

// The kernel kills a process whose real-time thread computes for RLIMIT_RTTIME without sleeping, and RealtimeKit and
// PipeWire set that to 200 ms. One slow block can take longer, and on one core no other thread would get to help. So
// under such a limit, a timer on the thread's own processor time interrupts it to make it sleep for a moment.
class RunTimeGuard {
 public:
  RunTimeGuard();
  // Only once the thread has ended.
  ~RunTimeGuard() { removeTimer(); }
  RunTimeGuard(const RunTimeGuard&) = delete;
  RunTimeGuard& operator=(const RunTimeGuard&) = delete;

  // For the audio thread, now and then, since a library may set the limit at any time. Neither allocates nor locks.
  void followLimit();
  // For when another thread has taken over.
  void removeTimer();

 private:
  const int signal_;
  int timer_ = -1;
  long intervalMicroseconds_ = 0;
  long sleeps_ = 0;  // how often the thread had slept, at the last signal
};

}  // namespace nodesc
