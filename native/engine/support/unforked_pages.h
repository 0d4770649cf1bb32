#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <memory>

namespace nodesc {

// Starting a child process forks this one, which write-protects every page, locked or not: the audio thread would
// then take a fault for each page of its delay lines. So these pages are left out of children for as long as this
// lives.
class UnforkedPages {
 public:
  // Takes only the pages that lie wholly inside, since what is around may be another's.
  UnforkedPages(void* memory, size_t bytes) noexcept {
    const auto page = static_cast<size_t>(sysconf(_SC_PAGESIZE));
    if (memory == nullptr || !std::align(page, page, memory, bytes)) return;
    start_ = memory;
    bytes_ = bytes / page * page;
    madvise(start_, bytes_, MADV_DONTFORK);
  }
  ~UnforkedPages() { madvise(start_, bytes_, MADV_DOFORK); }
  UnforkedPages(const UnforkedPages&) = delete;
  UnforkedPages& operator=(const UnforkedPages&) = delete;

 private:
  void* start_ = nullptr;
  size_t bytes_ = 0;
};

}  // namespace nodesc
