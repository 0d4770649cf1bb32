// /b_setSampleRate, which came with scsynth 3.14.
#include "engine/commands/command.h"
#include "engine/jobs/buffer_job.h"
#include "engine/jobs/job_context.h"

namespace nodesc {
namespace {

// The worker has a copy of the buffer, and jobs that are under way would bring the old rate back.
class SampleRateJob : public Job {
 public:
  explicit SampleRateJob(std::string_view message) {
    OscReader arguments(message);
    buffer = arguments.takeInt();
    wanted_ = arguments.takeFloat();
  }

  void work(WorkerContext& worker) override { setOn(worker.buffer(buffer), *worker.world); }
  void apply(JobContext& context) noexcept override { setOn(*context.world); }
  void setOn(World& world) const noexcept { setOn(world.mSndBufs[buffer], world); }

 private:
  void setOn(SndBuf& target, const World& world) const noexcept {
    target.samplerate = sampleRateOr(wanted_, world);
    target.sampledur = 1 / target.samplerate;
  }

  float wanted_;
};

}  // namespace

void setSampleRate(Command& command) {
  if (!command.takeBuffer()) return;
  SampleRateJob(command.message).setOn(*command.context.world);
  command.defer(
      [](std::string_view message) -> std::unique_ptr<Job> { return std::make_unique<SampleRateJob>(message); });
}

}  // namespace nodesc
