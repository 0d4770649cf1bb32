#pragma once

#include <atomic>
#include <optional>
#include <string_view>
#include <vector>

#include "engine/host/sc.h"
#include "engine/support/failure.h"
#include "soundfile/sound_file.h"
#include "soundfile/sound_writer.h"

namespace nodesc {

class JobQueue;
class ReadAhead;
class ReplyQueue;
class WorkerContext;

// A file left open on a buffer, for DiskIn, DiskOut or the file player. SndBuf::sndfile points at it.
class DiskStream {
 public:
  // What a transfer needs of the engine.
  struct Host {
    const World& world;
    JobQueue& jobs;
    ReplyQueue& replies;
  };

  // For DiskIn, for DiskOut, and for the file player.
  DiskStream(SoundFile file, int32_t buffer);
  DiskStream(std::unique_ptr<SoundWriter> writer, int32_t buffer, ReplyQueue& replies);
  DiskStream(std::unique_ptr<ReadAhead> readAhead, int32_t buffer);
  ~DiskStream();

  // Worker, once the cue has been read up to this frame of the buffer. If the file ended there, it reads the rest as
  // a loop would have it, since only the UGen knows whether it loops, and cannot wait. Throws Failure.
  void prepareLoop(const SndBuf& samples, sf_count_t filledFrames);

  // Worker. If not all that DiskOut wrote has arrived, the first throws Failure, and the second posts it.
  void close();
  void closeAndReport();

  // Audio thread. A read returns at once with the count that the worker is going to deliver.
  sf_count_t requestRead(const Host& host, float* destination, sf_count_t frames) noexcept;
  // Puts what prepareLoop read into the buffer, unless the reader has gone past the cue.
  void beginLoop(SndBuf& samples) noexcept;
  void requestRewind() noexcept;
  void requestWrite(const Host& host, int bufferFrame, int frames) noexcept;
  // Null unless it is the file player's.
  ReadAhead* readAhead() const noexcept { return readAhead_.get(); }

  const int32_t buffer;

 private:
  struct Transfer {
    int32_t buffer;
    uint64_t serial;
    sf_count_t fileFrame;
    int bufferFrame, frames;
  };

  void request(const Host& host, const Transfer& transfer) noexcept;
  static void perform(WorkerContext& worker, std::string_view bytes);
  // Only a read from the file's start may be longer than the file, and goes round.
  void read(sf_count_t start, sf_count_t frames, float* destination);
  void report(ReplyQueue& replies, const Failure& failure);

  // Tells this stream from a later one on the same buffer.
  const uint64_t serial_;
  std::optional<SoundFile> file_;
  const std::unique_ptr<SoundWriter> writer_;
  const std::unique_ptr<ReadAhead> readAhead_;
  std::vector<float> loopedCue_;
  ReplyQueue* const writerReplies_ = nullptr;
  const sf_count_t length_ = 0;
  std::atomic<int> framesOwed_{0};
  // The audio thread's.
  sf_count_t position_ = 0;
  bool rewound_ = false;
  bool pastCue_ = false;
  bool reportedLate_ = false;
  // The worker's.
  bool reportedFailure_ = false;
};

// Once the worker has stopped.
void closeDiskStreams(World& world);

}  // namespace nodesc
