#include "engine/jobs/job_queue.h"

#include "engine/commands/dispatch.h"
#include "engine/core.h"
#include "engine/jobs/disk_stream.h"
#include "engine/support/denormals.h"

namespace nodesc {

JobQueue::JobQueue(Core& core) : core_(core), workshop_(core.config, core.bridge, *core.world) {}

void JobQueue::start() {
  if (core_.offline) return;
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
  countUnderWay(1);
  return true;
}

bool JobQueue::submit(Errand errand, std::string_view bytes) noexcept {
  return enqueue({nullptr, errand, {}}, bytes, {});
}

void JobQueue::submit(Job* job) noexcept {
  if (job->needsWorker) {
    submit([](std::string_view bytes) { return std::unique_ptr<Job>(loadRaw<Job*>(bytes.data())); }, job->origin,
           bytesOf(job));
  } else {
    job->apply(core_);
    core_.outbox.writeMark(Record::kDone, job->origin.tag);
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
  core_.bridge.metrics.pendingJobs.store(underWay_, std::memory_order_relaxed);
}

void JobQueue::wakeWorker() noexcept {
  if (!inline_ && std::exchange(workerHasWork_, false)) wake_.signal();
}

void JobQueue::post(std::unique_ptr<Job> job) {
  posted_.push(job.release());
  core_.bridge.inbox.wake.signal();
}

void JobQueue::settle() noexcept {
  while (std::exchange(workerHasWork_, false)) {
    workOff();
    collect();
  }
}

void JobQueue::collect() noexcept {
  while (Job* job = posted_.pop()) {
    job->apply(core_);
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
  job->apply(core_);
  if (!job->failure && !core_.stopping) {
    if (job->timedCompletion) core_.scheduler.add(job->timedCompletion.release());
    runCompletion(core_, job->completionEntries, {job->origin.tag, job});
  }
  while (--job->unfinished == 0 && job->origin.parent) conclude(std::exchange(job, job->origin.parent));
  while (oldest_ && oldest_->unfinished == 0) conclude(std::exchange(oldest_, oldest_->next));
}

void JobQueue::conclude(Job* job) noexcept {
  const Origin& origin = job->origin;
  if (job->failure) {
    core_.outbox.writeFailure({origin.tag, job->address, -1, job->buffer, origin.muted}, job->failure->code,
                              job->failure->what());
  } else if (!core_.stopping) {
    job->answer(core_);
  }
  if (!origin.parent && !core_.stopping) core_.outbox.writeMark(Record::kDone, origin.tag);
  countUnderWay(-1);
  dispose(job);
}

void JobQueue::runWorker() {
  pthread_setname_np(pthread_self(), "scsynth-worker");
  flushDenormalsToZero();
  const PrintScope printing(&core_.outbox, PrintScope::Thread::kOther);
  for (;;) {
    wake_.clear();
    if (core_.stopping) return;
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
    if (request.errand) {
      request.errand(workshop_, bytes);
      requests_.pop(record);
      continue;
    }
    std::unique_ptr<Job> job = request.make(bytes);
    requests_.pop(record);
    job->origin = request.origin;
    if (!core_.stopping) work(*job);
    worked_.push(job.release());
    if (!core_.offline) core_.bridge.inbox.wake.signal();
  }
}

void JobQueue::work(Job& job) {
  // Plugins with threads of their own take this lock to keep buffers still.
  stockInterface().fNRTLock(&*core_.world);
  try {
    job.work(workshop_);
  } catch (const Failure& failure) {
    job.failure = failure;
  } catch (const std::bad_alloc&) {
    job.failure.emplace(code::kExhausted, "The system has run out of memory. Free some buffers.");
  } catch (const std::exception& error) {
    job.failure.emplace(code::kCommandFailed, error.what());
  }
  stockInterface().fNRTUnlock(&*core_.world);
}

void JobQueue::stopWorker() {
  if (worker_.valid()) {
    wake_.signal();
    while (worker_.wait_for(std::chrono::seconds(1)) != std::future_status::ready) workshop_.trap.interrupt();
    worker_.get();
  }
  inline_ = workerHasWork_ = true;
  settle();
}

void JobQueue::finish() {
  settle();
  World& world = *core_.world;
  for (uint32_t id = 0; id < world.mNumSndBufs; ++id) {
    delete static_cast<DiskStream*>(std::exchange(world.mSndBufsNonRealTimeMirror[id].sndfile, nullptr));
    world.mSndBufs[id].sndfile = nullptr;
  }
}

}  // namespace nodesc
