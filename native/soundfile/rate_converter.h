#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

struct SRC_STATE_tag;

namespace nodesc {

// libsamplerate, converting an endless source of interleaved frames. It adds no delay: frame n of what it gives lies
// at n / toRate seconds. Its functions throw Failure, and pass on what the source throws.
class RateConverter {
 public:
  using Source = std::function<void(float* destination, int frames)>;

  RateConverter(int fromRate, int toRate, int channels);

  void read(const Source& source, float* destination, int frames);
  // Forgets the source's past.
  void reset();
  // How many frames of the source, on each side of a moment, have a share in it.
  int reach() const noexcept;

 private:
  double ratio_;
  int channels_;
  std::unique_ptr<SRC_STATE_tag, SRC_STATE_tag* (*)(SRC_STATE_tag*)> state_;
  std::vector<float> input_;
  int framesLeft_ = 0;
};

}  // namespace nodesc
