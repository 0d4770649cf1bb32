#include "soundfile/decoder.h"

#include <fcntl.h>
#include <strings.h>
#include <unistd.h>

#include <algorithm>
#include <string_view>
#include <utility>

#include "engine/support/failure.h"
#include "soundfile/file_failure.h"
#include "soundfile/library_lock.h"
#include "soundfile/mp3_decoder.h"
#include "soundfile/mpeg_frames.h"

namespace nodesc {
namespace {

// Files of one channel at 8000 Hz with no header, which are known by their ending alone. VOX is left out, since its
// decoder writes past the end of an odd number of frames.
constexpr std::pair<const char*, int> kHeaderless[] = {
    {".au", SF_FORMAT_ULAW}, {".snd", SF_FORMAT_ULAW}, {".gsm", SF_FORMAT_GSM610}};

bool hasEnding(const std::string& path, std::string_view ending) {
  return path.size() >= ending.size() && strcasecmp(&path[path.size() - ending.size()], ending.data()) == 0;
}

// Opened here, since libsndfile cuts long paths and lets child processes inherit the descriptor.
int openDescriptor(const std::string& path) {
  const int descriptor = ::open(path.c_str(), O_CLOEXEC | O_RDONLY);
  if (descriptor < 0) refusePath("read", path);
  return descriptor;
}

struct Refusal {
  int number = 0;
  std::string reason;
};

Decoder tryOpen(const std::string& path, int64_t offset, SF_INFO info, Refusal& refusal) {
  Decoder decoder;
  decoder.info = info;
  decoder.descriptor = openDescriptor(path);
  lseek64(decoder.descriptor, offset, SEEK_SET);
  const auto lock = lockForOpening();
  if (SNDFILE* handle = sf_open_fd(decoder.descriptor, SFM_READ, &decoder.info, SF_TRUE)) {
    decoder.handle.reset(handle, sf_close);
  } else {
    refusal = {sf_error(nullptr), sf_strerror(nullptr)};
  }
  return decoder;
}

// After damage the MP3 decoder trusts the first bytes that look like a header, and ends the file there if they tell
// of another rate. So it is shown zeros between the true frames.
Decoder withoutGaps(const std::string& path, Decoder decoder) {
  const auto start = findMpegStart(decoder.descriptor);
  auto gaps = start ? findMpegGaps(decoder.descriptor, *start) : std::vector<ByteRange>();
  if (gaps.empty()) return decoder;
  Decoder masked;
  masked.descriptor = openDescriptor(path);
  const auto lock = lockForOpening();
  masked.handle = openMasked(masked.descriptor, *start, std::move(gaps), masked.info);
  return masked.handle ? masked : decoder;
}

// Only for what claims to be MP3: a video file holds such frames too, with other data between them.
std::optional<int64_t> findMp3(const std::string& path) {
  const int descriptor = openDescriptor(path);
  const std::unique_ptr<const int, void (*)(const int*)> closer(&descriptor, [](const int* own) { close(*own); });
  const bool claims = hasEnding(path, ".mp3") || hasEnding(path, ".mp2") || startsWithId3Tag(descriptor);
  return claims ? findMpegStart(descriptor) : std::nullopt;
}

}  // namespace

Decoder Decoder::open(const std::string& path) {
  static std::once_flag once;
  std::call_once(once, configureMp3Decoder);
  Refusal refusal;
  Decoder decoder = tryOpen(path, 0, {}, refusal);
  if (!decoder.handle && refusal.number == SF_ERR_UNRECOGNISED_FORMAT) {
    // Given a path, libsndfile would now go by its ending.
    if (const auto start = findMp3(path)) decoder = tryOpen(path, *start, {}, refusal);
    for (const auto& [ending, sampleFormat] : kHeaderless) {
      if (!hasEnding(path, ending)) continue;
      decoder = tryOpen(path, 0, {0, 8000, 1, SF_FORMAT_RAW | sampleFormat, 0, 0}, refusal);
    }
  }
  if (decoder.handle && (decoder.info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_MPEG) return withoutGaps(path, decoder);
  if (decoder.handle) return decoder;
  throw Failure(code::kInvalidFile, format("Cannot open %s as a sound file: %s", path.c_str(), refusal.reason.c_str()));
}

bool Decoder::isAtEndOfFile() const noexcept {
  char bytes[16384];
  for (int64_t at = lseek64(descriptor, 0, SEEK_CUR);;) {
    const ssize_t got = pread64(descriptor, bytes, sizeof bytes, at);
    if (got <= 0 || std::count(bytes, bytes + got, 0) < got) return got == 0;
    at += got;
  }
}

}  // namespace nodesc
