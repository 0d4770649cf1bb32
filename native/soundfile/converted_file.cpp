#include "soundfile/converted_file.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/support/failure.h"
#include "soundfile/read_fully.h"

namespace nodesc {
namespace {

constexpr int64_t kMaxWholeLoopSamples = 1 << 16;
constexpr int kSkippedFrames = 1024;

int64_t divideRoundingUp(int64_t dividend, int64_t divisor) { return (dividend + divisor - 1) / divisor; }

}  // namespace

ConvertedFile::ConvertedFile(SoundFile file, const Conversion& conversion)
    : file_(std::move(file)),
      fileRate_(file_.info().samplerate),
      sampleRate_(conversion.sampleRate),
      channels_(std::min(file_.info().channels, conversion.maxChannels)),
      fileFrames_(file_.info().frames),
      leadFrames_(std::llround(conversion.lead * fileRate_)),
      loops_(conversion.loop),
      fileStep_(fileRate_ / std::gcd(fileRate_, sampleRate_)),
      step_(sampleRate_ / std::gcd(fileRate_, sampleRate_)) {
  const char* path = file_.path().c_str();
  if (fileFrames_ <= 0) throw Failure(code::kInvalidFile, format("%s holds no sound: it has 0 frames.", path));
  if (fileFrames_ > kEndless / 4 / step_)
    throw Failure(code::kInvalidFile, format("%s is damaged: its header gives an impossible length.", path));
  try {
    if (fileRate_ != sampleRate_) converter_.emplace(fileRate_, sampleRate_, channels_);
  } catch (const Failure& failure) {
    throw Failure(failure.code, format("Cannot convert the sample rate of %s: %s", path, failure.what()));
  }
  if (loops_ && fileFrames_ <= kMaxWholeLoopSamples / channels_) {
    std::vector<float> samples(static_cast<size_t>(fileFrames_ * channels_));
    readFile(0, static_cast<int>(fileFrames_), samples.data());
    wholeLoop_ = std::move(samples);
  }
  if (loops_) return;

  const int64_t end = leadFrames_ + fileFrames_;
  const int64_t spread = converter_ && conversion.joinsNext ? converter_->reach() : 0;
  length_ = divideRoundingUp((end + spread) * step_, fileStep_);
  const int64_t steps = std::max<int64_t>(0, end - spread) / fileStep_;
  join_ = conversion.joinsNext ? Join{steps * step_, static_cast<double>(end - steps * fileStep_) / fileRate_}
                               : Join{length_, 0};
}

int64_t ConvertedFile::frameAt(double seconds) const noexcept {
  const double fileFrame = std::fmin(std::fmax(seconds * fileRate_, 0.), static_cast<double>(fileFrames_));
  return std::llround((static_cast<double>(leadFrames_) + fileFrame) * step_ / fileStep_);
}

double ConvertedFile::secondsAt(int64_t frame) const noexcept {
  const double fileFrame =
      std::max(0., static_cast<double>(frame) * fileStep_ / step_ - static_cast<double>(leadFrames_));
  const auto frames = static_cast<double>(fileFrames_);
  return (loops_ ? std::fmod(fileFrame, frames) : std::min(fileFrame, frames)) / fileRate_;
}

void ConvertedFile::seek(int64_t frame) {
  if (!converter_) {
    sourceFrame_ = frame;
    return;
  }
  // The converter starts early enough to have heard all that has a share in the frame.
  const int64_t steps = std::max<int64_t>(0, frame / step_ - divideRoundingUp(converter_->reach(), fileStep_));
  converter_->reset();
  sourceFrame_ = steps * fileStep_;
  std::vector<float> skipped(static_cast<size_t>(kSkippedFrames) * channels_);
  for (int64_t left = frame - steps * step_; left > 0; left -= kSkippedFrames)
    read(skipped.data(), static_cast<int>(std::min<int64_t>(left, kSkippedFrames)));
}

void ConvertedFile::read(float* destination, int frames) {
  if (!converter_) return readSource(destination, frames);
  converter_->read([this](float* input, int count) { readSource(input, count); }, destination, frames);
}

void ConvertedFile::readSource(float* destination, int frames) {
  while (frames > 0) {
    int64_t start = sourceFrame_ - leadFrames_;
    if (loops_ && start > 0) start %= fileFrames_;
    const bool inFile = start >= 0 && start < fileFrames_;
    const int64_t stretch = inFile ? fileFrames_ - start : start < 0 ? -start : frames;
    const auto count = static_cast<int>(std::min<int64_t>(frames, stretch));
    if (inFile) {
      readFile(start, count, destination);
    } else {
      std::fill_n(destination, count * channels_, 0.f);
    }
    sourceFrame_ += count;
    destination += count * channels_;
    frames -= count;
  }
}

void ConvertedFile::readFile(int64_t start, int frames, float* destination) {
  if (!wholeLoop_.empty()) {
    std::copy_n(wholeLoop_.data() + start * channels_, frames * channels_, destination);
    return;
  }
  const int fileChannels = file_.info().channels;
  if (fileChannels == channels_) return readFully(file_, start, frames, destination);
  unmixed_.resize(static_cast<size_t>(frames) * fileChannels);
  readFully(file_, start, frames, unmixed_.data());
  std::fill_n(destination, frames * channels_, 0.f);
  const float* sample = unmixed_.data();
  for (int frame = 0; frame < frames; ++frame, destination += channels_) {
    for (int channel = 0; channel < fileChannels; ++channel) destination[channel % channels_] += *sample++;
  }
}

}  // namespace nodesc
