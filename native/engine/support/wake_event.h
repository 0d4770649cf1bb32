#pragma once

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <system_error>

namespace nodesc {

// Wakes a thread that polls. Signalling never blocks, and costs no system call while a signal is outstanding.
class WakeEvent {
 public:
  WakeEvent() : descriptor_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
    if (descriptor_ < 0) throw std::system_error(errno, std::generic_category(), "Cannot open an event descriptor");
  }
  ~WakeEvent() { close(descriptor_); }
  WakeEvent(const WakeEvent&) = delete;
  WakeEvent& operator=(const WakeEvent&) = delete;

  int descriptor() const noexcept { return descriptor_; }

  void signal() noexcept {
    if (!signalled_.exchange(true)) eventfd_write(descriptor_, 1);
  }

  // Call it before looking for work, so that work which arrives meanwhile signals again.
  void clear() noexcept {
    eventfd_t count;
    eventfd_read(descriptor_, &count);
    signalled_.exchange(false);
  }

  void wait() noexcept {
    pollfd watched{descriptor_, POLLIN, 0};
    poll(&watched, 1, -1);
  }

 private:
  const int descriptor_;
  std::atomic<bool> signalled_{false};
};

}  // namespace nodesc
