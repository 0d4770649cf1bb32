#pragma once

#include <atomic>
#include <cstdint>

#include "driver.h"
#include "overload_guard.h"

namespace nodesc {

// One stream's way to the engine. A sound library can block for as long as its server does, so an engine is never
// handed over by stopping a stream: its switch is shut instead, and the stream plays silence until it can be closed.
class ProcessorSwitch {
 public:
  explicit ProcessorSwitch(int outputs) : outputs_(outputs) {}

  void open(Processor& processor);
  // Once this returns, no call is inside the Processor and none will reach it.
  void shut();

  // For the stream's audio thread.
  void process(const float* const* inputs, float* const* outputs, int frames);
  void runCommands(Clock::time_point deadline);
  // Negative while the switch is shut, which poll() ignores.
  int commandDescriptor() const { return commandDescriptor_; }

  // For any of the stream's threads.
  void noteXrun();
  void notePeriodSize(int frames);

  // For the keeper's thread.
  void noteDeviceFault(const std::string& message);
  // Once the audio thread has ended, before another takes its place.
  void forgetThread() { guard_.forgetThread(); }

  // How many periods the stream has asked for, whether the switch was open or shut.
  uint32_t periods() const { return periods_; }
  bool occupied() const { return visitors_ != 0; }

 private:
  template <typename Call>
  bool visit(Call call);

  const int outputs_;
  std::atomic<Processor*> processor_{nullptr};
  std::atomic<int> commandDescriptor_{-1};
  std::atomic<int> visitors_{0};
  std::atomic<uint32_t> periods_{0};
  OverloadGuard guard_;
};

}  // namespace nodesc
