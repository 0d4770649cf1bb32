#pragma once

#include <atomic>
#include <optional>
#include <thread>
#include <vector>

#include "engine/support/failure.h"
#include "engine/support/wake_event.h"
#include "soundfile/converted_file.h"

namespace nodesc {

// Keeps a ring filled with the next frames of a file. Live it has a thread of its own, so that neither the worker's
// long jobs nor another file's slow disk can starve it. Offline the audio thread fills it, and nothing is ever late.
class ReadAhead {
 public:
  // Reads the first frames before it returns. Throws Failure.
  ReadAhead(ConvertedFile file, int64_t startFrame, int sampleRate, int blockSize, bool live);
  ~ReadAhead() { close(); }

  // Worker.
  void close() noexcept;
  // Once closed: why the file ended early, if it did.
  const std::optional<Failure>& failure() const noexcept { return failure_; }

  // Audio thread, and of the file only what is safe on any thread.
  const ConvertedFile& file() const noexcept { return file_; }
  int64_t position() const noexcept { return position_.load(std::memory_order_relaxed); }
  // The file's length, or the frame at which it failed.
  int64_t end() const noexcept { return end_; }
  void seek(int64_t frame) noexcept;
  bool seeking() const noexcept { return seeksDone_ != seeksAsked_; }
  // The first frame that is not in the ring.
  int64_t filled() const noexcept { return filled_; }
  const float* samplesOf(int64_t frame) const noexcept { return ring_.data() + offsetOf(frame); }
  // At most a block. Frames that were not there in time are passed over, so that the file keeps time.
  void advance(int frames) noexcept;

 private:
  size_t offsetOf(int64_t frame) const noexcept {
    return static_cast<size_t>(frame & (capacity_ - 1)) * file_.channels();
  }
  void askForMore() noexcept;
  void run() noexcept;
  // Does a seek that has been asked for, or reads a chunk. False if there was nothing to do.
  bool step() noexcept;
  void restart(int64_t frame);
  void readChunk();

  ConvertedFile file_;
  const int capacity_;
  std::vector<float> ring_;
  std::atomic<int64_t> position_, filled_, end_;
  std::atomic<uint32_t> seeksAsked_{0}, seeksDone_{0};
  std::atomic<bool> closing_{false};
  std::optional<Failure> failure_;
  // Only live.
  std::optional<WakeEvent> wake_;
  std::thread thread_;
};

}  // namespace nodesc
