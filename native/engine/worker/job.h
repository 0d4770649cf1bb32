#pragma once

#include <memory>
#include <optional>
#include <string>

#include "engine/bridge/timed_bundle.h"
#include "engine/support/failure.h"

namespace nodesc {

class Job;
struct JobContext;
class ReplyQueue;
class WorkerContext;

// Who asked for a command.
struct Origin {
  int32_t tag = 0;
  // Set for a command in a completion message.
  Job* parent = nullptr;
  bool muted = false;
  // From another program, and so run by the rules of stock scsynth.
  bool foreign = false;
};

// Work that may not happen on the audio thread, and its effect there. The worker makes and frees it.
class Job : public Disposable {
 public:
  // On the worker, in the order of submission. Throws Failure.
  virtual void work(WorkerContext&) {}
  // On the audio thread, also after a failure.
  virtual void apply(JobContext&) noexcept {}
  // On the audio thread, once it has succeeded and all that its completion message started has finished too.
  virtual void answer(ReplyQueue& replies) noexcept;

  // Keeps a completion message, which is a message or a bundle of messages.
  void setCompletion(std::string_view packet, const SampleClock& clock);

  Origin origin;
  // If not empty, the answer is /done with this, and the buffer if there is one.
  std::string address;
  int32_t buffer = -1;
  // True to be answered only after all earlier jobs and what they started, even if foreign.
  bool isBarrier = false;
  // False to have apply() called at once, with no work and without waiting for other jobs.
  bool needsWorker = true;
  std::optional<Failure> failure;
  // What a failure means for a foreign command. Where scsynth answers all the same, the completion message runs and
  // /done follows; and where nothing is lost, the failure is only logged.
  enum class OnFailure { kStop, kAnswer, kPassOver } onFailure = OnFailure::kStop;
  // For work: fails in that way.
  [[noreturn]] void fail(OnFailure how, const char* code, const std::string& message);

  // The queue's part.
  std::string completionEntries;
  std::unique_ptr<TimedBundle> timedCompletion;
  int unfinished = 0;
  bool answered = false;
  Job* next = nullptr;
};

}  // namespace nodesc
