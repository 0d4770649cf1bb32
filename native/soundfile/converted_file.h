#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "soundfile/rate_converter.h"
#include "soundfile/sound_file.h"

namespace nodesc {

struct Conversion {
  int sampleRate = 0;
  // Channels past these are added to them in turn.
  int maxChannels = 0;
  bool loop = false;
  // Seconds of silence before the file, as the file that this one joins gave them.
  double lead = 0;
  // Whether another file will follow with no gap.
  bool joinsNext = false;
};

// A sound file as frames at another sample rate, once or round and round. A frame's value does not depend on where
// reading began. Functions that are not noexcept throw Failure.
class ConvertedFile {
 public:
  static constexpr int64_t kEndless = INT64_MAX / 2;

  // Where the next file begins. Converting spreads each edge of a file over some frames, so the two overlap, and the
  // next one starts with silence on a frame that both rates share. Their sum is then that of one converted file.
  struct Join {
    int64_t frame;
    double lead;
  };

  ConvertedFile(SoundFile file, const Conversion& conversion);

  void seek(int64_t frame);
  // Interleaved frames. Past the end they are silent.
  void read(float* destination, int frames);
  void close() noexcept { file_.close(); }

  // Safe on any thread.
  const SoundFile& file() const noexcept { return file_; }
  int channels() const noexcept { return channels_; }
  int64_t length() const noexcept { return length_; }
  Join join() const noexcept { return join_; }
  // Between its frames and seconds of the file.
  int64_t frameAt(double seconds) const noexcept;
  double secondsAt(int64_t frame) const noexcept;

 private:
  void readSource(float* destination, int frames);
  void readFile(int64_t start, int frames, float* destination);

  SoundFile file_;
  const int fileRate_, sampleRate_, channels_;
  const int64_t fileFrames_, leadFrames_;
  const bool loops_;
  // The shortest time that is whole frames at both rates, in the frames of each.
  const int fileStep_, step_;
  std::optional<RateConverter> converter_;
  int64_t length_ = kEndless;
  Join join_{kEndless, 0};
  // Counts the lead and every round, at the file's rate.
  int64_t sourceFrame_ = 0;
  // All of a short loop, which would otherwise cost a seek for each round.
  std::vector<float> wholeLoop_;
  std::vector<float> unmixed_;
};

}  // namespace nodesc
