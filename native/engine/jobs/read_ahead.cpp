#include "engine/jobs/read_ahead.h"

#include <algorithm>

#include "engine/support/denormals.h"

namespace nodesc {
namespace {

// How long the disk may stall.
constexpr int kSecondsAhead = 2;
constexpr int kChunkFrames = 1024;
// The reader is woken each time that this share of the ring has been played, and playing starts with as much.
constexpr int kPartsOfRing = 8;

int capacityFor(int sampleRate, int blockSize, bool live) {
  const int least = std::max(kPartsOfRing * std::max(kChunkFrames, blockSize), live ? kSecondsAhead * sampleRate : 0);
  int capacity = 1;
  while (capacity < least) capacity *= 2;
  return capacity;
}

}  // namespace

ReadAhead::ReadAhead(ConvertedFile file, int64_t startFrame, int sampleRate, int blockSize, bool live)
    : file_(std::move(file)),
      capacity_(capacityFor(sampleRate, blockSize, live)),
      ring_(static_cast<size_t>(capacity_) * file_.channels()),
      position_(startFrame),
      filled_(startFrame),
      end_(file_.length()) {
  restart(startFrame);
  if (!live) {
    askForMore();
    return;
  }
  wake_.emplace();
  thread_ = std::thread([this] { run(); });
}

void ReadAhead::close() noexcept {
  closing_ = true;
  if (thread_.joinable()) {
    wake_->signal();
    thread_.join();
  }
  file_.close();
}

void ReadAhead::seek(int64_t frame) noexcept {
  position_ = frame;
  ++seeksAsked_;
  askForMore();
}

void ReadAhead::advance(int frames) noexcept {
  const int64_t before = position_.fetch_add(frames);
  const int part = capacity_ / kPartsOfRing;
  if ((before & (part - 1)) + frames >= part) askForMore();
}

void ReadAhead::askForMore() noexcept {
  if (wake_) return wake_->signal();
  while (step()) continue;
}

void ReadAhead::run() noexcept {
  pthread_setname_np(pthread_self(), "scsynth-file");
  flushDenormalsToZero();
  for (;;) {
    wake_->clear();
    while (step()) continue;
    if (closing_) return;
    wake_->wait();
  }
}

bool ReadAhead::step() noexcept {
  const uint32_t seeks = seeksAsked_;
  const bool seeking = seeks != seeksDone_;
  const bool hasRoom = filled_ < end_ && filled_ + kChunkFrames <= position_ + capacity_;
  if (closing_ || !(seeking || hasRoom)) return false;
  try {
    if (!failure_) seeking ? restart(position_) : readChunk();
  } catch (const Failure& failure) {
    failure_ = failure;
  } catch (const std::exception& error) {
    failure_.emplace(code::kCommandFailed, format("Cannot read %s: %s", file_.file().path().c_str(), error.what()));
  }
  if (failure_) end_ = seeking ? 0 : filled_.load();
  seeksDone_ = seeks;
  return true;
}

void ReadAhead::restart(int64_t frame) {
  filled_ = frame;
  file_.seek(frame);
  while (filled_ < std::min<int64_t>(end_, frame + capacity_ / kPartsOfRing)) readChunk();
}

void ReadAhead::readChunk() {
  const int64_t first = filled_;
  const int frames = kChunkFrames - static_cast<int>(first & (kChunkFrames - 1));
  file_.read(ring_.data() + offsetOf(first), frames);
  filled_ = first + frames;
}

}  // namespace nodesc
