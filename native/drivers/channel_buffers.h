#pragma once

#include <cstddef>
#include <vector>

namespace nodesc {

// Zeroed samples, a row for each channel, in the form that Processor::process() takes.
class ChannelBuffers {
 public:
  ChannelBuffers(int channels, int frames) : samples_(static_cast<size_t>(channels) * frames), rows_(channels) {
    for (size_t channel = 0; channel < rows_.size(); ++channel) rows_[channel] = samples_.data() + channel * frames;
  }
  ChannelBuffers(const ChannelBuffers&) = delete;
  ChannelBuffers& operator=(const ChannelBuffers&) = delete;

  float* const* rows() { return rows_.data(); }

 private:
  std::vector<float> samples_;
  std::vector<float*> rows_;
};

}  // namespace nodesc
