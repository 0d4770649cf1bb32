#include "engine/jobs/definition_job.h"

#include <glob.h>

#include <filesystem>
#include <fstream>
#include <set>

#include "engine/jobs/buffer_job.h"
#include "engine/jobs/job_context.h"

namespace nodesc {
namespace {

namespace fs = std::filesystem;

constexpr uintmax_t kMaxFileBytes = 64 << 20;

bool isDefinitionFile(const fs::path& path) { return strcasecmp(path.extension().c_str(), ".scsyndef") == 0; }

std::set<std::string> filesMatching(const std::string& pattern) {
  std::error_code ignored;
  if (fs::exists(pattern, ignored) || pattern.find_first_of("*?[") == std::string::npos) return {pattern};
  std::set<std::string> files;
  glob_t found{};
  const std::unique_ptr<glob_t, void (*)(glob_t*)> owner(&found, globfree);
  glob(pattern.c_str(), 0, nullptr, &found);
  for (size_t i = 0; i < found.gl_pathc; ++i) {
    if (isDefinitionFile(found.gl_pathv[i])) files.insert(found.gl_pathv[i]);
  }
  return files;
}

std::set<std::string> filesInside(const std::string& folder) {
  std::set<std::string> files;
  std::error_code error;
  const auto options = fs::directory_options::follow_directory_symlink | fs::directory_options::skip_permission_denied;
  // Links can lead to one folder by countless ways.
  std::set<fs::path> visited{fs::canonical(folder, error)};
  for (fs::recursive_directory_iterator entry(folder, options, error); !error && entry != fs::end(entry);
       entry.increment(error)) {
    std::error_code ignored;
    if (entry->is_directory(ignored) && !visited.insert(fs::canonical(entry->path(), ignored)).second)
      entry.disable_recursion_pending();
    if (isDefinitionFile(entry->path())) files.insert(entry->path());
  }
  if (error)
    throw Failure(code::kFileNotFound, format("Cannot read the folder %.1000s: %s. Check the path.", folder.c_str(),
                                              error.message().c_str()));
  return files;
}

std::string readFile(const std::string& path) {
  requireReadableFile(path);
  const uintmax_t size = fs::file_size(path);
  if (size > kMaxFileBytes)
    throw Failure(code::kLimitExceeded,
                  format("%s is larger than 64 MiB, so it is not read as a SynthDef file.", path.c_str()));
  std::string bytes(static_cast<size_t>(size), '\0');
  std::ifstream(path, std::ios::binary).read(bytes.data(), static_cast<std::streamsize>(size));
  return bytes;
}

// Loads every definition that it can, and fails with the first that it cannot. scsynth answers /done unless it
// finds none in files.
class DefinitionCommand : public Job {
 public:
  explicit DefinitionCommand(std::string_view message) : message_(message) {}

  void work(WorkerContext& worker) override {
    OscReader arguments(message_);
    address.assign("/").append(arguments.commandName());
    const std::string_view subject = address == "/d_recv" ? arguments.takeBlob() : arguments.takeString();
    takeCompletion(*this, worker, arguments);
    noRoom_.emplace(code::kExhausted,
                    format("There is no room for more than %d SynthDefs. Free some, or raise the maxSynthDefs option.",
                           worker.config.maxSynthDefs));
    if (address == "/d_recv") {
      onFailure = OnFailure::kAnswer;
      return compile(worker, subject, "The data");
    }

    const std::string path = worker.permit(subject);
    const std::set<std::string> files = address == "/d_load" ? filesMatching(path) : filesInside(path);
    if (files.empty())
      throw Failure(code::kFileNotFound, format("There is no .scsyndef file at %s. Check the path.", path.c_str()));
    for (const std::string& file : files)
      keepFirstFailure(false, [&] { compile(worker, readFile(worker.permit(file)), file); });
  }

  void apply(JobContext& context) noexcept override {
    for (auto& definition : definitions_) {
      if (context.definitions.add(definition.get())) {
        static_cast<void>(definition.release());
      } else if (!failure) {
        failure = noRoom_;  // Copying shares the message, so it does not allocate.
      }
    }
  }

 private:
  template <typename Step>
  void keepFirstFailure(bool isDefinition, const Step& step) {
    try {
      step();
      if (isDefinition) onFailure = OnFailure::kAnswer;
    } catch (const Failure& error) {
      if (!failure) failure = error;
      // scsynth would have loaded a definition that is refused here only as unsafe.
      if (isDefinition && std::string_view(error.code) != code::kUnknownUGen) onFailure = OnFailure::kAnswer;
    }
  }

  void compile(WorkerContext& worker, std::string_view bytes, const std::string& source) {
    for (ParsedDefinition& parsed : parseDefinitions(bytes, source)) {
      keepFirstFailure(true, [&] {
        definitions_.push_back(
            std::make_unique<Definition>(std::move(parsed), worker.world, worker.config.wireBuffers));
      });
    }
  }

  const std::string message_;
  std::vector<std::unique_ptr<Definition>> definitions_;
  std::optional<Failure> noRoom_;
};

}  // namespace

std::unique_ptr<Job> makeDefinitionCommand(std::string_view message) {
  return std::make_unique<DefinitionCommand>(message);
}

}  // namespace nodesc
