#include "close_on_exec.h"

#include <dirent.h>
#include <fcntl.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cstdlib>
#include <memory>

namespace nodesc {
namespace {

constexpr int kFirstBeyondStdio = 3;

std::atomic<int> gOpenings{0};

std::set<int> inheritedDescriptors() {
  std::set<int> descriptors;
  const std::unique_ptr<DIR, int (*)(DIR*)> folder(opendir("/proc/self/fd"), closedir);
  while (const dirent* entry = folder ? readdir(folder.get()) : nullptr) {
    const int descriptor = std::atoi(entry->d_name);
    if (descriptor >= kFirstBeyondStdio && fcntl(descriptor, F_GETFD) == 0) descriptors.insert(descriptor);
  }
  return descriptors;
}

// A child that starts in the middle of an opening marks its own copies, which takes Linux 5.11.
void markAllInChild() {
#ifdef SYS_close_range
  constexpr unsigned int kOnlyMark = 1 << 2;  // CLOSE_RANGE_CLOEXEC
  if (gOpenings > 0) syscall(SYS_close_range, kFirstBeyondStdio, ~0U, kOnlyMark);
#endif
}

}  // namespace

CloseOnExec::CloseOnExec() : inheritedBefore_(inheritedDescriptors()) {
  [[maybe_unused]] static const int once = pthread_atfork(nullptr, nullptr, markAllInChild);
  ++gOpenings;
}

CloseOnExec::~CloseOnExec() {
  for (const int descriptor : inheritedDescriptors()) {
    if (inheritedBefore_.count(descriptor) == 0) fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  }
  --gOpenings;
}

}  // namespace nodesc
