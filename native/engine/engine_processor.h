#pragma once

#include "drivers/driver.h"
#include "engine/engine.h"

namespace nodesc {

// An engine as a driver sees it: takes commands from the command queue as time allows, and renders.
class EngineProcessor final : public Processor {
 public:
  EngineProcessor(const EngineConfig& config, int sampleRate, Bridge& bridge) : engine(config, sampleRate, bridge) {}

  void process(const float* const* inputs, float* const* outputs, int frames) noexcept override;
  int commandDescriptor() const noexcept override { return engine.bridge.commands.wake.descriptor(); }
  void runCommands(Clock::time_point deadline) noexcept override;
  void noteXrun() noexcept override { ++engine.bridge.metrics.xruns; }
  void notePeriodSize(int frames) noexcept override { newPeriodSize_ = frames; }
  void noteDeviceLost(const std::string& reason) override;
  void noteDeviceRestored() override;
  void noteLatency(Latency latency, const std::string& reason) override;
  void noteDeviceFault(const std::string& message) override;
  void log(const std::string& line) override;

  Engine engine;

 private:
  // False if the deadline cut it short.
  bool takeCommands(Clock::time_point deadline) noexcept;
  bool awaitsDefinition(const CommandQueue::Header& header, std::string_view payload) const noexcept;
  void runRecord(const CommandQueue::Header& header, std::string_view payload) noexcept;
  void measureLoad(float load, double seconds) noexcept;

  std::atomic<int32_t> newPeriodSize_{0};
  uint64_t reportedXruns_ = 0;
  float recentPeak_ = 0, earlierPeak_ = 0;
  double peakSeconds_ = 0;
};

}  // namespace nodesc
