#include "engine/jobs/plugin_jobs.h"

#include <algorithm>

#include "engine/core.h"

namespace nodesc {
namespace {

struct Stages {
  char name[64];
  void* data;
  AsyncStageFn onWorker, onAudioThread, onWorkerAgain;
  AsyncFreeFn cleanUp;
};

template <typename Body>
bool runOnAudioThread(Core& core, const char* name, const Body& body) noexcept {
  const Fault fault = core.trap.run(body);
  if (fault != Fault::kNone)
    core.outbox.writeFailure({}, code::kUGenFault, ShortText("The plugin code of '%s' %s.", name, describe(fault)));
  return fault == Fault::kNone;
}

template <typename T>
std::unique_ptr<Job> make(std::string_view bytes) {
  return std::make_unique<T>(bytes);
}

class StagedJob : public Job {
 protected:
  explicit StagedJob(std::string_view bytes) : stages_(loadRaw<Stages>(bytes.data())) {}

  void runStage(Workshop& workshop, AsyncStageFn stage) {
    workshop.runPlugin(stages_.name, [&] { proceed_ = !stage || stage(&workshop.engineWorld, stages_.data); });
  }
  void cleanUp(Core& core) noexcept {
    if (stages_.cleanUp) runOnAudioThread(core, stages_.name, [&] { stages_.cleanUp(&*core.world, stages_.data); });
  }

  const Stages stages_;
  bool proceed_ = false;
};

class SecondHalf : public StagedJob {
 public:
  explicit SecondHalf(std::string_view bytes) : StagedJob(bytes) {}

  void work(Workshop& workshop) override {
    runStage(workshop, stages_.onWorkerAgain);
    if (proceed_) address = stages_.name;
  }
  void apply(Core& core) noexcept override { cleanUp(core); }
};

class FirstHalf : public StagedJob {
 public:
  explicit FirstHalf(std::string_view bytes) : StagedJob(bytes), completion_(bytes.substr(sizeof(Stages))) {}

  void work(Workshop& workshop) override {
    setCompletion(completion_, workshop.bridge.clock);
    runStage(workshop, stages_.onWorker);
  }

  void apply(Core& core) noexcept override {
    if (proceed_ && stages_.onAudioThread) {
      proceed_ = false;
      runOnAudioThread(core, stages_.name, [&] { proceed_ = stages_.onAudioThread(&*core.world, stages_.data); });
    }
    if (proceed_ && core.jobs.submit(make<SecondHalf>, {origin.tag, this, origin.muted}, bytesOf(stages_))) return;
    completionEntries.clear();
    if (timedCompletion) core.jobs.dispose(timedCompletion.release());
    cleanUp(core);
  }

 private:
  const std::string completion_;
};

class MessageToWorker : public Job {
 public:
  explicit MessageToWorker(std::string_view bytes) : message_(loadRaw<FifoMsg>(bytes.data())) {}
  void work(Workshop& workshop) override {
    workshop.runPlugin("a message", [this] { message_.Perform(); });
  }
  void apply(Core& core) noexcept override {
    runOnAudioThread(core, "a message", [this] { message_.Free(); });
  }

 private:
  FifoMsg message_;
};

class MessageToAudioThread : public Job {
 public:
  explicit MessageToAudioThread(const FifoMsg& message) : message_(message) {}
  ~MessageToAudioThread() override { message_.Free(); }
  void apply(Core& core) noexcept override {
    runOnAudioThread(core, "a message", [this] { message_.Perform(); });
  }

 private:
  FifoMsg message_;
};

}  // namespace

int startPluginCommand(World*, void*, const char* name, void* data, AsyncStageFn onWorker, AsyncStageFn onAudioThread,
                       AsyncStageFn onWorkerAgain, AsyncFreeFn cleanUp, int completionSize, void* completion) {
  Core* core = Core::current();
  if (!core) return 1;
  Stages stages{{}, data, onWorker, onAudioThread, onWorkerAgain, cleanUp};
  if (name) std::string_view(name).copy(stages.name, sizeof stages.name - 1);
  const std::string_view packet(static_cast<char*>(completion), completion ? std::max(completionSize, 0) : 0);
  if (!core->jobs.submit(make<FirstHalf>, core->running, bytesOf(stages), packet)) return 1;
  // The job reports the command's end. Any further job of the same command goes untagged.
  if (!core->running.parent) core->running.tag = 0;
  return 0;
}

bool sendToWorker(World*, FifoMsg& message) {
  return Core::current() && Core::current()->jobs.submit(make<MessageToWorker>, {}, bytesOf(message));
}

bool sendToAudioThread(World* world, FifoMsg& message) {
  Core* core = Core::of(*world);
  if (core) core->jobs.post(std::make_unique<MessageToAudioThread>(message));
  return core != nullptr;
}

}  // namespace nodesc
