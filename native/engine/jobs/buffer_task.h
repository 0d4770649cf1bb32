#pragma once

#include "engine/jobs/buffer_job.h"

namespace nodesc {

// A job whose work is a function of the job and the worker.
template <typename Work>
std::unique_ptr<Job> onWorker(int32_t buffer, Work work) {
  struct Task : BufferJob {
    explicit Task(Work&& body) : body(std::move(body)) {}
    void work(WorkerContext& worker) override { body(*this, worker); }
    Work body;
  };
  auto job = std::make_unique<Task>(std::move(work));
  job->buffer = buffer;
  return job;
}

}  // namespace nodesc
