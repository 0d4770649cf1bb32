#include "soundfile/sound_writer.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <system_error>

#include "engine/support/failure.h"

namespace nodesc {
namespace {

// libsndfile's FLAC encoder keeps quiet about a failed write, and other formats wrap the cause in words of their own.
[[noreturn]] void refuse(const char* libraryReason) {
  throw Failure(code::kCommandFailed, errno ? std::generic_category().message(errno) : libraryReason);
}

}  // namespace

SoundWriter::SoundWriter(int descriptor, SF_INFO info, bool mayStaySmall) : info_(info) {
  errno = 0;
  if (!sf_format_check(&info_)) refuse("this format cannot hold such sound");
  const int own = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
  if (own >= 0) handle_.reset(sf_open_fd(own, SFM_WRITE, &info, SF_TRUE));
  if (!handle_) refuse("this format cannot hold such sound");
  sf_command(handle(), SFC_SET_CLIPPING, nullptr, SF_TRUE);
  // That chunk holds the time of day, so equal sound would give unequal files. Where there is none, this adds one.
  if ((info_.format & SF_FORMAT_TYPEMASK) != SF_FORMAT_RF64)
    sf_command(handle(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
  if (mayStaySmall) sf_command(handle(), SFC_RF64_AUTO_DOWNGRADE, nullptr, SF_TRUE);
  // The header may have shrunk, and what is left of the first one would pass for samples.
  if (ftruncate(own, lseek(own, 0, SEEK_CUR)) != 0) refuse("");
}

SNDFILE* SoundWriter::handle() const {
  if (!handle_) throw Failure(code::kInvalidState, "the file is closed");
  return handle_.get();
}

void SoundWriter::write(std::vector<float>& samples) {
  const bool integers = (info_.format & SF_FORMAT_SUBMASK) != SF_FORMAT_FLOAT;
  for (float& sample : samples) {
    const float size = std::abs(sample);
    peak_ = std::max(peak_, size);
    if (!integers || size <= 1) continue;
    ++clipped_;
    sample = std::isnan(sample) ? 0 : std::copysign(1.f, sample);
  }
  const auto count = static_cast<sf_count_t>(samples.size());
  empty_ &= count == 0;
  errno = 0;
  if (sf_write_float(handle(), samples.data(), count) != count) refuse(sf_strerror(handle()));
}

void SoundWriter::updateHeader() {
  // A FLAC stream needs no length, and its encoder cannot be started twice.
  if (!isFlac()) sf_command(handle(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
}

void SoundWriter::close() {
  if (!handle_) return;
  if (empty_) sf_command(handle(), SFC_UPDATE_HEADER_NOW, nullptr, 0);
  errno = 0;
  const int error = sf_close(handle_.release());
  if (error || errno == ENOSPC || errno == EFBIG || errno == EDQUOT || errno == EIO) refuse(sf_error_number(error));
}

}  // namespace nodesc
