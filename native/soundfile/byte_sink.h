#pragma once

#include <sndfile.h>

#include <string>
#include <string_view>

namespace nodesc {

// Takes what libsndfile encodes, and remembers a failed write, which several of its encoders pass over in silence.
class ByteSink {
 public:
  // Owns the descriptor of an empty file. With none, the bytes wait in memory for take().
  explicit ByteSink(int descriptor = -1) noexcept : descriptor_(descriptor) {}
  ~ByteSink() { close(); }
  ByteSink(const ByteSink&) = delete;
  ByteSink& operator=(const ByteSink&) = delete;

  // Null if libsndfile refuses. This must outlive the handle.
  SNDFILE* openEncoder(SF_INFO info);
  // Drops all that lies past the encoder's position.
  void truncate() noexcept;
  // The bytes since the last call. What the encoder later changes among them, such as a length, is not delivered.
  std::string take();
  void close() noexcept;

  // The errno of the first failure, or 0.
  int error() const noexcept { return error_; }

 private:
  sf_count_t seek(sf_count_t offset, int whence) noexcept;
  sf_count_t write(std::string_view bytes) noexcept;
  void writeToFile(std::string_view bytes) noexcept;
  void writeToMemory(std::string_view bytes) noexcept;

  int descriptor_;
  int error_ = 0;
  sf_count_t position_ = 0, length_ = 0, taken_ = 0;
  std::string waiting_;
};

}  // namespace nodesc
