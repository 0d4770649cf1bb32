#include "engine/worker/job_queue.h"

#include "engine/host/printing.h"
#include "engine/support/denormals.h"

namespace nodesc {

JobQueue::JobQueue(const EngineConfig& config, Bridge& bridge, World& world, JobContext& context, Completer completer)
    : bridge_(bridge),
      world_(world),
      context_(context),
      completer_(std::move(completer)),
      offline_(config.offline()),
      workerContext_(config, bridge, world) {}

void JobQueue::start() {
  if (offline_) return;
  worker_ = std::async(std::launch::async, [this] { runWorker(); });
  inline_ = false;
}

bool JobQueue::enqueue(const Request& request, std::string_view bytes, std::string_view moreBytes) noexcept {
  char* record = requests_.reserve(sizeof request + bytes.size() + moreBytes.size());
  if (!record) return false;
  for (std::string_view part : {bytesOf(request), bytes, moreBytes}) record += part.copy(record, part.size());
  requests_.commit();
  workerHasWork_ = true;
  return true;
}

bool JobQueue::submit(Maker make, Origin origin, std::string_view bytes, std::string_view moreBytes) noexcept {
  if (!enqueue({make, nullptr, origin}, bytes, moreBytes)) return false;
  if (origin.parent) ++origin.parent->unfinished;
  ++submitted_;
  countUnderWay(1);
  return true;
}

bool JobQueue::submit(Task task, std::string_view bytes) noexcept { return enqueue({nullptr, task, {}}, bytes, {}); }

void JobQueue::submit(Job* job) noexcept {
  if (job->needsWorker) {
    submit([](std::string_view bytes) { return std::unique_ptr<Job>(loadRaw<Job*>(bytes.data())); }, job->origin,
           bytesOf(job));
  } else {
    job->apply(context_);
    bridge_.replies.writeMark(Record::kDone, job->origin.tag);
    dispose(job);
  }
  settleIfOffline();
}

void JobQueue::dispose(Disposable* object) noexcept {
  disposal_.push(object);
  workerHasWork_ = true;
}

void JobQueue::countUnderWay(int change) noexcept {
  underWay_ += change;
  bridge_.metrics.pendingJobs.store(underWay_, std::memory_order_relaxed);
}

void JobQueue::wakeWorker() noexcept {
  if (!inline_ && std::exchange(workerHasWork_, false)) wake_.signal();
}

void JobQueue::post(std::unique_ptr<Job> job) {
  posted_.push(job.release());
  bridge_.commands.wake.signal();
}

void JobQueue::settle() noexcept {
  while (std::exchange(workerHasWork_, false)) {
    workOff();
    collect();
  }
}

void JobQueue::collect() noexcept {
  while (Job* job = posted_.pop()) {
    job->apply(context_);
    dispose(job);
  }
  while (Job* job = worked_.pop()) complete(job);
}

void JobQueue::complete(Job* job) noexcept {
  if (!job->origin.parent) {
    job->next = nullptr;
    (oldest_ ? newest_->next : oldest_) = job;
    newest_ = job;
  }
  ++job->unfinished;
  job->apply(context_);
  ++applied_;
  if (job->origin.foreign && !job->isBarrier && !bridge_.stopping) {
    completeForeign(*job);
  } else if (!job->failure && !bridge_.stopping) {
    completer_(*job);
  }
  while (--job->unfinished == 0 && job->origin.parent) conclude(std::exchange(job, job->origin.parent));
  while (oldest_ && oldest_->unfinished == 0) conclude(std::exchange(oldest_, oldest_->next));
}

// scsynth answers as soon as the completion message has run, without waiting for the jobs that it starts.
void JobQueue::completeForeign(Job& job) noexcept {
  job.answered = true;
  if (job.failure && job.onFailure == Job::OnFailure::kPassOver) {
    passedOver_.tell(job.address, job.failure->code, job.failure->what());
  } else if (job.failure) {
    reportFailure(job);
    if (job.onFailure == Job::OnFailure::kStop) return;
  }
  completer_(job);
  job.answer(bridge_.replies);
}

void JobQueue::reportFailure(const Job& job) noexcept {
  bridge_.replies.writeFailure({job.origin.tag, job.address, -1, job.buffer, job.origin.muted}, job.failure->code,
                               job.failure->what());
}

void JobQueue::conclude(Job* job) noexcept {
  const Origin& origin = job->origin;
  if (!job->answered && job->failure) reportFailure(*job);
  if (!job->answered && !job->failure && !bridge_.stopping) job->answer(bridge_.replies);
  if (!origin.parent && !bridge_.stopping) bridge_.replies.writeMark(Record::kDone, origin.tag);
  countUnderWay(-1);
  dispose(job);
}

void JobQueue::runWorker() {
  pthread_setname_np(pthread_self(), "scsynth-worker");
  flushDenormalsToZero();
  const PrintScope printing(&bridge_.replies, PrintScope::Thread::kOther);
  for (;;) {
    wake_.clear();
    if (bridge_.stopping) return;
    workOff();
    wake_.wait();
  }
}

void JobQueue::workOff() {
  for (;;) {
    while (Disposable* object = disposal_.pop()) delete object;
    const std::string_view record = requests_.front();
    if (!record.data()) return;
    const auto request = loadRaw<Request>(record.data());
    const std::string_view bytes = record.substr(sizeof request);
    if (request.task) {
      request.task(workerContext_, bytes);
      requests_.pop(record);
      continue;
    }
    std::unique_ptr<Job> job = request.make(bytes);
    requests_.pop(record);
    job->origin = request.origin;
    if (!bridge_.stopping) work(*job);
    worked_.push(job.release());
    if (!offline_) bridge_.commands.wake.signal();
  }
}

void JobQueue::work(Job& job) {
  // Plugins with threads of their own take this lock to keep buffers still.
  stockInterface().fNRTLock(&world_);
  try {
    job.work(workerContext_);
  } catch (const Failure& failure) {
    job.failure = failure;
  } catch (const std::bad_alloc&) {
    job.failure.emplace(code::kExhausted, "The system has run out of memory. Free some buffers.");
  } catch (const std::exception& error) {
    job.failure.emplace(code::kCommandFailed, error.what());
  }
  stockInterface().fNRTUnlock(&world_);
}

void JobQueue::stopWorker() {
  if (worker_.valid()) {
    wake_.signal();
    while (worker_.wait_for(std::chrono::seconds(1)) != std::future_status::ready) workerContext_.trap.interrupt();
    worker_.get();
  }
  inline_ = workerHasWork_ = true;
  settle();
}

}  // namespace nodesc
