// /b_gen. The generators are the plugins' own, and trust their arguments, so these are checked first.
#include "engine/host/lazy_fft.h"
#include "engine/host/plugins.h"
#include "engine/jobs/buffer_job.h"

namespace nodesc {
namespace {

[[noreturn]] void refuse(const char* errorCode, const std::string& message) { throw Failure(errorCode, message); }

void checkCopy(BufferJob& job, WorkerContext& worker, OscReader arguments) {
  const int32_t id = job.buffer;
  const SndBuf& target = worker.buffer(id);
  const int32_t targetFrame = arguments.takeIntOr(0);
  const int32_t sourceId = arguments.takeIntOr(0);
  const int32_t sourceFrame = arguments.takeIntOr(0);
  const SndBuf& source = job.bufferOrPassOver(worker, sourceId);
  if (source.channels != target.channels) {
    job.fail(Job::OnFailure::kPassOver, code::kInvalidArgument,
             format("Cannot copy buffer %d of %d channels into buffer %d of %d. They must have as many.", sourceId,
                    source.channels, id, target.channels));
  }
  // The generator itself keeps both within their buffers.
  if (job.origin.foreign) return;
  if (targetFrame < 0 || targetFrame >= target.frames || sourceFrame < 0 || sourceFrame >= source.frames) {
    refuse(code::kOutOfRange,
           format("Cannot copy from frame %d of buffer %d (%d frames) to frame %d of buffer %d (%d frames).",
                  sourceFrame, sourceId, source.frames, targetFrame, id, target.frames));
  }
}

void checkPartitions(int32_t id, WorkerContext& worker, OscReader arguments) {
  const SndBuf& source = worker.allocatedBuffer(arguments.takeIntOr(0));
  const int32_t size = arguments.takeIntOr(0);
  if (size < SC_FFT_MINSIZE || size > SC_FFT_ABSOLUTE_MAXSIZE || (size & (size - 1)) != 0) {
    refuse(code::kInvalidArgument,
           format("The FFT size of PreparePartConv must be a power of two from 8 to 262144, not %d.", size));
  }
  const int64_t needed = int64_t{(source.frames + size / 2 - 1) / (size / 2)} * size;
  if (worker.buffer(id).samples < needed) {
    refuse(code::kOutOfRange,
           format("PreparePartConv needs %lld samples, but buffer %d has %d. Allocate it that large.",
                  static_cast<long long>(needed), id, worker.buffer(id).samples));
  }
}

bool fillsOneChannel(std::string_view name) {
  return name == "sine1" || name == "sine2" || name == "sine3" || name == "cheby" || name == "env";
}

}  // namespace

void generateSamples(BufferJob& job, WorkerContext& worker, OscReader& arguments) {
  const std::string name(arguments.takeString());
  const BufGenFunc generate = findBufferGenerator(name);
  if (!generate)
    refuse(code::kUnknownCommand,
           format("No loaded plugin has the buffer generator '%.80s'. Check its name and pluginPaths.", name.c_str()));
  job.onFailure = Job::OnFailure::kAnswer;
  // The engine's argument reader never gets past another type, and generators loop until it has.
  if (arguments.remainingTags().find_first_not_of("ifdsb") != std::string_view::npos) {
    refuse(code::kInvalidArgument, format("The generator '%s' takes only numbers, strings and blobs.", name.c_str()));
  }

  const bool needsSamples = fillsOneChannel(name) || name == "copy" || name == "normalize" || name == "wnormalize" ||
                            name == "PreparePartConv" || name == "cantorFill";
  SndBuf& target = needsSamples ? job.bufferOrPassOver(worker, job.buffer) : worker.buffer(job.buffer);
  if (fillsOneChannel(name) && target.channels != 1) {
    job.fail(Job::OnFailure::kPassOver, code::kInvalidArgument,
             format("The generator '%s' fills one channel, but buffer %d has %d.", name.c_str(), job.buffer,
                    target.channels));
  }
  if (name == "copy") checkCopy(job, worker, arguments);
  if (name == "PreparePartConv") checkPartitions(job.buffer, worker, arguments);
  if (name == "PreparePartConv" || !needsSamples) makeFftPlans();

  sc_msg_iter iterator(static_cast<int>(arguments.body().size()), arguments.body().data());
  iterator.geti();
  iterator.gets();
  float* samplesBefore = target.data;
  worker.runPlugin(name, [&] { generate(&worker.generatorView, &target, &iterator); });
  job.adoptChanges(target, samplesBefore);
}

}  // namespace nodesc
