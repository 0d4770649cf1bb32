#include "soundfile/masked_file.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

namespace nodesc {
namespace {

class MaskedFile {
 public:
  MaskedFile(int descriptor, int64_t start, std::vector<ByteRange> masked)
      : descriptor_(descriptor), start_(start), masked_(std::move(masked)) {}
  MaskedFile(const MaskedFile&) = delete;
  MaskedFile& operator=(const MaskedFile&) = delete;
  ~MaskedFile() { close(descriptor_); }

  sf_count_t length() const {
    struct stat64 status;
    return fstat64(descriptor_, &status) == 0 ? status.st_size - start_ : 0;
  }

  sf_count_t seek(sf_count_t offset, int whence) {
    const int64_t at = lseek64(descriptor_, whence == SEEK_SET ? start_ + offset : offset, whence);
    return at < 0 ? -1 : at - start_;
  }

  sf_count_t read(char* destination, sf_count_t size) {
    const int64_t from = lseek64(descriptor_, 0, SEEK_CUR);
    const int64_t to = from + std::max<ssize_t>(0, ::read(descriptor_, destination, static_cast<size_t>(size)));
    auto range = std::partition_point(masked_.begin(), masked_.end(), [&](ByteRange one) { return one.end <= from; });
    for (; range != masked_.end() && range->start < to; ++range) {
      const int64_t first = std::max(range->start, from), last = std::min(range->end, to);
      std::fill(destination + (first - from), destination + (last - from), 0);
    }
    return to - from;
  }

 private:
  const int descriptor_;
  const int64_t start_;
  const std::vector<ByteRange> masked_;
};

MaskedFile& fileOf(void* data) { return *static_cast<MaskedFile*>(data); }

}  // namespace

std::shared_ptr<SNDFILE> openMasked(int descriptor, int64_t start, std::vector<ByteRange> masked, SF_INFO& info) {
  const auto file = std::make_shared<MaskedFile>(descriptor, start, std::move(masked));
  file->seek(0, SEEK_SET);
  SF_VIRTUAL_IO io{};
  io.get_filelen = [](void* data) { return fileOf(data).length(); };
  io.seek = [](sf_count_t offset, int whence, void* data) { return fileOf(data).seek(offset, whence); };
  io.tell = [](void* data) { return fileOf(data).seek(0, SEEK_CUR); };
  io.read = [](void* to, sf_count_t size, void* data) { return fileOf(data).read(static_cast<char*>(to), size); };
  SNDFILE* handle = sf_open_virtual(&io, SFM_READ, &info, file.get());
  if (!handle) return nullptr;
  // The deleter keeps the file for as long as the handle lives.
  return {handle, [file](SNDFILE* own) { sf_close(own); }};
}

}  // namespace nodesc
