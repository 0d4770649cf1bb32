#include "engine/plugin_api/plugin_jobs.h"

#include <algorithm>

#include "engine/plugin_api/plugin_context.h"

namespace nodesc {
namespace {

struct Stages {
  char name[64];
  void* data;
  AsyncStageFn onWorker, onAudioThread, onWorkerAgain;
  AsyncFreeFn cleanUp;
};

template <typename Body>
bool runOnAudioThread(PluginContext& context, const char* name, const Body& body) noexcept {
  const Fault fault = context.trap.run(body);
  if (fault != Fault::kNone)
    context.replies.writeFailure({}, code::kUGenFault, ShortText("The plugin code of '%s' %s.", name, describe(fault)));
  return fault == Fault::kNone;
}

template <typename T>
std::unique_ptr<Job> make(std::string_view bytes) {
  return std::make_unique<T>(bytes);
}

class StagedJob : public Job {
 protected:
  explicit StagedJob(std::string_view bytes) : stages_(loadRaw<Stages>(bytes.data())) {}

  void runStage(WorkerContext& worker, AsyncStageFn stage) {
    worker.runPlugin(stages_.name, [&] { proceed_ = !stage || stage(&worker.engineWorld, stages_.data); });
  }
  void cleanUp(PluginContext& context) noexcept {
    if (stages_.cleanUp)
      runOnAudioThread(context, stages_.name, [&] { stages_.cleanUp(&*context.world, stages_.data); });
  }

  const Stages stages_;
  bool proceed_ = false;
};

class SecondHalf : public StagedJob {
 public:
  explicit SecondHalf(std::string_view bytes) : StagedJob(bytes) {}

  void work(WorkerContext& worker) override {
    runStage(worker, stages_.onWorkerAgain);
    if (proceed_) address = stages_.name;
  }
  void apply(JobContext&) noexcept override {
    PluginContext& context = *PluginContext::current();
    cleanUp(context);
  }
};

class FirstHalf : public StagedJob {
 public:
  explicit FirstHalf(std::string_view bytes) : StagedJob(bytes), completion_(bytes.substr(sizeof(Stages))) {}

  void work(WorkerContext& worker) override {
    setCompletion(completion_, worker.bridge.clock);
    runStage(worker, stages_.onWorker);
  }

  void apply(JobContext&) noexcept override {
    PluginContext& context = *PluginContext::current();
    if (proceed_ && stages_.onAudioThread) {
      proceed_ = false;
      runOnAudioThread(context, stages_.name, [&] { proceed_ = stages_.onAudioThread(&*context.world, stages_.data); });
    }
    if (proceed_ && context.jobs.submit(make<SecondHalf>, {origin.tag, this, origin.muted}, bytesOf(stages_))) return;
    completionEntries.clear();
    if (timedCompletion) context.jobs.dispose(timedCompletion.release());
    cleanUp(context);
  }

 private:
  const std::string completion_;
};

class MessageToWorker : public Job {
 public:
  explicit MessageToWorker(std::string_view bytes) : message_(loadRaw<FifoMsg>(bytes.data())) {}
  void work(WorkerContext& worker) override {
    worker.runPlugin("a message", [this] { message_.Perform(); });
  }
  void apply(JobContext&) noexcept override {
    PluginContext& context = *PluginContext::current();
    runOnAudioThread(context, "a message", [this] { message_.Free(); });
  }

 private:
  FifoMsg message_;
};

class MessageToAudioThread : public Job {
 public:
  explicit MessageToAudioThread(const FifoMsg& message) : message_(message) {}
  ~MessageToAudioThread() override { message_.Free(); }
  void apply(JobContext&) noexcept override {
    PluginContext& context = *PluginContext::current();
    runOnAudioThread(context, "a message", [this] { message_.Perform(); });
  }

 private:
  FifoMsg message_;
};

}  // namespace

int startPluginCommand(World*, void*, const char* name, void* data, AsyncStageFn onWorker, AsyncStageFn onAudioThread,
                       AsyncStageFn onWorkerAgain, AsyncFreeFn cleanUp, int completionSize, void* completion) {
  PluginContext* context = PluginContext::current();
  if (!context) return 1;
  Stages stages{{}, data, onWorker, onAudioThread, onWorkerAgain, cleanUp};
  if (name) std::string_view(name).copy(stages.name, sizeof stages.name - 1);
  const std::string_view packet(static_cast<char*>(completion), completion ? std::max(completionSize, 0) : 0);
  if (!context->jobs.submit(make<FirstHalf>, context->running, bytesOf(stages), packet)) return 1;
  // The job reports the command's end. Any further job of the same command goes untagged.
  if (!context->running.parent) context->running.tag = 0;
  return 0;
}

bool sendToWorker(World*, FifoMsg& message) {
  return PluginContext::current() && PluginContext::current()->jobs.submit(make<MessageToWorker>, {}, bytesOf(message));
}

bool sendToAudioThread(World* world, FifoMsg& message) {
  PluginContext* context = PluginContext::of(*world);
  if (context) context->jobs.post(std::make_unique<MessageToAudioThread>(message));
  return context != nullptr;
}

}  // namespace nodesc
