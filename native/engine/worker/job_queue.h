#pragma once

#include <future>
#include <thread>

#include "engine/worker/job.h"
#include "engine/worker/passed_over.h"
#include "engine/worker/worker_context.h"

namespace nodesc {

// Carries jobs from the audio thread to the worker and back. Offline there is no worker: the audio thread does the
// work itself after each command, so that a render does not depend on how fast the disk is.
class JobQueue {
 public:
  // Runs on the worker, and makes a job from the bytes that were submitted.
  using Maker = std::unique_ptr<Job> (*)(std::string_view bytes);
  // Runs on the worker, and nothing comes back.
  using Task = void (*)(WorkerContext& worker, std::string_view bytes);

  // Audio thread: runs the completion message of a job that has succeeded.
  using Completer = std::function<void(Job& job)>;

  JobQueue(const EngineConfig& config, Bridge& bridge, World& world, JobContext& context, Completer completer);
  void start();

  // Audio thread. Each copies the bytes, and returns false if the queue is full.
  bool submit(Maker make, Origin origin, std::string_view bytes, std::string_view moreBytes = {}) noexcept;
  bool submit(Task task, std::string_view bytes) noexcept;
  // Takes ownership. Only when not congested.
  void submit(Job* job) noexcept;
  void dispose(Disposable* object) noexcept;

  // Jobs take effect in the order of their tickets, which count from 1.
  using Ticket = uint64_t;
  Ticket lastTicket() const noexcept { return submitted_; }
  bool hasApplied(Ticket ticket) const noexcept { return ticket <= applied_; }

  bool idle() const noexcept { return underWay_ == 0; }
  bool congested() const noexcept { return underWay_ >= 4096 || requests_.used() > requests_.capacity() / 8; }
  // Applies and answers what the worker has finished.
  void collect() noexcept;
  void settleIfOffline() noexcept {
    if (inline_ && workerHasWork_) settle();
  }
  void wakeWorker() noexcept;

  // Any thread but the audio thread: has apply() called there. The job is not waited for and not answered.
  void post(std::unique_ptr<Job> job);

  // Drops the work that has not started.
  void stopWorker();
  // Last of all: frees what is left.
  void finish() noexcept { settle(); }

 private:
  struct Request {
    Maker make;
    Task task;
    Origin origin;
  };

  bool enqueue(const Request& request, std::string_view bytes, std::string_view moreBytes) noexcept;
  void settle() noexcept;
  void complete(Job* job) noexcept;
  void completeForeign(Job& job) noexcept;
  void reportFailure(const Job& job) noexcept;
  void conclude(Job* job) noexcept;
  void countUnderWay(int change) noexcept;
  void runWorker();
  void workOff();
  void work(Job& job);

  Bridge& bridge_;
  World& world_;
  JobContext& context_;
  const Completer completer_;
  const bool offline_;
  WorkerContext workerContext_;
  ByteRing requests_{32 << 20};
  Handoff<Job, &Job::next> worked_, posted_;
  Disposal disposal_;
  WakeEvent wake_;
  std::future<void> worker_;

  PassedOver passedOver_;
  bool inline_ = true;
  bool workerHasWork_ = false;
  uint32_t underWay_ = 0;
  Ticket submitted_ = 0, applied_ = 0;
  // Jobs that users asked for, oldest first. They are answered in this order, which is what makes /sync a barrier.
  Job* oldest_ = nullptr;
  Job* newest_ = nullptr;
};

template <typename T>
std::string_view bytesOf(const T& value) noexcept {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

}  // namespace nodesc
