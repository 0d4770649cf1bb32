#include "engine/plugin_api/plugin_interface.h"

#include <mutex>

#include "engine/plugin_api/done_actions.h"
#include "engine/plugin_api/plugin_context.h"
#include "engine/plugin_api/plugin_jobs.h"
#include "engine/support/audio_turn.h"

namespace nodesc {
namespace {

// LocalIn and others read their memory before they write it, which would let one render leak into the next.
// Delay lines are larger than this, and take care of themselves.
constexpr size_t kClearedBytes = 64 * 1024;
// Makes the element just past a synth's local buffers an empty one.
constexpr size_t kSpareBytes = sizeof(SndBuf);
constexpr size_t kMaxAllocation = INT32_MAX / 2;

void* noteIfMissing(void* memory, World* world, size_t size) {
  PluginContext* context = PluginContext::current();
  if (!memory && context && PluginContext::of(*world) == context) context->tree.noteOutOfMemory(size);
  return memory;
}

void* allocate(World* world, size_t size) {
  awaitAudioTurn();
  void* memory = size <= kMaxAllocation ? stockInterface().fRTAlloc(world, size + kSpareBytes) : nullptr;
  if (memory && size <= kClearedBytes) std::memset(memory, 0, size + kSpareBytes);
  return noteIfMissing(memory, world, size);
}

void* reallocate(World* world, void* memory, size_t size) {
  if (!memory) return allocate(world, size);
  awaitAudioTurn();
  return noteIfMissing(
      size <= kMaxAllocation ? stockInterface().fRTRealloc(world, memory, size + kSpareBytes) : nullptr, world, size);
}

void release(World* world, void* memory) {
  awaitAudioTurn();
  stockInterface().fRTFree(world, memory);
}

int32 randomSeed() {
  return PluginContext::current() ? PluginContext::current()->nextSeed() : stockInterface().fRanSeed();
}

void sendTrigger(Node* node, int id, float value) {
  if (PluginContext* context = PluginContext::current())
    context->replies.write(Record::kNotice, Priority::kTrigger, 0, "/tr", oscArguments(node->mID, id, value));
}

void sendReply(Node* node, int id, const char* address, int count, const float* values) {
  PluginContext* context = PluginContext::current();
  if (!context) return;
  context->replies.write(Record::kNotice, Priority::kTrigger, 0, address, [&](auto& out) {
    oscArguments(node->mID, id)(out);
    for (int i = 0; i < count; ++i) out.add(values[i]);
  });
}

scfft* createFft(size_t size, size_t windowSize, SCFFT_WindowFunction window, float* input, float* output,
                 SCFFT_Direction direction, SCFFT_Allocator& allocator) {
  PluginContext* context = PluginContext::current();
  if (context && context->fftPins.full()) return nullptr;
  scfft* fft = stockInterface().fSCfftCreate(size, windowSize, window, input, output, direction, allocator);
  if (context && fft) context->fftPins.pin(fft, input, output);
  return fft;
}

void destroyFft(scfft* fft, SCFFT_Allocator& allocator) {
  if (PluginContext* context = PluginContext::current()) context->fftPins.unpin(fft);
  stockInterface().fSCfftDestroy(fft, allocator);
}

// The engine's own function assumes that there is shared memory, and ScopeOut2 that a whole block fits.
bool openScope(World* world, int index, int channels, int frames, ScopeBufferHnd& handle) {
  constexpr int64_t kMaxSamples = 1 << 20;
  const PluginContext* context = PluginContext::of(*world);
  handle.internalData = nullptr;
  return context && context->world.hasSharedMemory() && frames >= world->mBufLength &&
         int64_t{channels} * frames <= kMaxSamples &&
         stockInterface().fGetScopeBuffer(world, index, channels, frames, handle);
}

}  // namespace

void replacePluginInterface(InterfaceTable& table) {
  static std::once_flag once;
  std::call_once(once, [&table] {
    table.fRTAlloc = allocate;
    table.fRTRealloc = reallocate;
    table.fRTFree = release;
    table.fRanSeed = randomSeed;
    table.fSendTrigger = sendTrigger;
    table.fSendNodeReply = sendReply;
    table.fSCfftCreate = createFft;
    table.fSCfftDestroy = destroyFft;
    table.fGetScopeBuffer = openScope;
    table.fDoneAction = performDoneAction;
    table.fNodeEnd = [](Node* node) { PluginContext::of(*node->mWorld)->tree.end(node); };
    table.fNodeRun = [](Node* node, int run) { PluginContext::of(*node->mWorld)->tree.setRunning(node, run != 0); };
    table.fGroup_DeleteAll = [](Group* group) {
      PluginContext::current()->tree.freeChildren(reinterpret_cast<Node*>(group));
    };
    table.fDoAsynchronousCommand = startPluginCommand;
    table.fSendMsgFromRT = sendToWorker;
    table.fSendMsgToRT = sendToAudioThread;
  });
}

}  // namespace nodesc
