#pragma once

#include <cmath>

#include "engine/jobs/disk_stream.h"
#include "engine/support/osc_reader.h"
#include "engine/support/sample_memory.h"
#include "engine/worker/job.h"
#include "engine/worker/worker_context.h"

namespace nodesc {

// A job that changes the worker's copy of a buffer, and then brings the audio thread's copy up to date.
// What the buffer lets go of is freed only after that. Work calls these once nothing more can fail.
class BufferJob : public Job {
 public:
  void apply(JobContext& context) noexcept override;

  // Throws Failure unless it is allocated. With one that is not, scsynth does nothing and answers.
  SndBuf& bufferOrPassOver(WorkerContext& worker, int32_t id);

  // Null memory frees the buffer.
  void replaceSamples(SndBuf& target, std::unique_ptr<SampleMemory> memory, int frames, int channels,
                      double sampleRate);
  // After a generator, which may have allocated other samples.
  void adoptChanges(SndBuf& target, float* samplesBefore);
  // Closes the file that was open on the buffer, if any.
  void replaceStream(SndBuf& target, std::unique_ptr<DiskStream> stream);
  void noteFileRead(double sampleRate) noexcept { fileSampleRate_ = sampleRate; }

 private:
  std::optional<SndBuf> replacement_;
  std::optional<void*> stream_;
  double fileSampleRate_ = 0;
  std::unique_ptr<SampleMemory> oldSamples_;
  std::unique_ptr<DiskStream> oldStream_;
};

inline double sampleRateOr(float wanted, const World& world) noexcept {
  return wanted > 0 && std::isfinite(wanted) ? wanted : world.mSampleRate;
}

// The asynchronous /b_ commands, each a JobQueue::Maker for the message's bytes.
std::unique_ptr<Job> makeBufferCommand(std::string_view message);

// Their work. The buffer's number has been read.
using BufferWork = void(BufferJob& job, WorkerContext& worker, OscReader& arguments);
BufferWork allocateAndReadFile, readFile, writeFile, generateSamples;

// Reads the last, optional argument of an asynchronous command. Throws Failure if the message was malformed.
void takeCompletion(Job& job, WorkerContext& worker, OscReader& arguments);

}  // namespace nodesc
