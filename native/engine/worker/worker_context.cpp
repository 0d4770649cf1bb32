#include "engine/worker/worker_context.h"

#include <algorithm>
#include <filesystem>

namespace nodesc {
namespace {

WorldOptions workerOptions(const EngineConfig& config) {
  WorldOptions options;
  options.mNumBuffers = options.mNumAudioBusChannels = options.mNumControlBusChannels = options.mNumRGens = 1;
  options.mNumInputBusChannels = options.mNumOutputBusChannels = 0;
  options.mMaxNodes = 2;
  options.mBufLength = config.blockSize;
  options.mMaxWireBufs = config.wireBuffers;
  // A definition is copied twice on its way in, and doubles if it came in format 1.
  options.mRealTimeMemorySize = 5 * kMaxDefinitionBytes / 1024;
  return options;
}

}  // namespace

WorkerContext::WorkerContext(const EngineConfig& config, Bridge& bridge, World& engineWorld)
    : config(config),
      bridge(bridge),
      engineWorld(engineWorld),
      world(workerOptions(config), engineWorld.mSampleRate),
      generatorView(*world) {
  generatorView.mNumSndBufs = engineWorld.mNumSndBufs;
  generatorView.mSndBufs = generatorView.mSndBufsNonRealTimeMirror = engineWorld.mSndBufsNonRealTimeMirror;
}

SndBuf& WorkerContext::buffer(int32_t id) {
  if (id < 0 || id >= config.buffers) {
    throw Failure(code::kOutOfRange, format("There is no buffer %d: numbers go from 0 to %d. Raise the buffers option.",
                                            id, config.buffers - 1));
  }
  return engineWorld.mSndBufsNonRealTimeMirror[id];
}

SndBuf& WorkerContext::allocatedBuffer(int32_t id) {
  if (!buffer(id).data)
    throw Failure(code::kInvalidState, format("Buffer %d is not allocated. Allocate it first.", id));
  return buffer(id);
}

std::string WorkerContext::permit(std::string_view path) const {
  namespace fs = std::filesystem;
  if (config.restrictedPath.empty()) return std::string(path);
  const fs::path folder = fs::canonical(config.restrictedPath);
  const fs::path resolved = fs::weakly_canonical(folder / path);
  std::error_code ignored;
  // What is still a link after resolving points at nothing, and writing would create that.
  if (std::mismatch(folder.begin(), folder.end(), resolved.begin(), resolved.end()).first != folder.end() ||
      fs::is_symlink(resolved, ignored)) {
    throw Failure(code::kPermissionDenied,
                  format("%s is outside %s, the restrictedPath of this server.", resolved.c_str(), folder.c_str()));
  }
  return resolved;
}

}  // namespace nodesc
