#pragma once

#include <atomic>
#include <string_view>

#include "engine/jobs/sound_file.h"

namespace nodesc {

struct Core;
class Workshop;

// A file left open on a buffer, for DiskIn or DiskOut. SndBuf::sndfile points at it.
class DiskStream {
 public:
  DiskStream(SoundFile file, int32_t buffer, bool writing);

  // Audio thread. A read returns at once with the count that the worker is going to deliver.
  sf_count_t requestRead(Core& core, float* destination, sf_count_t frames) noexcept;
  void requestRewind() noexcept;
  void requestWrite(Core& core, int bufferFrame, int frames) noexcept;

  const int32_t buffer;
  SoundFile file;

 private:
  struct Transfer {
    int32_t buffer;
    uint64_t serial;
    sf_count_t fileFrame;
    int bufferFrame, frames;
  };

  void request(Core& core, const Transfer& transfer) noexcept;
  static void perform(Workshop& workshop, std::string_view bytes);

  // Tells this stream from a later one on the same buffer.
  const uint64_t serial_;
  const bool writing_;
  const sf_count_t length_;
  std::atomic<int> framesOwed_{0};
  // The audio thread's.
  sf_count_t position_;
  bool rewound_ = false;
  bool reportedLate_ = false;
  // The worker's.
  bool reportedFailure_ = false;
};

}  // namespace nodesc
