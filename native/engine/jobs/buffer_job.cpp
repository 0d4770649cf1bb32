#include "engine/jobs/buffer_job.h"

#include <algorithm>

#include "engine/jobs/job_context.h"

namespace nodesc {
namespace {

void allocate(BufferJob& job, WorkerContext& worker, OscReader& arguments) {
  const int32_t frames = arguments.takeInt();
  const int32_t channels = arguments.takeIntOr(1);
  // sclang sends 0 for no completion message. A float in its place is not the rate: sclang 3.13 sends frames there.
  const bool hasRate = arguments.peek() == 'b' || (arguments.peek() == 'i' && arguments.takeInt() == 0);
  takeCompletion(job, worker, arguments);
  const double sampleRate = sampleRateOr(hasRate && arguments.atNumber() ? arguments.takeFloat() : 0, *worker.world);
  SndBuf& target = worker.buffer(job.buffer);
  auto memory = SampleMemory::allocate(frames, channels);
  std::fill_n(memory->samples(), frames * channels, 0.f);
  job.replaceSamples(target, std::move(memory), frames, channels, sampleRate);
}

void release(BufferJob& job, WorkerContext& worker, OscReader& arguments) {
  takeCompletion(job, worker, arguments);
  job.onFailure = Job::OnFailure::kAnswer;
  SndBuf& target = worker.buffer(job.buffer);
  job.replaceSamples(target, nullptr, 0, 0, target.samplerate);
}

void zero(BufferJob& job, WorkerContext& worker, OscReader& arguments) {
  takeCompletion(job, worker, arguments);
  const SndBuf& target = job.bufferOrPassOver(worker, job.buffer);
  std::fill_n(target.data, target.samples, 0.f);
}

void closeFile(BufferJob& job, WorkerContext& worker, OscReader& arguments) {
  takeCompletion(job, worker, arguments);
  job.onFailure = Job::OnFailure::kAnswer;
  SndBuf& target = worker.buffer(job.buffer);
  try {
    if (target.sndfile) static_cast<DiskStream*>(target.sndfile)->close();
  } catch (const Failure& incomplete) {
    job.failure = incomplete;
  }
  job.replaceStream(target, nullptr);
}

class BufferCommand : public BufferJob {
 public:
  explicit BufferCommand(std::string_view message) : message_(message) {}

  void work(WorkerContext& worker) override {
    static constexpr std::pair<std::string_view, BufferWork*> kWork[] = {{"/b_alloc", allocate},
                                                                         {"/b_allocRead", allocateAndReadFile},
                                                                         {"/b_allocReadChannel", allocateAndReadFile},
                                                                         {"/b_close", closeFile},
                                                                         {"/b_free", release},
                                                                         {"/b_gen", generateSamples},
                                                                         {"/b_read", readFile},
                                                                         {"/b_readChannel", readFile},
                                                                         {"/b_write", writeFile},
                                                                         {"/b_zero", zero}};
    OscReader arguments(message_);
    address.assign("/").append(arguments.commandName());
    buffer = arguments.takeInt();
    // scsynth would take buffer 0 in its place.
    if (buffer < 0 || buffer >= worker.config.buffers) onFailure = OnFailure::kAnswer;
    for (const auto& [name, perform] : kWork) {
      if (name == address) perform(*this, worker, arguments);
    }
  }

 private:
  const std::string message_;
};

}  // namespace

std::unique_ptr<Job> makeBufferCommand(std::string_view message) { return std::make_unique<BufferCommand>(message); }

void takeCompletion(Job& job, WorkerContext& worker, OscReader& arguments) {
  if (arguments.peek() == 'b') job.setCompletion(arguments.takeBlob(), worker.bridge.clock);
  if (arguments.malformed()) throw Failure(code::kInvalidPacket, "An argument is missing or of the wrong type.");
}

SndBuf& BufferJob::bufferOrPassOver(WorkerContext& worker, int32_t id) {
  if (!worker.buffer(id).data) onFailure = OnFailure::kPassOver;
  return worker.allocatedBuffer(id);
}

void BufferJob::replaceSamples(SndBuf& target, std::unique_ptr<SampleMemory> memory, int frames, int channels,
                               double sampleRate) {
  replaceStream(target, nullptr);
  float* samplesBefore = std::exchange(target.data, memory ? memory->release() : nullptr);
  target.frames = frames;
  target.channels = channels;
  target.samples = frames * channels;
  // Delay lines and oscillators use the largest power of two that fits.
  target.mask = target.samples ? (1 << (31 - __builtin_clz(target.samples))) - 1 : 0;
  target.mask1 = target.samples ? target.mask - 1 : 0;
  target.coord = 0;
  target.samplerate = sampleRate;
  target.sampledur = sampleRate > 0 ? 1 / sampleRate : 0;
  adoptChanges(target, samplesBefore);
}

void BufferJob::adoptChanges(SndBuf& target, float* samplesBefore) {
  if (samplesBefore && samplesBefore != target.data) oldSamples_ = std::make_unique<SampleMemory>(samplesBefore);
  replacement_ = target;
}

void BufferJob::replaceStream(SndBuf& target, std::unique_ptr<DiskStream> stream) {
  if (target.sndfile) {
    oldStream_.reset(static_cast<DiskStream*>(target.sndfile));
    oldStream_->closeAndReport();
  }
  stream_ = target.sndfile = stream.release();
}

void BufferJob::apply(JobContext& context) noexcept {
  if (buffer < 0 || buffer >= context.config.buffers) return;
  SndBuf& live = context.world->mSndBufs[buffer];
  if (replacement_) live = *replacement_;
  if (stream_) live.sndfile = *stream_;
  if (fileSampleRate_ > 0) {
    live.samplerate = fileSampleRate_;
    // DiskIn keeps the position of the file's end in the masks.
    if (live.sndfile) live.mask = live.mask1 = -1;
  }
  if (oldSamples_) context.fftPins.retire(oldSamples_.release());
}

}  // namespace nodesc
