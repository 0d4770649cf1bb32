#include "engine/host/plugins.h"

#include <dlfcn.h>

#include <algorithm>
#include <atomic>
#include <filesystem>
#include <map>
#include <mutex>
#include <set>

#include "engine/graph/disk_ugens.h"
#include "engine/guards/guarded_unit.h"
#include "engine/host/lazy_fft.h"
#include "engine/host/printing.h"
#include "engine/host/world_handle.h"
#include "engine/support/failure.h"

namespace nodesc {
namespace {

namespace fs = std::filesystem;

// By name, because Debian keeps sc3-plugins in the same folder.
constexpr std::string_view kPlainCorePlugins[] = {"BinaryOpUGens",
                                                  "ChaosUGens",
                                                  "DelayUGens",
                                                  "DemandUGens",
                                                  "DemoUGens",
                                                  "DiskIO_UGens",
                                                  "DynNoiseUGens",
                                                  "FilterUGens",
                                                  "GendynUGens",
                                                  "GrainUGens",
                                                  "IOUGens",
                                                  "LFUGens",
                                                  "MulAddUGens",
                                                  "NoiseUGens",
                                                  "OscUGens",
                                                  "PanUGens",
                                                  "PhysicalModelingUGens",
                                                  "ReverbUGens",
                                                  "TestUGens",
                                                  "TriggerUGens",
                                                  "UnaryOpUGens"};
constexpr std::string_view kSpectralCorePlugins[] = {"FFT_UGens", "ML_UGens", "PV_ThirdParty", "UnpackFFTUGens"};
// It needs X11 and starts a thread, so it loads only for a definition that uses one of these.
constexpr std::string_view kDesktopPlugin = "UIUGens";
constexpr std::string_view kDesktopUGens[] = {"KeyState", "MouseButton", "MouseX", "MouseY"};

template <size_t N>
bool contains(const std::string_view (&names)[N], std::string_view name) {
  return std::find(names, names + N, name) != names + N;
}

struct Registry {
  std::shared_mutex mutex;
  InterfaceTable* table = nullptr;
  fs::path coreFolder;
  std::set<std::string> loadedCorePlugins;
  std::set<fs::path> loadedFiles;
  std::map<std::string, bool, std::less<>> ugenMayUseFft;
  std::map<std::string, BufGenFunc, std::less<>> generators;
  bool loadingPlainPlugin = false;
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
  adaptDiskUGen(name, functions);
  guardUGen(name, functions);
  if (!stockInterface().fDefineUnit(name, functions.size, functions.constructor, functions.destructor, flags))
    return false;
  registry().ugenMayUseFft[name] = !registry().loadingPlainPlugin;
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
  const bool core = contains(kPlainCorePlugins, stem) || contains(kSpectralCorePlugins, stem) || stem == kDesktopPlugin;
  if (core ? registry().loadedCorePlugins.count(stem) : registry().loadedFiles.count(fs::weakly_canonical(file)))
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
  if (stem == "DiskIO_UGens") redirectDiskAccess(reinterpret_cast<void*>(load));
  registry().loadingPlainPlugin = contains(kPlainCorePlugins, stem);
  load(registry().table);
  // Its thread must be joined before its static destructors run, or the process aborts at exit.
  if (stem == kDesktopPlugin) std::atexit(lookUp<UnLoadPlugInFunc>(library, "unload"));
  if (core) {
    registry().loadedCorePlugins.insert(stem);
  } else {
    registry().loadedFiles.insert(fs::weakly_canonical(file));
  }
  return {};
}

fs::path corePluginFile(std::string_view name) { return registry().coreFolder / (std::string(name) + ".so"); }

void loadOrThrow(const fs::path& file, const char* errorCode, const char* remedy) {
  const std::string reason = loadFile(file);
  if (!reason.empty())
    throw Failure(errorCode, format("Cannot load the plugin %s: %s. %s", file.c_str(), reason.c_str(), remedy));
}

// One bad file must not cost the user a whole collection, so it is logged and passed over.
void loadFolder(const fs::path& folder) {
  std::set<fs::path> files;
  const auto options = fs::directory_options::follow_directory_symlink | fs::directory_options::skip_permission_denied;
  for (const auto& entry : fs::recursive_directory_iterator(folder, options)) {
    const std::string stem = entry.path().stem();
    const bool wanted = stem != kDesktopPlugin && stem.find("_supernova") == std::string::npos;
    if (wanted && entry.path().extension() == ".so") files.insert(entry.path());
  }
  for (const fs::path& file : files) {
    const std::string reason = loadFile(file);
    if (!reason.empty()) printToLog("Skipped the plugin %s: %s\n", file.c_str(), reason.c_str());
  }
}

}  // namespace

void loadPlugins(InterfaceTable& table, const std::string& coreFolder, const std::vector<std::string>& paths) {
  const std::unique_lock lock(registry().mutex);
  if (!registry().table) {
    table.fDefineUnit = defineUnit;
    table.fDefineBufGen = defineGenerator;
    table.fDefinePlugInCmd = defineCommand;
    registry().table = &table;
    registry().coreFolder = coreFolder;
  }
  constexpr const char* kReinstall = "Install node-scsynth again.";
  for (std::string_view name : kPlainCorePlugins) loadOrThrow(corePluginFile(name), code::kLoadFailed, kReinstall);
  for (std::string_view name : kSpectralCorePlugins) loadOrThrow(corePluginFile(name), code::kLoadFailed, kReinstall);
  for (const std::string& path : paths) {
    if (fs::is_directory(path)) {
      loadFolder(path);
    } else {
      loadOrThrow(path, code::kBootFailed, "Mend it, or take it out of pluginPaths.");
    }
  }
}

void requireUGen(const std::string& name, const std::string& definitionName) {
  if (contains(kDesktopUGens, name)) {
    const std::unique_lock lock(registry().mutex);
    loadOrThrow(corePluginFile(kDesktopPlugin), code::kUnknownUGen,
                "Mouse and keyboard UGens need libX11 (apt install libx11-6).");
  }
  const auto lock = lockUGenTable();
  const auto found = registry().ugenMayUseFft.find(name);
  if (found == registry().ugenMayUseFft.end()) {
    throw Failure(code::kUnknownUGen, format("SynthDef '%s' uses the UGen '%s', which no loaded plugin defines. Add "
                                             "the folder of its plugin to the pluginPaths option.",
                                             definitionName.c_str(), name.c_str()));
  }
  if (found->second) makeFftPlans();
}

std::vector<std::string> ugenNames() {
  const auto lock = lockUGenTable();
  std::set<std::string> names(std::begin(kDesktopUGens), std::end(kDesktopUGens));
  for (const auto& entry : registry().ugenMayUseFft) names.insert(entry.first);
  return {names.begin(), names.end()};
}

BufGenFunc findBufferGenerator(std::string_view name) {
  const auto lock = lockUGenTable();
  const auto found = registry().generators.find(name);
  return found == registry().generators.end() ? nullptr : found->second;
}

const PluginCommand* findPluginCommand(std::string_view name) noexcept {
  const PluginCommand* command = gCommands;
  while (command && command->name != name) command = command->next;
  return command;
}

std::shared_lock<std::shared_mutex> lockUGenTable() { return std::shared_lock(registry().mutex); }

}  // namespace nodesc
