// The engine's own plugins. They are listed by name, because Debian keeps sc3-plugins in the same folder.
#pragma once

#include <string_view>

namespace nodesc {

struct CorePlugin {
  std::string_view name;
  bool mayUseFft = false;
};

// They load in this order, and only as far as a definition needs. So the most used come first.
inline constexpr CorePlugin kCorePlugins[] = {{"IOUGens"},
                                              {"BinaryOpUGens"},
                                              {"OscUGens"},
                                              {"LFUGens"},
                                              {"PanUGens"},
                                              {"MulAddUGens"},
                                              {"FilterUGens"},
                                              {"UnaryOpUGens"},
                                              {"NoiseUGens"},
                                              {"TriggerUGens"},
                                              {"DelayUGens"},
                                              {"DemandUGens"},
                                              {"ReverbUGens"},
                                              {"DynNoiseUGens"},
                                              {"TestUGens"},
                                              {"GrainUGens"},
                                              {"ChaosUGens"},
                                              {"GendynUGens"},
                                              {"FFT_UGens", true},
                                              {"UnpackFFTUGens", true},
                                              {"PV_ThirdParty", true},
                                              {"ML_UGens", true},
                                              {"PhysicalModelingUGens"},
                                              {"DiskIO_UGens"}};

// Loads at boot: it has the only command for /cmd, which the audio thread looks up and cannot wait for.
inline constexpr CorePlugin kCommandPlugin{"DemoUGens"};

// It needs X11 and starts a thread, so it loads only for a definition that uses one of its UGens.
inline constexpr CorePlugin kDesktopPlugin{"UIUGens"};
inline constexpr std::string_view kDesktopUGens[] = {"KeyState", "MouseButton", "MouseX", "MouseY"};

inline const CorePlugin* findCorePlugin(std::string_view name) {
  for (const CorePlugin& plugin : kCorePlugins) {
    if (plugin.name == name) return &plugin;
  }
  return name == kCommandPlugin.name ? &kCommandPlugin : name == kDesktopPlugin.name ? &kDesktopPlugin : nullptr;
}

}  // namespace nodesc
