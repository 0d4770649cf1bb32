#include "engine/support/sample_memory.h"

#include <sys/mman.h>

#include <algorithm>
#include <cinttypes>
#include <cstring>
#include <fstream>

#include "engine/support/failure.h"

namespace nodesc {
namespace {

// Interpolating UGens and wavetable generators reach a little past the last sample, and BufWr can reach a frame.
constexpr size_t kLeastSpareBytes = 64;
constexpr size_t kHugePageBytes = 2 << 20;
constexpr size_t kLeastForHugePages = 2 * kHugePageBytes;
constexpr size_t kLargeBytes = 32 << 20;

// Linux grants more memory than it has, and kills the process that then uses it.
uint64_t availableBytes() {
  std::ifstream file("/proc/meminfo");
  for (std::string word; file >> word;) {
    uint64_t kibibytes;
    if (word == "MemAvailable:" && file >> kibibytes) return kibibytes * 1024;
  }
  return UINT64_MAX;
}

}  // namespace

void expectFilling(void* memory, size_t bytes) noexcept {
  // Only the huge pages that lie wholly inside, since what is around may be another's.
  if (bytes >= kLeastForHugePages && std::align(kHugePageBytes, kHugePageBytes, memory, bytes))
    madvise(memory, bytes / kHugePageBytes * kHugePageBytes, MADV_HUGEPAGE);
}

std::unique_ptr<SampleMemory> SampleMemory::allocate(int64_t frames, int64_t channels) {
  const std::string size = format("%" PRId64 " frames of %" PRId64 " channels", frames, channels);
  if (frames < 1 || channels < 1)
    throw Failure(code::kInvalidArgument, "A buffer cannot have " + size + ". Give it at least one of each.");
  if (frames > kMaxSamples / channels) {
    throw Failure(code::kLimitExceeded,
                  "A buffer cannot have " + size + ": the limit is 2^29 samples. Stream the sound with DiskIn.");
  }
  const size_t bytes = static_cast<size_t>(frames * channels) * sizeof(float);
  const size_t spareBytes =
      std::max(kLeastSpareBytes, static_cast<size_t>(std::min<int64_t>(channels, 1 << 16)) * sizeof(float));
  const bool huge = bytes >= kLeastForHugePages;
  void* memory = nullptr;
  if ((bytes >= kLargeBytes && bytes > availableBytes()) ||
      posix_memalign(&memory, huge ? kHugePageBytes : 64, bytes + spareBytes) != 0) {
    throw Failure(code::kExhausted, "The system has no memory for a buffer of " + size +
                                        ". Free other buffers, or stream the sound with DiskIn.");
  }
  expectFilling(memory, bytes);
  std::memset(static_cast<char*>(memory) + bytes, 0, spareBytes);
  return std::make_unique<SampleMemory>(static_cast<float*>(memory));
}

}  // namespace nodesc
