#pragma once

#include <sys/mman.h>

#include <atomic>
#include <cstdint>
#include <cstring>
#include <new>
#include <string_view>

namespace nodesc {

// A wait-free queue of variable-size records between one writer and one reader.
// It restarts at its first page whenever it runs empty, so a large ring costs memory only during a backlog.
class ByteRing {
 public:
  // The capacity is a power of two.
  explicit ByteRing(size_t capacity) : capacity_(capacity) {
    void* memory = mmap(nullptr, capacity, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED) throw std::bad_alloc();
    data_ = static_cast<char*>(memory);
  }
  ~ByteRing() { munmap(data_, capacity_); }
  ByteRing(const ByteRing&) = delete;
  ByteRing& operator=(const ByteRing&) = delete;

  size_t capacity() const noexcept { return capacity_; }

  size_t used() const noexcept {
    const uint64_t read = pastSkip(read_.load(std::memory_order_acquire));
    const uint64_t written = written_.load(std::memory_order_acquire);
    return written > read ? static_cast<size_t>(written - read) : 0;
  }

  // Writer: room for one record, aligned to 8 bytes, or null. The reader sees it after commit().
  char* reserve(size_t size) noexcept {
    if (size > capacity_ / 2) return nullptr;
    const uint64_t written = written_.load(std::memory_order_relaxed);
    const uint64_t read = read_.load(std::memory_order_acquire);
    const size_t offset = offsetOf(written);
    const bool empty = read == written;
    const bool restart = offset + footprint(size) > capacity_ || (empty && offset > kWarmBytes);
    start_ = restart ? nextLap(written) : written;
    end_ = start_ + footprint(size);
    if (!empty && end_ - pastSkip(read) > capacity_) return nullptr;
    const auto header = static_cast<uint32_t>(size);
    std::memcpy(data_ + offsetOf(start_), &header, sizeof header);
    return data_ + offsetOf(start_) + kHeaderBytes;
  }

  void commit() noexcept {
    const uint64_t written = written_.load(std::memory_order_relaxed);
    if (start_ != written) skipFrom_.store(written, std::memory_order_relaxed);
    written_.store(end_, std::memory_order_release);
  }

  // Reader: the oldest record, whose data() is null if there is none.
  std::string_view front() const noexcept {
    const uint64_t read = read_.load(std::memory_order_relaxed);
    if (read == written_.load(std::memory_order_acquire)) return {};
    const char* record = data_ + offsetOf(pastSkip(read));
    uint32_t size;
    std::memcpy(&size, record, sizeof size);
    return {record + kHeaderBytes, size};
  }

  void pop(std::string_view record) noexcept {
    read_.store(pastSkip(read_.load(std::memory_order_relaxed)) + footprint(record.size()), std::memory_order_release);
  }

 private:
  static constexpr size_t kHeaderBytes = 8;
  static constexpr size_t kWarmBytes = 32 * 1024;

  static size_t footprint(size_t size) noexcept { return kHeaderBytes + ((size + 7) & ~size_t{7}); }
  size_t offsetOf(uint64_t position) const noexcept { return static_cast<size_t>(position & (capacity_ - 1)); }
  uint64_t nextLap(uint64_t position) const noexcept { return position - offsetOf(position) + capacity_; }
  uint64_t pastSkip(uint64_t position) const noexcept {
    return position == skipFrom_.load(std::memory_order_relaxed) ? nextLap(position) : position;
  }

  const size_t capacity_;
  char* data_;
  alignas(64) std::atomic<uint64_t> written_{0};
  // Where the writer last jumped to the next lap. It cannot jump again before the reader has followed.
  std::atomic<uint64_t> skipFrom_{UINT64_MAX};
  uint64_t start_ = 0;
  uint64_t end_ = 0;
  alignas(64) std::atomic<uint64_t> read_{0};
};

}  // namespace nodesc
