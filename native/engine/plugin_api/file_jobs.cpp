#include "engine/plugin_api/file_jobs.h"

#include "engine/jobs/buffer_task.h"
#include "engine/jobs/read_ahead.h"
#include "engine/plugin_api/file_player.h"

namespace nodesc {

std::unique_ptr<Job> makeFileOpen(int32_t buffer, std::string path, Conversion conversion, double start,
                                  OpenedFile* result) {
  return onWorker(buffer, [=](BufferJob& job, WorkerContext& worker) mutable {
    SndBuf& target = worker.buffer(buffer);
    defineFilePlayer();
    conversion.sampleRate = static_cast<int>(worker.engineWorld.mSampleRate);
    ConvertedFile converted(SoundFile::openToRead(worker.permit(path)), conversion);
    const SoundFile& file = converted.file();
    if (!file.warning().empty())
      worker.bridge.replies.post(Record::kEvent, "/fileWarning", oscArguments(std::string_view(file.warning())));
    *result = {static_cast<double>(file.info().frames), static_cast<double>(file.info().samplerate),
               static_cast<double>(converted.channels()), converted.join().lead};
    const int64_t first = start > 0 ? converted.frameAt(start) : 0;
    auto stream = std::make_unique<ReadAhead>(std::move(converted), first, conversion.sampleRate,
                                              worker.config.blockSize, !worker.config.offline());
    job.replaceStream(target, std::make_unique<DiskStream>(std::move(stream), buffer));
  });
}

std::unique_ptr<Job> makeFileClose(int32_t buffer) {
  return onWorker(buffer, [=](BufferJob& job, WorkerContext& worker) {
    SndBuf& target = worker.buffer(buffer);
    auto* open = static_cast<DiskStream*>(target.sndfile);
    // The job keeps the closed stream until it has taken effect.
    job.replaceStream(target, nullptr);
    if (open && open->readAhead() && open->readAhead()->failure()) throw *open->readAhead()->failure();
  });
}

}  // namespace nodesc
