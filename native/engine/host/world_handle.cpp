#include "engine/host/world_handle.h"

#include <SC_Constants.h>
#include <sys/mman.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <mutex>
#include <utility>

#include "engine/host/printing.h"
#include "engine/host/rebind.h"
#include "engine/support/failure.h"
#include "engine/support/fault_trap.h"
#include "engine/support/osc_reader.h"

namespace nodesc {
namespace {

// Values that we find again in the private layout, which shows that it is the one we know.
constexpr uint32_t kMarkerUsers = 3;
constexpr const char* kMarkerPassword = "layout marker";
constexpr int32_t kTableEntries = 2;

// World_New and World_Cleanup touch globals.
std::mutex gWorldMutex;
InterfaceTable gStockInterface;
EngineVersion gVersion;

struct ReplyCapture {
  char* bytes;
  size_t capacity, size;
};
NODESC_THREAD_LOCAL ReplyCapture tReply;

void captureReply(ReplyAddress*, char* message, int size) {
  if (tReply.size != 0) return;
  tReply.size = std::min(static_cast<size_t>(size), tReply.capacity);
  std::memcpy(tReply.bytes, message, tReply.size);
}

// ReplyAddress is opaque, but the engine only copies it and calls the function in it: so that is in every word.
constexpr std::array<ReplyFunc, 32> kCapturingAddress = [] {
  std::array<ReplyFunc, 32> words{};
  for (ReplyFunc& word : words) word = captureReply;
  return words;
}();

void doNothing() {}

void prepareLibrary() {
  const auto* library = reinterpret_cast<const void*>(World_New);
  captureEnginePrinting();
  captureDirectPrinting(library);
  // The only thread that a driverless World starts serves sockets. Left joinable, it would abort the process at exit.
  constexpr const char* kStartThread =
      "_ZNSt6thread15_M_start_threadESt10unique_ptrINS_6_StateESt14default_deleteIS1_EEPFvvE";
  if (rebindImports(library, {{kStartThread, doNothing}}) != 1) {
    throw Failure(code::kLoadFailed, "This libscsynth is not built like Debian's 3.13. Install libscsynth1 3.13.");
  }
}

// Whole pages are handed back to the system, which clears each when it is first used. Null stays null.
void* clearLazily(void* memory, size_t size) {
  if (!memory) return nullptr;
  const auto page = static_cast<size_t>(sysconf(_SC_PAGESIZE));
  auto* bytes = static_cast<char*>(memory);
  const size_t head = std::min(size, (page - reinterpret_cast<uintptr_t>(bytes) % page) % page);
  size_t whole = (size - head) / page * page;
  if (whole > 0 && madvise(bytes + head, whole, MADV_DONTNEED) != 0) whole = 0;
  std::memset(bytes, 0, head);
  std::memset(bytes + head + whole, 0, size - head - whole);
  return memory;
}

// World_Cleanup frees it.
template <typename T>
bool replaceArray(T*& array, size_t count) {
  void* memory = nullptr;
  if (posix_memalign(&memory, 64, count * sizeof(T)) != 0) return false;
  std::free(std::exchange(array, static_cast<T*>(clearLazily(memory, count * sizeof(T)))));
  return true;
}

// For tables that are read from end to end at quit. Memory that the process has used before is cheaper to clear than
// to hand back, and calloc knows which is which.
template <typename T>
bool replaceTable(T*& table, size_t count) {
  void* memory = std::calloc(count, sizeof(T));
  if (memory) std::free(std::exchange(table, static_cast<T*>(memory)));
  return memory != nullptr;
}

bool growBufferTables(World& world, uint32_t count) {
  // The engine's bounds checks let the number one past the last buffer through, so that one exists, empty.
  const size_t size = size_t{count} + 1;
  if (!replaceTable(world.mSndBufs, size) || !replaceTable(world.mSndBufsNonRealTimeMirror, size) ||
      !replaceTable(world.mSndBufUpdates, size)) {
    return false;
  }
  world.mNumSndBufs = count;
  return true;
}

// World_New writes to every page of its tables, which took half the time of a boot. So it makes the smallest, and
// they get their real sizes here.
bool growTables(World& world, PrivateWorld& hidden, const WorldOptions& sizes) {
  const size_t slotCount = 2 * size_t{sizes.mMaxNodes};
  const size_t slotBytes = slotCount * sizeof(Node*);
  auto** slots = static_cast<Node**>(clearLazily(gStockInterface.fRTAlloc(&world, slotBytes), slotBytes));
  if (!slots) return false;
  Table<Node>& nodes = *hidden.nodes;
  gStockInterface.fRTFree(&world, std::exchange(nodes.slots, slots));
  nodes.maxCount = static_cast<int32_t>(sizes.mMaxNodes);
  nodes.slotCount = static_cast<int32_t>(slotCount);
  nodes.mask = nodes.slotCount - 1;
  auto* root = reinterpret_cast<Node*>(world.mTopGroup);
  slots[root->mHash & nodes.mask] = root;

  const size_t buses = world.mNumAudioBusChannels = sizes.mNumAudioBusChannels;
  return replaceArray(world.mAudioBus, buses * world.mBufLength) && replaceArray(world.mAudioBusTouched, buses) &&
         replaceArray(hidden.wireSpace, size_t{hidden.wireBuffers} * world.mBufLength) &&
         growBufferTables(world, sizes.mNumBuffers);
}

// World_New crashes if it cannot make its segment of 8 MiB, half of which is for scopes, or cannot replace an old one.
bool canShareMemory(const WorldOptions& options) {
  constexpr uint64_t kSegmentBytes = 8 << 20;
  constexpr uint32_t kMaxControlBuses = 1000000;
  const std::string path = format("/dev/shm/SuperColliderServer_%d", options.mSharedMemoryID);
  struct statvfs space;
  return options.mNumControlBusChannels <= kMaxControlBuses && access("/dev/shm", W_OK) == 0 &&
         (unlink(path.c_str()) == 0 || errno == ENOENT) && statvfs("/dev/shm", &space) == 0 &&
         uint64_t{space.f_bavail} * space.f_frsize >= kSegmentBytes;
}

Rate makeRate(double sampleRate, int blockSize) {
  Rate rate{};
  rate.mSampleRate = sampleRate;
  rate.mSampleDur = 1 / sampleRate;
  rate.mRadiansPerSample = twopi / sampleRate;
  rate.mBufLength = blockSize;
  rate.mBufDuration = blockSize / sampleRate;
  rate.mBufRate = 1 / rate.mBufDuration;
  rate.mSlopeFactor = 1.0 / blockSize;
  rate.mFilterLoops = blockSize / 3;
  rate.mFilterRemain = blockSize % 3;
  rate.mFilterSlope = rate.mFilterLoops ? 1.0 / rate.mFilterLoops : 0;
  return rate;
}

}  // namespace

const EngineVersion& engineVersion() noexcept { return gVersion; }
const InterfaceTable& stockInterface() noexcept { return gStockInterface; }

WorldHandle::WorldHandle(WorldOptions options, double sampleRate) {
  const WorldOptions sizes = options;
  options.mMaxNodes = options.mNumAudioBusChannels = options.mNumBuffers = 1;
  options.mRealTime = false;
  options.mRendezvous = false;
  options.mUGensPluginPath = "";
  options.mMaxLogins = kMarkerUsers;
  options.mPassword = kMarkerPassword;
  options.mMaxGraphDefs = kTableEntries;

  const std::lock_guard lock(gWorldMutex);
  const bool first = gStockInterface.fPrint == nullptr;
  if (first) prepareLibrary();
  if (options.mSharedMemoryID != 0 && !canShareMemory(options)) {
    printToLog("There is no shared memory for clients, so their scopes and synchronous bus access will not work.\n");
    options.mSharedMemoryID = 0;
  }
  hasSharedMemory_ = options.mSharedMemoryID != 0;
  world_ = World_New(&options);
  if (!world_) throw Failure(code::kBootFailed, "The engine could not start. Lower realtimeMemory or maxNodes.");
  if (first) identify();

  if (gVersion.major != 3 || gVersion.minor != 13 || hidden().maxUsers != kMarkerUsers ||
      std::strcmp(hidden().password, kMarkerPassword) != 0 || hidden().wireBuffers != options.mMaxWireBufs ||
      hidden().definitions->slotCount != 2 * kTableEntries) {
    World_Cleanup(world_, false);
    throw Failure(code::kLoadFailed,
                  format("This libscsynth (%d.%d) is not laid out like Debian's 3.13. Install libscsynth1 3.13.",
                         gVersion.major, gVersion.minor));
  }
  if (!growTables(*world_, hidden(), sizes)) {
    World_Cleanup(world_, false);
    throw Failure(code::kBootFailed,
                  "There is not enough memory for the engine. Lower audioBuses, wireBuffers or buffers.");
  }
  start(sampleRate);
}

void WorldHandle::identify() {
  gStockInterface = *world_->ft;
  static char kept[sizeof reply_];
  std::string_view reply;
  performMessage({"/version\0\0\0\0,\0\0\0", 16}, &reply);
  OscReader fields({kept, reply.copy(kept, sizeof kept)});
  fields.takeString();
  gVersion = {fields.takeInt(), fields.takeInt(), fields.takeString(), fields.takeString(), fields.takeString()};
}

// What the engine's driver would do, through functions that the library does not export.
void WorldHandle::start(double sampleRate) {
  World& world = *world_;
  world.mSampleRate = sampleRate;
  world.mFullRate = makeRate(sampleRate, world.mBufLength);
  world.mBufRate = makeRate(sampleRate / world.mBufLength, 1);
  std::fill_n(world.mAudioBusTouched, world.mNumAudioBusChannels, -1);
  std::fill_n(world.mControlBusTouched, world.mNumControlBusChannels, -1);
  world.mRunning = true;
}

WorldHandle::~WorldHandle() {
  const std::lock_guard lock(gWorldMutex);
  world_->mRealTime = false;
  // World_Cleanup forgets this array.
  std::free(std::exchange(world_->mSndBufUpdates, nullptr));
  World_Cleanup(world_, false);
}

// The library exports no way to run a command at once. But outside real time, an asynchronous command with no stages
// performs its completion message inline.
bool WorldHandle::performMessage(std::string_view message, std::string_view* reply) noexcept {
  const bool realTime = std::exchange(world_->mRealTime, false);
  tReply = {reply_, sizeof reply_, 0};
  bool performed = false;
  try {
    const auto noCleanUp = [](World*, void*) {};
    performed = gStockInterface.fDoAsynchronousCommand(
                    world_, const_cast<ReplyFunc*>(kCapturingAddress.data()), nullptr, nullptr, nullptr, nullptr,
                    nullptr, noCleanUp, static_cast<int>(message.size()), const_cast<char*>(message.data())) == 0;
  } catch (...) {
    // The engine throws only when its pool is empty.
  }
  world_->mRealTime = realTime;
  if (reply) *reply = {reply_, tReply.size};
  return performed;
}

void WorldHandle::lend(Compiled compiled) noexcept {
  hidden().definitions->slots[compiled.slot] = compiled.definition;
  hidden().definitions->count = 1;
}

WorldHandle::Compiled WorldHandle::takeBack() noexcept {
  Table<NodeDef>& table = *hidden().definitions;
  table.count = 0;
  for (int slot = 0; slot < table.slotCount; ++slot) {
    if (table.slots[slot]) return {std::exchange(table.slots[slot], nullptr), slot};
  }
  return {};
}

}  // namespace nodesc
