#include "soundfile/byte_sink.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <utility>

namespace nodesc {

SNDFILE* ByteSink::openEncoder(SF_INFO info) {
  SF_VIRTUAL_IO io{};
  io.get_filelen = [](void* self) { return static_cast<ByteSink*>(self)->length_; };
  io.tell = [](void* self) { return static_cast<ByteSink*>(self)->position_; };
  io.seek = [](sf_count_t to, int whence, void* self) { return static_cast<ByteSink*>(self)->seek(to, whence); };
  io.read = [](void*, sf_count_t, void*) { return sf_count_t{0}; };
  io.write = [](const void* bytes, sf_count_t size, void* self) {
    return static_cast<ByteSink*>(self)->write({static_cast<const char*>(bytes), static_cast<size_t>(size)});
  };
  return sf_open_virtual(&io, SFM_WRITE, &info, this);
}

sf_count_t ByteSink::seek(sf_count_t offset, int whence) noexcept {
  const sf_count_t target = offset + (whence == SEEK_CUR ? position_ : whence == SEEK_END ? length_ : 0);
  return target < 0 ? -1 : position_ = target;
}

sf_count_t ByteSink::write(std::string_view bytes) noexcept {
  const sf_count_t start = position_;
  descriptor_ < 0 ? writeToMemory(bytes) : writeToFile(bytes);
  length_ = std::max(length_, position_);
  return position_ - start;
}

void ByteSink::writeToFile(std::string_view bytes) noexcept {
  // After a failure only what is there may change: the header is still mended, and no sound follows a hole.
  if (error_ && position_ >= length_) return;
  while (!bytes.empty()) {
    const ssize_t written = pwrite64(descriptor_, bytes.data(), bytes.size(), position_);
    if (written < 0 && errno == EINTR) continue;
    if (written <= 0) {
      if (!error_) error_ = written < 0 ? errno : EIO;
      return;
    }
    bytes.remove_prefix(static_cast<size_t>(written));
    position_ += written;
  }
}

void ByteSink::writeToMemory(std::string_view bytes) noexcept {
  const sf_count_t end = position_ + static_cast<sf_count_t>(bytes.size());
  if (end > taken_) {
    const sf_count_t start = std::max(position_, taken_);
    bytes.remove_prefix(static_cast<size_t>(start - position_));
    try {
      waiting_.resize(std::max(waiting_.size(), static_cast<size_t>(end - taken_)));
    } catch (const std::exception&) {
      error_ = ENOMEM;
      return;
    }
    bytes.copy(&waiting_[static_cast<size_t>(start - taken_)], bytes.size());
  }
  position_ = end;
}

void ByteSink::truncate() noexcept {
  if (position_ >= length_) return;
  length_ = position_;
  if (descriptor_ < 0) {
    waiting_.resize(static_cast<size_t>(std::max<sf_count_t>(0, length_ - taken_)));
  } else if (ftruncate64(descriptor_, length_) != 0 && !error_) {
    error_ = errno;
  }
}

std::string ByteSink::take() {
  taken_ += static_cast<sf_count_t>(waiting_.size());
  return std::exchange(waiting_, {});
}

void ByteSink::close() noexcept {
  // A network file system may tell of a full disk only now.
  if (descriptor_ >= 0 && ::close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR && !error_) error_ = errno;
}

}  // namespace nodesc
