#include "engine/engine.h"

#include <sys/mman.h>

#include <algorithm>
#include <random>

#include "engine/commands/dispatch.h"
#include "engine/guards/guarded_unit.h"
#include "engine/host/plugins.h"
#include "engine/jobs/disk_stream.h"
#include "engine/plugin_api/disk_ugens.h"
#include "engine/plugin_api/plugin_interface.h"
#include "engine/support/denormals.h"
#include "engine/support/failure.h"
#include "engine/support/sample_memory.h"

namespace nodesc {
namespace {

void adaptUGen(std::string_view name, UGenFunctions& functions) {
  adaptDiskUGen(name, functions);
  guardUGen(name, functions);
}

void adaptLibrary(std::string_view stem, const void* inside) {
  if (stem == "DiskIO_UGens") redirectDiskAccess(inside);
}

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
  const size_t kibibytes = (config.realtimeMemory + 2 * sizeof(void*) * options.mMaxNodes) / 1024 + 1;
  // From 2 GiB on the engine's allocator finds no room at all, and the engine crashes as it gives up.
  constexpr size_t kMaxKibibytes = 2 * 1024 * 1024 - 1;
  options.mRealTimeMemorySize = static_cast<uint32_t>(std::min(kibibytes, kMaxKibibytes));
  options.mNumRGens = config.randomGenerators;
  options.mSharedMemoryID = config.sharedMemoryPort;
  options.mVerbosity = config.verbosity;
  return options;
}

}  // namespace

Engine::AudioThreadScope::AudioThreadScope(Engine& engine) noexcept
    : engine_(engine), printing_(&engine.replies, PrintScope::Thread::kAudio) {
  flushDenormalsToZero();
  PluginContext::setCurrent(&engine.pluginContext);
}

Engine::AudioThreadScope::~AudioThreadScope() {
  PluginContext::setCurrent(nullptr);
  engine_.jobs.wakeWorker();
  engine_.replies.wakeReaderIfWritten();
}

Engine::Engine(const EngineConfig& config, int sampleRate, Bridge& bridge)
    : config(config), bridge(bridge), world(worldOptions(config), sampleRate) {
  FaultTrap::install();
  replacePluginInterface(*world->ft);
  loadPlugins(*world->ft, {adaptUGen, adaptLibrary}, config.corePluginFolder, config.pluginPaths);
  preparePool();

  pluginContext.seeds.init(config.seed ? *config.seed : std::random_device()());
  for (uint32_t i = 0; i < world->mNumRGens; ++i) world->mRGen[i].init(pluginContext.nextSeed());
  bridge.clock.start(sampleRate, config.blockSize, config.offline());
  jobs.start();
  helpers.start([this](const std::function<void()>& loop) {
    const PrintScope printing(&replies, PrintScope::Thread::kAudio);
    PluginContext::setCurrent(&pluginContext);
    loop();
  });

  ownControlBuses_ = world->mControlBus;
  if (!world.hasSharedMemory()) world->mControlBus = config.controlBusMemory;
  world->mRealTime = !config.offline();
  pluginContext.attach();
}

void Engine::computeBlock(int64_t block) noexcept {
  scheduler.runBlock(block);
  rings.beforeBlock();
  tree.run();
  rings.afterBlock();
  jobs.settleIfOffline();
}

void Engine::runCompletionOf(Job& job) noexcept {
  if (job.timedCompletion) scheduler.add(job.timedCompletion.release());
  runCompletion(commandContext, job.completionEntries, {job.origin.tag, &job});
}

void Engine::preparePool() {
  const size_t size = config.realtimeMemory / 64 * 63;
  void* pool = stockInterface().fRTAlloc(&*world, size);
  // Live, clearing a huge page could hold up a block.
  if (config.offline() && pool) expectFilling(pool, size);
  if (config.lockMemory || !config.offline()) unforkedPool_.emplace(pool, size);
  // The engine's own option for locking takes every future page of the process, and V8 reserves far too many for that.
  const bool refused = config.lockMemory && (!pool || mlock(pool, size) != 0);
  if (pool) stockInterface().fRTFree(&*world, pool);
  if (refused) {
    throw Failure(code::kBootFailed, format("Cannot lock %zu bytes of real-time memory. Raise the memlock limit "
                                            "(ulimit -l), lower realtimeMemory, or leave lockMemory out.",
                                            size));
  }
}

Engine::~Engine() {
  bridge.stopping = true;
  const AudioThreadScope scope(*this);
  jobs.stopWorker();
  // A DiskOut writes its tail as it ends, so the files close last.
  tree.freeChildren(tree.root());
  scheduler.clear();
  definitions.removeAll();
  rings.closeAll();
  fftPins.releaseAll();
  jobs.finish();
  closeDiskStreams(*world);
  world->mControlBus = ownControlBuses_;
}

}  // namespace nodesc
