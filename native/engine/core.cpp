#include "engine/core.h"

#include <sys/mman.h>

#include <random>

#include "engine/graph/plugin_interface.h"
#include "engine/host/plugins.h"
#include "engine/support/denormals.h"
#include "engine/support/failure.h"

namespace nodesc {
namespace {

NODESC_THREAD_LOCAL Core* tCurrent = nullptr;

WorldOptions worldOptions(const EngineConfig& config) {
  WorldOptions options;
  options.mNumBuffers = config.buffers;
  // The node table masks its hashes, so it needs a power of two. NodeTree applies the real limit.
  options.mMaxNodes = 2u << (31 - __builtin_clz(static_cast<unsigned>(config.maxNodes - 1) | 1));
  options.mMaxWireBufs = config.wireBuffers;
  options.mNumAudioBusChannels = config.audioBuses;
  options.mNumControlBusChannels = config.controlBuses;
  options.mNumInputBusChannels = config.device.inputs;
  options.mNumOutputBusChannels = config.device.outputs;
  options.mBufLength = config.blockSize;
  // The table lives in the pool, and should not eat into what the user asked for.
  options.mRealTimeMemorySize =
      static_cast<uint32_t>((config.realtimeMemory + 2 * sizeof(void*) * options.mMaxNodes) / 1024 + 1);
  options.mNumRGens = config.randomGenerators;
  options.mVerbosity = config.verbosity;
  return options;
}

}  // namespace

Core* Core::current() noexcept { return tCurrent; }

// The engine never sees a command with a path, which leaves this field to us.
Core* Core::of(const World& world) noexcept {
  return reinterpret_cast<Core*>(const_cast<char*>(world.mRestrictedPath));
}

Core::Turn::Turn(Core& core) noexcept : core_(core), printing_(&core.outbox, PrintScope::Thread::kAudio) {
  flushDenormalsToZero();
  tCurrent = &core;
}

Core::Turn::~Turn() {
  tCurrent = nullptr;
  core_.jobs.wakeWorker();
  core_.outbox.ringIfWritten();
}

Core::Core(const EngineConfig& config, int sampleRate, Bridge& bridge)
    : config(config),
      offline(config.offline()),
      bridge(bridge),
      outbox(bridge.outbox),
      world(worldOptions(config), sampleRate),
      jobs(*this) {
  FaultTrap::install();
  replacePluginInterface(*world->ft);
  loadPlugins(*world->ft, config.corePluginFolder, config.pluginPaths);
  if (config.lockMemory) lockMemory();

  seeds_.init(config.seed ? *config.seed : std::random_device()());
  for (uint32_t i = 0; i < world->mNumRGens; ++i) world->mRGen[i].init(nextSeed());
  bridge.clock.start(sampleRate, config.blockSize, offline);
  jobs.start();

  ownControlBuses_ = std::exchange(world->mControlBus, config.controlBusMemory);
  world->mRestrictedPath = reinterpret_cast<const char*>(this);
  diskView = *world;
  diskView.mSndBufsNonRealTimeMirror = world->mSndBufs;
  world->mRealTime = !offline;
}

// The engine's own option locks every future page of the process, and V8 reserves far too many for that.
void Core::lockMemory() {
  const size_t size = config.realtimeMemory / 64 * 63;
  void* pool = stockInterface().fRTAlloc(&*world, size);
  const bool locked = pool && mlock(pool, size) == 0;
  stockInterface().fRTFree(&*world, pool);
  if (!locked) {
    throw Failure(code::kBootFailed, format("Cannot lock %zu bytes of real-time memory. Raise the memlock limit "
                                            "(ulimit -l), lower realtimeMemory, or leave lockMemory out.",
                                            size));
  }
}

Core::~Core() {
  stopping = true;
  const Turn turn(*this);
  jobs.stopWorker();
  // A DiskOut writes its tail as it ends, so the files close last.
  tree.freeChildren(tree.root());
  scheduler.clear();
  definitions.removeAll();
  rings.closeAll();
  fftPins.releaseAll();
  jobs.finish();
  world->mControlBus = ownControlBuses_;
}

}  // namespace nodesc
