#include "processor_switch.h"

#include <algorithm>
#include <thread>

namespace nodesc {

// libjack ends its threads by asynchronous cancellation, which aborts the process if it meets a destructor or a
// noexcept function. So the way past a shut switch has neither.
template <typename Call>
bool ProcessorSwitch::visit(Call call) {
  if (processor_ == nullptr) return false;
  ++visitors_;
  Processor* const processor = processor_;
  if (processor != nullptr) call(*processor);
  --visitors_;
  return processor != nullptr;
}

void ProcessorSwitch::open(Processor& processor) {
  processor_ = &processor;
  commandDescriptor_ = processor.commandDescriptor();
}

void ProcessorSwitch::shut() {
  commandDescriptor_ = -1;
  processor_ = nullptr;
  while (occupied()) std::this_thread::sleep_for(std::chrono::microseconds(100));
}

void ProcessorSwitch::process(const float* const* inputs, float* const* outputs, int frames) {
  ++periods_;
  const bool rendered = visit([&](Processor& processor) {
    const auto began = guard_.beginWork();
    processor.process(inputs, outputs, frames);
    guard_.noteWork(began, Clock::now());
  });
  if (rendered) return;
  for (int channel = 0; channel < outputs_; ++channel) std::fill_n(outputs[channel], frames, 0.0f);
}

void ProcessorSwitch::runCommands(Clock::time_point deadline) {
  visit([&](Processor& processor) {
    const auto began = guard_.beginWork();
    processor.runCommands(deadline);
    guard_.noteWork(began, Clock::now());
  });
}

void ProcessorSwitch::noteXrun() {
  visit([](Processor& processor) { processor.noteXrun(); });
}

void ProcessorSwitch::noteDeviceFault(const std::string& message) {
  visit([&](Processor& processor) { processor.noteDeviceFault(message); });
}

void ProcessorSwitch::notePeriodSize(int frames) {
  visit([frames](Processor& processor) { processor.notePeriodSize(frames); });
}

}  // namespace nodesc
