#pragma once

#include <array>
#include <string_view>

#include "engine/definitions/library.h"
#include "engine/worker/job_queue.h"

namespace nodesc {

// Knows which definitions the worker has yet to deliver. A command that needs one waits in the command queue, with all
// that follows it, so that a live engine does what an offline one does.
class LoadingDefinitions {
 public:
  LoadingDefinitions(const JobQueue& jobs, const DefinitionLibrary& library) : jobs_(jobs), library_(library) {}

  // For a definition command that has just been handed to the worker.
  void note(std::string_view message) noexcept;
  bool areNeededBy(std::string_view message) const noexcept;
  bool areNeededByBundle(std::string_view entries) const noexcept;

 private:
  static size_t slotOf(std::string_view name) noexcept;
  bool mayBring(std::string_view name) const noexcept;

  const JobQueue& jobs_;
  const DefinitionLibrary& library_;
  // The last job that brings a name, by the name's hash. Names that share a slot only wait a little for each other.
  std::array<JobQueue::Ticket, 1024> byName_{};
  // The last job whose names are not known until it has been read, and the last of all.
  JobQueue::Ticket unnamed_ = 0, last_ = 0;
};

}  // namespace nodesc
