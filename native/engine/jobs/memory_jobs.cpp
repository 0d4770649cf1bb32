#include "engine/jobs/memory_jobs.h"

#include <algorithm>

#include "engine/jobs/buffer_task.h"
#include "engine/jobs/job_context.h"
#include "engine/parallel/running_render.h"

namespace nodesc {
namespace {

std::unique_ptr<SampleMemory> copySamples(const Channels& source) {
  auto memory =
      SampleMemory::allocate(static_cast<int64_t>(source.frames), static_cast<int64_t>(source.samples.size()));
  interleave(source, memory->samples());
  return memory;
}

// The buffer may have been freed or replaced since JavaScript last looked.
float* findRange(WorkerContext& worker, int32_t id, int32_t startFrame, size_t frames, size_t channels) {
  const SndBuf& buffer = worker.allocatedBuffer(id);
  if (channels != static_cast<size_t>(buffer.channels) || startFrame < 0 || startFrame > buffer.frames ||
      frames > static_cast<size_t>(buffer.frames - startFrame)) {
    throw Failure(
        code::kOutOfRange,
        format("Buffer %d has %d frames of %d channels, so %zu frames of %zu channels from frame %d do not fit.", id,
               buffer.frames, buffer.channels, frames, channels, startFrame));
  }
  return buffer.data + startFrame * buffer.channels;
}

template <typename Apply>
std::unique_ptr<Job> onAudioThread(Apply apply) {
  struct Task : Job {
    explicit Task(Apply&& body) : body(std::move(body)) { needsWorker = false; }
    void apply(JobContext& context) noexcept override { body(context); }
    Apply body;
  };
  return std::make_unique<Task>(std::move(apply));
}

// Offline, nothing need be dropped: time can wait for JavaScript.
void waitForReader(Bridge& bridge) noexcept {
  constexpr size_t kBacklogBytes = 256 * 1024;
  WakeEvent& wake = bridge.commands.wake;
  while (bridge.replies.used() > kBacklogBytes) {
    wake.clear();
    if (bridge.stopping) return;
    bridge.engineWaiting = true;
    bridge.replies.wakeReader();
    wake.wait();
  }
}

}  // namespace

std::unique_ptr<Job> makeBufferRead(int32_t buffer, int32_t startFrame, Channels destination) {
  return onWorker(buffer, [=](BufferJob&, WorkerContext& worker) {
    float* samples = findRange(worker, buffer, startFrame, destination.frames, destination.samples.size());
    for (float* channel : destination.samples) expectFilling(channel, destination.frames * sizeof(float));
    deinterleave(samples, destination);
  });
}

std::unique_ptr<Job> makeBufferWrite(int32_t buffer, int32_t startFrame, const Channels& source) {
  return onWorker(buffer, [=, memory = copySamples(source), frames = source.frames, channels = source.samples.size()](
                              BufferJob&, WorkerContext& worker) {
    std::copy_n(memory->samples(), frames * channels, findRange(worker, buffer, startFrame, frames, channels));
  });
}

std::unique_ptr<Job> makeBufferCreate(int32_t buffer, double sampleRate, const Channels& source) {
  return onWorker(buffer,
                  [=, memory = copySamples(source), frames = static_cast<int>(source.frames),
                   channels = static_cast<int>(source.samples.size())](BufferJob& job, WorkerContext& worker) mutable {
                    job.replaceSamples(worker.buffer(buffer), std::move(memory), frames, channels, sampleRate);
                  });
}

std::unique_ptr<Job> makeRingOpen(std::unique_ptr<BusRing> ring) {
  return onAudioThread([ring = std::move(ring)](JobContext& context) mutable { context.rings.open(ring.release()); });
}

std::unique_ptr<Job> makeRingClose(int32_t id) {
  return onAudioThread([id](JobContext& context) { context.rings.close(id); });
}

std::unique_ptr<Job> makeAdvance(size_t frames, Channels outputs, Channels inputs) {
  return onAudioThread([=](JobContext& context) {
    const RunningRender running;
    const auto block = static_cast<size_t>(context.config.blockSize);
    for (size_t start = 0; start < frames && !context.bridge.stopping; start += block) {
      const auto count = static_cast<int>(std::min(block, frames - start));
      context.renderer.render(inputs.samples.empty() ? nullptr : inputs.samples.data(), outputs.samples.data(), start,
                              count);
      waitForReader(context.bridge);
    }
  });
}

}  // namespace nodesc
