#include "engine/jobs/disk_stream.h"

#include <algorithm>

#include "engine/jobs/read_ahead.h"
#include "engine/worker/job_queue.h"
#include "soundfile/read_fully.h"

namespace nodesc {
namespace {
std::atomic<uint64_t> gSerial{0};
}

DiskStream::DiskStream(SoundFile file, int32_t buffer)
    : buffer(buffer),
      serial_(++gSerial),
      file_(std::move(file)),
      length_(file_->info().frames),
      position_(file_->position()) {}

DiskStream::DiskStream(std::unique_ptr<SoundWriter> writer, int32_t buffer, ReplyQueue& replies)
    : buffer(buffer), serial_(++gSerial), writer_(std::move(writer)), writerReplies_(&replies) {}

DiskStream::DiskStream(std::unique_ptr<ReadAhead> readAhead, int32_t buffer)
    : buffer(buffer), serial_(++gSerial), readAhead_(std::move(readAhead)) {}

DiskStream::~DiskStream() = default;

void DiskStream::prepareLoop(const SndBuf& samples, sf_count_t filledFrames) {
  if (length_ == 0 || position_ < length_ || filledFrames >= samples.frames) return;
  loopedCue_.resize(static_cast<size_t>((samples.frames - filledFrames) * samples.channels));
  read(0, samples.frames - filledFrames, loopedCue_.data());
}

void DiskStream::beginLoop(SndBuf& samples) noexcept {
  const auto count = static_cast<int>(loopedCue_.size());
  if (std::exchange(pastCue_, true) || count == 0 || count > samples.samples) return;
  std::copy_n(loopedCue_.data(), count, samples.data + samples.samples - count);
  position_ = count / samples.channels % length_;
}

void DiskStream::read(sf_count_t start, sf_count_t frames, float* destination) {
  const int channels = file_->info().channels;
  const sf_count_t round = std::min(frames, length_);
  readFully(*file_, start, round, destination);
  for (sf_count_t sample = round * channels; sample < frames * channels; ++sample)
    destination[sample] = destination[sample - round * channels];
}

void DiskStream::close() {
  if (file_) file_->close();
  if (readAhead_) readAhead_->close();
  if (writer_) writer_->close();
}

void DiskStream::closeAndReport() {
  try {
    close();
  } catch (const Failure& failure) {
    report(*writerReplies_, failure);
  }
}

void DiskStream::report(ReplyQueue& replies, const Failure& failure) {
  if (std::exchange(reportedFailure_, true)) return;
  replies.post(Record::kFail, "/fail", failureArguments({0, "", -1, buffer}, failure.code, failure.what()));
}

void DiskStream::requestRewind() noexcept {
  position_ = 0;
  rewound_ = true;
}

sf_count_t DiskStream::requestRead(const Host& host, float* destination, sf_count_t frames) noexcept {
  const SndBuf& samples = host.world.mSndBufs[buffer];
  const bool rewound = std::exchange(rewound_, false);
  pastCue_ = true;
  // A looping reader gets all the rest at once, since it loses its place in the buffer if it has to rewind twice.
  const sf_count_t count = rewound ? frames : std::clamp<sf_count_t>(length_ - position_, 0, frames);
  if (rewound && length_ == 0) {
    std::fill_n(destination, frames * samples.channels, 0.f);
    return frames;
  }
  const auto bufferFrame = static_cast<int>((destination - samples.data) / samples.channels);
  if (count > 0) request(host, {buffer, serial_, position_, bufferFrame, static_cast<int>(count)});
  position_ = rewound ? (count - 1) % length_ + 1 : position_ + count;
  return count;
}

void DiskStream::requestWrite(const Host& host, int bufferFrame, int frames) noexcept {
  if (writer_) request(host, {buffer, serial_, 0, bufferFrame, frames});
}

void DiskStream::request(const Host& host, const Transfer& transfer) noexcept {
  const bool late = (framesOwed_ += transfer.frames) > host.world.mSndBufs[buffer].frames;
  const bool queued = host.jobs.submit(perform, bytesOf(transfer));
  if ((late || !queued) && host.world.mRealTime && !std::exchange(reportedLate_, true)) {
    host.replies.writeFailure(
        {0, "", -1, buffer}, code::kDropped,
        ShortText("The disk fell behind on buffer %d, so some of its sound was lost. Give the buffer more frames.",
                  buffer));
  }
}

void DiskStream::perform(WorkerContext& worker, std::string_view bytes) {
  const auto transfer = loadRaw<Transfer>(bytes.data());
  const SndBuf& samples = worker.buffer(transfer.buffer);
  auto* stream = static_cast<DiskStream*>(samples.sndfile);
  if (!stream || stream->serial_ != transfer.serial || transfer.bufferFrame + transfer.frames > samples.frames) return;
  float* first = samples.data + transfer.bufferFrame * samples.channels;
  try {
    stream->writer_ ? stream->writer_->write(first, transfer.frames)
                    : stream->read(transfer.fileFrame, transfer.frames, first);
  } catch (const Failure& failure) {
    if (!stream->writer_) std::fill_n(first, transfer.frames * samples.channels, 0.f);
    stream->report(worker.bridge.replies, failure);
  }
  stream->framesOwed_ -= transfer.frames;
}

void closeDiskStreams(World& world) {
  for (uint32_t id = 0; id < world.mNumSndBufs; ++id) {
    const std::unique_ptr<DiskStream> stream(
        static_cast<DiskStream*>(std::exchange(world.mSndBufsNonRealTimeMirror[id].sndfile, nullptr)));
    if (stream) stream->closeAndReport();
    world.mSndBufs[id].sndfile = nullptr;
  }
}

}  // namespace nodesc
