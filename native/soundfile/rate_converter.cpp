#include "soundfile/rate_converter.h"

#include <samplerate.h>

#include <algorithm>
#include <cmath>

#include "engine/support/failure.h"

namespace nodesc {
namespace {

constexpr int kInputFrames = 1024;
// Its best filter takes three times the work, which a Raspberry Pi lacks, for the last 6% of the band.
constexpr int kQuality = SRC_SINC_MEDIUM_QUALITY;
// That filter has 46 zero crossings on each side.
constexpr int kReach = 64;

}  // namespace

RateConverter::RateConverter(int fromRate, int toRate, int channels)
    : ratio_(static_cast<double>(toRate) / fromRate),
      channels_(channels),
      state_(nullptr, src_delete),
      input_(static_cast<size_t>(kInputFrames) * channels) {
  if (!src_is_valid_ratio(ratio_)) {
    throw Failure(code::kLimitExceeded, format("%d Hz and %d Hz are more than 256 times apart", fromRate, toRate));
  }
  int error = 0;
  state_.reset(src_new(kQuality, channels, &error));
  if (!state_) throw Failure(code::kLimitExceeded, src_strerror(error));
}

void RateConverter::read(const Source& source, float* destination, int frames) {
  while (frames > 0) {
    if (framesLeft_ == 0) {
      source(input_.data(), kInputFrames);
      framesLeft_ = kInputFrames;
    }
    SRC_DATA step{};
    step.data_in = input_.data() + (kInputFrames - framesLeft_) * channels_;
    step.input_frames = framesLeft_;
    step.data_out = destination;
    step.output_frames = frames;
    step.src_ratio = ratio_;
    if (const int error = src_process(state_.get(), &step)) throw Failure(code::kCommandFailed, src_strerror(error));
    framesLeft_ -= static_cast<int>(step.input_frames_used);
    frames -= static_cast<int>(step.output_frames_gen);
    destination += step.output_frames_gen * channels_;
  }
}

void RateConverter::reset() {
  src_reset(state_.get());
  framesLeft_ = 0;
}

int RateConverter::reach() const noexcept { return static_cast<int>(std::ceil(kReach / std::min(1., ratio_))); }

}  // namespace nodesc
