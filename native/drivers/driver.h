// The boundary between an engine and whatever paces it. Drivers know nothing of libscsynth or Node.
#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace nodesc {

using Clock = std::chrono::steady_clock;

// Frames between the converters and the engine, for the first frame of a period at the moment that it is computed.
struct Latency {
  int input = 0;
  int output = 0;
};

// The engine as a driver sees it. One thread at a time, the audio thread, may call process() and runCommands(); when
// another thread takes over, the hand-over must synchronise (a join, or a lock taken outside the audio callback).
class Processor {
 public:
  // Renders any number of frames, with one pointer for each channel that DriverConfig asked for. Outputs come back
  // finite and, unless the user said otherwise, within -1 to 1. Runs waiting commands first.
  virtual void process(const float* const* inputs, float* const* outputs, int frames) noexcept = 0;

  // Readable when commands wait. A driver that owns its audio thread polls it between periods, for quick replies.
  virtual int commandDescriptor() const noexcept = 0;
  // Runs waiting commands without rendering, and returns by about the deadline. It clears the descriptor, unless
  // commands remain: so close to the next period, leave the descriptor out of the poll.
  virtual void runCommands(Clock::time_point deadline) noexcept = 0;

  // Safe on any thread, the audio thread too.
  virtual void noteXrun() noexcept = 0;
  virtual void notePeriodSize(int frames) noexcept = 0;

  // These lock and allocate: for any thread, but not while it renders for a device.
  virtual void noteDeviceLost(const std::string& reason) = 0;
  virtual void noteDeviceRestored() = 0;
  // The reason is empty for a small correction, which is not worth an event.
  virtual void noteLatency(Latency latency, const std::string& reason) = 0;
  // The device stays open, but cannot play as it should.
  virtual void noteDeviceFault(const std::string& message) = 0;
  virtual void log(const std::string& line) = 0;

 protected:
  ~Processor() = default;
};

struct DriverConfig {
  std::string driver;       // "auto", "alsa", "jack" or "null"
  std::string device;       // ALSA PCM or JACK server name; empty for the default
  std::string inputDevice;  // ALSA capture PCM; empty for the same as `device`
  std::string clientName;   // JACK
  bool autoConnect = true;  // JACK: connect to the physical ports
  std::string clientAlias;  // JACK: a second client name by which the ports can be found
  std::optional<std::string> connectInputs, connectOutputs;  // JACK: what to connect to instead
  int sampleRate = 48000;                                    // a wish: the device has the last word
  int periodSize = 256;                                      // a wish too
  int periods = 3;                                           // ALSA: periods in the device's buffer
  bool fixedSizes = false;  // ALSA: the user chose one of those two, so the queue must not be lengthened
  int inputs = 0;
  int outputs = 2;
  bool fitsChannels = false;  // ALSA: channels that the device lacks are silent, rather than an error
  int priority = 70;          // SCHED_FIFO priority to ask for; 0 asks for none
};

struct DriverInfo {
  std::string driver;  // never "auto"
  std::string device;
  int sampleRate = 0;
  int periodSize = 0;
  bool realtimePriority = false;  // known once start() has returned
  Latency latency{};
  int queuedFrames = 0;  // ALSA
};

// An open device. Destroying it stops the audio, and no call reaches the Processor afterwards.
class Driver {
 public:
  virtual ~Driver() = default;
  virtual DriverInfo info() const = 0;
  // Throws std::runtime_error with a message for the user.
  virtual void start(Processor& processor) = 0;
};

// Opens the device without starting it, or throws std::runtime_error that says what was tried and the remedy.
// If the device goes away later, the driver keeps the engine running on a timer until it can open it again.
std::unique_ptr<Driver> openDriver(const DriverConfig& config);

struct DeviceDescription {
  std::string driver;
  std::string name;  // what DriverConfig::device takes
  std::string description;
  bool input = false;
  bool output = false;
};

// May block. A missing library or server gives no entries rather than an error.
std::vector<DeviceDescription> listDevices();

}  // namespace nodesc
