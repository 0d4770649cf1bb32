#include "engine/host/plugins.h"

#include <dlfcn.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstring>
#include <filesystem>
#include <map>
#include <mutex>
#include <optional>
#include <set>

#include "engine/host/core_plugins.h"
#include "engine/host/lazy_fft.h"
#include "engine/host/printing.h"
#include "engine/host/world_handle.h"
#include "engine/support/failure.h"

namespace nodesc {
namespace {

namespace fs = std::filesystem;

struct Registry {
  std::shared_mutex mutex;
  InterfaceTable* table = nullptr;
  PluginHooks hooks{};
  fs::path coreFolder;
  std::set<const CorePlugin*> loadedCorePlugins;
  std::set<fs::path> loadedFiles;
  std::map<std::string, bool, std::less<>> ugenMayUseFft;
  std::map<std::string, BufGenFunc, std::less<>> generators;
  bool loadingMayUseFft = true;
};

// Never destroyed: an engine may still be running while the process exits.
Registry& registry() {
  static auto* instance = new Registry;
  return *instance;
}

std::atomic<const PluginCommand*> gCommands{nullptr};

bool defineUnit(const char* name, size_t size, UnitCtorFunc constructor, UnitDtorFunc destructor, uint32 flags) {
  if (registry().ugenMayUseFft.count(name)) return false;
  UGenFunctions functions{size, constructor, destructor};
  registry().hooks.adaptUGen(name, functions);
  if (!stockInterface().fDefineUnit(name, functions.size, functions.constructor, functions.destructor, flags))
    return false;
  registry().ugenMayUseFft[name] = registry().loadingMayUseFft;
  return true;
}

bool defineGenerator(const char* name, BufGenFunc generate) {
  return registry().generators.emplace(name, generate).second;
}

bool defineCommand(const char* name, PlugInCmdFunc run, void* data) {
  gCommands = new PluginCommand{name, run, data, gCommands};
  return true;
}

template <typename Function>
Function lookUp(void* library, const char* symbol) {
  return reinterpret_cast<Function>(dlsym(library, symbol));
}

// Returns why the file is no plugin for this engine, or nothing once it is loaded.
std::string loadFile(const fs::path& file) {
  const std::string stem = file.stem();
  const CorePlugin* const core = findCorePlugin(stem);
  if (core ? registry().loadedCorePlugins.count(core) : registry().loadedFiles.count(fs::weakly_canonical(file)))
    return {};

  void* library = dlopen(file.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (!library) return dlerror();
  const auto load = lookUp<LoadPlugInFunc>(library, "load");
  const auto apiVersion = lookUp<int (*)()>(library, "api_version");
  const auto serverType = lookUp<int (*)()>(library, "server_type");
  if (!load || !apiVersion || apiVersion() != sc_api_version || (serverType && serverType() != sc_server_scsynth)) {
    dlclose(library);
    return format("it is not a plugin for scsynth with interface version %d", sc_api_version);
  }

  captureDirectPrinting(reinterpret_cast<void*>(load));
  registry().hooks.adaptLibrary(stem, reinterpret_cast<void*>(load));
  registry().loadingMayUseFft = !core || core->mayUseFft;
  load(registry().table);
  // Its thread must be joined before its static destructors run, or the process aborts at exit.
  if (core == &kDesktopPlugin) std::atexit(lookUp<UnLoadPlugInFunc>(library, "unload"));
  if (core) {
    registry().loadedCorePlugins.insert(core);
  } else {
    registry().loadedFiles.insert(fs::weakly_canonical(file));
  }
  return {};
}

fs::path fileOf(const CorePlugin& plugin) { return registry().coreFolder / (std::string(plugin.name) + ".so"); }

constexpr const char* kReinstall = "Install node-scsynth again.";

Failure cannotLoad(const fs::path& file, const std::string& reason, const char* errorCode, const char* remedy) {
  return Failure(errorCode, format("Cannot load the plugin %s: %s. %s", file.c_str(), reason.c_str(), remedy));
}

void loadOrThrow(const fs::path& file, const char* errorCode, const char* remedy) {
  const std::string reason = loadFile(file);
  if (!reason.empty()) throw cannotLoad(file, reason, errorCode, remedy);
}

// For a caller that holds the lock alone, as do all that load.
template <typename Condition>
void loadCorePluginsUntil(const Condition& enough) {
  for (const CorePlugin& plugin : kCorePlugins) {
    if (enough()) return;
    loadOrThrow(fileOf(plugin), code::kLoadFailed, kReinstall);
  }
}

void loadAllCorePlugins() {
  loadCorePluginsUntil([] { return false; });
}

// An incomplete installation should fail its boot, rather than some definition months later.
void checkCorePluginsExist() {
  for (const CorePlugin& plugin : kCorePlugins) {
    const fs::path file = fileOf(plugin);
    if (access(file.c_str(), R_OK) != 0) throw cannotLoad(file, std::strerror(errno), code::kLoadFailed, kReinstall);
  }
}

// What a plugin has put into the map under that name, loading core plugins until one does.
template <typename Map>
std::optional<typename Map::mapped_type> findDefined(const Map& defined, std::string_view name) {
  const auto find = [&] {
    const auto found = defined.find(name);
    return found == defined.end() ? std::nullopt : std::optional(found->second);
  };
  if (const auto lock = lockUGenTable(); const auto found = find()) return found;
  const std::unique_lock lock(registry().mutex);
  loadCorePluginsUntil([&] { return find().has_value(); });
  return find();
}

// One bad file must not cost the user a whole collection, so it is logged and passed over.
void loadFolder(const fs::path& folder) {
  std::set<fs::path> files;
  const auto options = fs::directory_options::follow_directory_symlink | fs::directory_options::skip_permission_denied;
  for (const auto& entry : fs::recursive_directory_iterator(folder, options)) {
    const std::string stem = entry.path().stem();
    const bool wanted = stem != kDesktopPlugin.name && stem.find("_supernova") == std::string::npos;
    if (wanted && entry.path().extension() == ".so") files.insert(entry.path());
  }
  for (const fs::path& file : files) {
    const std::string reason = loadFile(file);
    if (!reason.empty()) printToLog("Skipped the plugin %s: %s\n", file.c_str(), reason.c_str());
  }
}

}  // namespace

void loadPlugins(InterfaceTable& table, PluginHooks hooks, const std::string& coreFolder,
                 const std::vector<std::string>& paths) {
  const std::unique_lock lock(registry().mutex);
  if (!registry().table) {
    table.fDefineUnit = defineUnit;
    table.fDefineBufGen = defineGenerator;
    table.fDefinePlugInCmd = defineCommand;
    registry().table = &table;
    registry().hooks = hooks;
    registry().coreFolder = coreFolder;
  }
  if (!registry().loadedCorePlugins.count(&kCommandPlugin)) {
    checkCorePluginsExist();
    loadOrThrow(fileOf(kCommandPlugin), code::kLoadFailed, kReinstall);
  }
  // The first to define a name keeps it, and that must be the engine's own.
  if (!paths.empty()) loadAllCorePlugins();
  for (const std::string& path : paths) {
    if (fs::is_directory(path)) {
      loadFolder(path);
    } else {
      loadOrThrow(path, code::kBootFailed, "Mend it, or take it out of pluginPaths.");
    }
  }
}

void defineOwnUGen(const char* name, const UGenFunctions& functions) {
  const std::unique_lock lock(registry().mutex);
  registry().loadingMayUseFft = false;
  defineUnit(name, functions.size, functions.constructor, functions.destructor, 0);
}

void requireUGen(const std::string& name, const std::string& definitionName) {
  if (std::count(std::begin(kDesktopUGens), std::end(kDesktopUGens), name)) {
    const std::unique_lock lock(registry().mutex);
    loadOrThrow(fileOf(kDesktopPlugin), code::kUnknownUGen,
                "Mouse and keyboard UGens need libX11 (apt install libx11-6).");
  }
  const std::optional<bool> mayUseFft = findDefined(registry().ugenMayUseFft, name);
  if (!mayUseFft.has_value()) {
    throw Failure(code::kUnknownUGen, format("SynthDef '%s' uses the UGen '%s', which no loaded plugin defines. Add "
                                             "the folder of its plugin to the pluginPaths option.",
                                             definitionName.c_str(), name.c_str()));
  }
  if (*mayUseFft) makeFftPlans();
}

std::vector<std::string> ugenNames() {
  const std::unique_lock lock(registry().mutex);
  if (registry().table) loadAllCorePlugins();
  std::set<std::string> names(std::begin(kDesktopUGens), std::end(kDesktopUGens));
  for (const auto& entry : registry().ugenMayUseFft) names.insert(entry.first);
  return {names.begin(), names.end()};
}

BufGenFunc findBufferGenerator(std::string_view name) {
  return findDefined(registry().generators, name).value_or(nullptr);
}

const PluginCommand* findPluginCommand(std::string_view name) noexcept {
  const PluginCommand* command = gCommands;
  while (command && command->name != name) command = command->next;
  return command;
}

std::shared_lock<std::shared_mutex> lockUGenTable() { return std::shared_lock(registry().mutex); }

}  // namespace nodesc
