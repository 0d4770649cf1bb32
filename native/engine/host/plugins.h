#pragma once

#include <shared_mutex>
#include <string>
#include <string_view>
#include <vector>

#include "engine/host/sc.h"

namespace nodesc {

struct UGenFunctions {
  size_t size;
  UnitCtorFunc constructor;
  UnitDtorFunc destructor;
};

// How higher layers change plugins as they load.
struct PluginHooks {
  void (*adaptUGen)(std::string_view name, UGenFunctions& functions);
  // `inside` is any address in the library.
  void (*adaptLibrary)(std::string_view stem, const void* inside);
};

// Plugins belong to the process: each file loads once, whichever engine asks first, and is never unloaded.

struct PluginCommand {
  std::string name;
  PlugInCmdFunc run;
  void* data;
  const PluginCommand* next;
};

// Loads each path (a file, or a folder with its subfolders). Core plugins load when first needed. Throws Failure.
void loadPlugins(InterfaceTable& table, PluginHooks hooks, const std::string& coreFolder,
                 const std::vector<std::string>& paths);

// Defines a UGen that is written in the addon, once an engine has booted. A name that is taken stays as it is.
void defineOwnUGen(const char* name, const UGenFunctions& functions);

// Gets ready whatever the UGen needs. Throws Failure if no plugin defines it.
void requireUGen(const std::string& name, const std::string& definitionName);
// Loads every core plugin, once an engine has booted. Throws Failure.
std::vector<std::string> ugenNames();
BufGenFunc findBufferGenerator(std::string_view name);
// Safe on the audio thread.
const PluginCommand* findPluginCommand(std::string_view name) noexcept;

// Hold it while the engine looks UGens up, since a plugin that loads meanwhile would grow that table.
std::shared_lock<std::shared_mutex> lockUGenTable();

}  // namespace nodesc
