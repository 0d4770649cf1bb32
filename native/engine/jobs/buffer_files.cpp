// The buffer commands that read and write sound files.
#include <algorithm>

#include "engine/jobs/buffer_job.h"

namespace nodesc {
namespace {

std::vector<int32_t> takeChannels(const Job& job, OscReader& arguments) {
  std::vector<int32_t> channels;
  const bool selects = job.address == "/b_readChannel" || job.address == "/b_allocReadChannel";
  while (selects && arguments.atNumber()) channels.push_back(arguments.takeInt());
  return channels;
}

// How many channels reading gives.
int countChannels(const SoundFile& file, const std::vector<int32_t>& channels) {
  for (int32_t channel : channels) {
    if (channel < file.info().channels) continue;
    throw Failure(code::kOutOfRange, format("%s has no channel %d: it has %d, counted from 0.", file.path().c_str(),
                                            channel, file.info().channels));
  }
  return channels.empty() ? file.info().channels : static_cast<int>(channels.size());
}

SoundFile openFile(WorkerContext& worker, const std::string& path) {
  SoundFile file = SoundFile::openToRead(path);
  if (!file.warning().empty())
    worker.bridge.replies.post(Record::kEvent, "/fileWarning", oscArguments(std::string_view(file.warning())));
  return file;
}

// A negative channel is silent.
void readChannels(SoundFile& file, sf_count_t start, sf_count_t frames, const std::vector<int32_t>& channels,
                  float* samples) {
  std::vector<int32_t> existing(channels);
  for (int32_t& channel : existing) channel = std::max(channel, 0);
  file.read(start, frames, existing, samples);
  for (size_t i = 0; i < channels.size(); ++i) {
    for (size_t frame = 0; channels[i] < 0 && frame < static_cast<size_t>(frames); ++frame)
      samples[frame * channels.size() + i] = 0;
  }
}

void checkBufferFrame(Job& job, const SndBuf& target, int32_t frame) {
  if (frame >= 0 && frame < target.frames) return;
  job.fail(frame < 0 ? Job::OnFailure::kAnswer : Job::OnFailure::kPassOver, code::kOutOfRange,
           format("Buffer %d has no frame %d: it has %d frames.", job.buffer, frame, target.frames));
}

}  // namespace

void allocateAndReadFile(BufferJob& job, WorkerContext& worker, OscReader& arguments) {
  const std::string path = worker.permit(arguments.takeString());
  const int32_t start = std::max(arguments.takeIntOr(0), 0);
  const int32_t wanted = arguments.takeIntOr(0);
  const std::vector<int32_t> channels = takeChannels(job, arguments);
  takeCompletion(job, worker, arguments);
  SndBuf& target = worker.buffer(job.buffer);

  SoundFile file = openFile(worker, path);
  const int channelCount = countChannels(file, channels);
  job.onFailure = Job::OnFailure::kAnswer;
  const sf_count_t available = file.info().frames - start;
  if (file.info().frames == 0)
    throw Failure(code::kInvalidFile, format("%s holds no sound: it has 0 frames.", path.c_str()));
  if (available <= 0) {
    throw Failure(code::kOutOfRange, format("%s has no frame %d: it has %lld frames.", path.c_str(), start,
                                            static_cast<long long>(file.info().frames)));
  }
  const sf_count_t frames = wanted > 0 ? std::min<sf_count_t>(wanted, available) : available;
  auto memory = SampleMemory::allocate(frames, channelCount);
  readChannels(file, start, frames, channels, memory->samples());
  job.replaceSamples(target, std::move(memory), static_cast<int>(frames), channelCount, file.info().samplerate);
}

void readFile(BufferJob& job, WorkerContext& worker, OscReader& arguments) {
  const std::string path = worker.permit(arguments.takeString());
  const int32_t fileFrame = arguments.takeIntOr(0);
  const int32_t wanted = arguments.takeIntOr(-1);
  const int32_t bufferFrame = arguments.takeIntOr(0);
  const bool leaveOpen = arguments.takeIntOr(0) != 0;
  const std::vector<int32_t> channels = takeChannels(job, arguments);
  takeCompletion(job, worker, arguments);
  SndBuf& target = job.bufferOrPassOver(worker, job.buffer);
  checkBufferFrame(job, target, bufferFrame);

  SoundFile file = openFile(worker, path);
  // DiskIn goes on with all of the file's channels, whichever were chosen here.
  const int chosen = countChannels(file, channels);
  const int given = leaveOpen && file.info().channels != target.channels ? file.info().channels : chosen;
  if (given != target.channels) {
    job.fail(job.address == "/b_read" ? job.onFailure : Job::OnFailure::kAnswer, code::kInvalidArgument,
             format("Reading %s gives %d channels, but buffer %d has %d. Allocate it with as many, or choose channels.",
                    path.c_str(), given, job.buffer, target.channels));
  }
  const sf_count_t start = std::clamp<sf_count_t>(fileFrame, 0, file.info().frames);
  const sf_count_t frames =
      std::min<sf_count_t>({wanted < 0 ? INT32_MAX : wanted, file.info().frames - start, target.frames - bufferFrame});
  readChannels(file, start, frames, channels, target.data + bufferFrame * target.channels);
  const int sampleRate = file.info().samplerate;
  auto stream = leaveOpen ? std::make_unique<DiskStream>(std::move(file), job.buffer) : nullptr;
  if (stream) stream->prepareLoop(target, bufferFrame + frames);
  job.noteFileRead(sampleRate);
  job.replaceStream(target, std::move(stream));
}

void writeFile(BufferJob& job, WorkerContext& worker, OscReader& arguments) {
  const std::string path = worker.permit(arguments.takeString());
  const char* header = arguments.takeStringOr("aiff").data();
  const char* sampleFormat = arguments.takeStringOr("int16").data();
  const int32_t wanted = arguments.takeIntOr(-1);
  int32_t bufferFrame = arguments.takeIntOr(0);
  const bool leaveOpen = arguments.takeIntOr(0) != 0;
  takeCompletion(job, worker, arguments);

  Encoding encoding;
  SF_INFO& info = encoding.info;
  if (stockInterface().fSndFileFormatInfoFromStrings(&info, header, sampleFormat) != 0) {
    throw Failure(
        code::kInvalidArgument,
        format("Cannot write '%.40s' files of '%.40s' samples. Try wav, aiff or flac with int16, int24 or float.",
               header, sampleFormat));
  }
  SndBuf& source = worker.allocatedBuffer(job.buffer);
  // From past the end, scsynth writes a file of no frames.
  if (job.origin.foreign && bufferFrame >= source.frames) {
    bufferFrame = source.frames;
  } else {
    checkBufferFrame(job, source, bufferFrame);
  }
  info.samplerate = static_cast<int>(source.samplerate);
  info.channels = source.channels;
  // First, in case it is the same file.
  job.replaceStream(source, nullptr);
  auto writer = SoundWriter::toPath(path, encoding);
  job.onFailure = Job::OnFailure::kAnswer;
  writer->write(source.data + bufferFrame * source.channels,
                std::min(wanted < 0 ? INT32_MAX : wanted, source.frames - bufferFrame));
  if (!leaveOpen) return writer->close();
  job.replaceStream(source, std::make_unique<DiskStream>(std::move(writer), job.buffer, worker.bridge.replies));
}

}  // namespace nodesc
