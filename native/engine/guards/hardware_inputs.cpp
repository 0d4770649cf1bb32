#include "engine/guards/hardware_inputs.h"

#include <algorithm>

#include "engine/plugin_api/plugin_context.h"

namespace nodesc {

int silenceMissingInputs(Unit& unit, float bus, int frames) noexcept {
  const World& world = *unit.mWorld;
  const int first = static_cast<int>(bus) - static_cast<int>(world.mNumOutputs);
  const int channels = static_cast<int>(unit.mNumOutputs);
  const int present = std::clamp(static_cast<int>(world.mNumInputs) - first, 0, channels);
  for (int channel = present; channel < channels; ++channel) std::fill_n(unit.mOutBuf[channel], frames, 0.f);
  return present < channels ? first + present : -1;
}

void reportMissingInput(const Unit& unit, int input) noexcept {
  PluginContext& context = *PluginContext::of(*unit.mWorld);
  const Node& synth = unit.mParent->mNode;
  context.replies.writeFailure(
      {}, code::kOutOfRange,
      ShortText("In synth %d ('%s'), SoundIn reads input %d, but the engine has %u inputs. Raise the inputs option. "
                "Meanwhile that channel is silent.",
                synth.mID, context.definitions.of(synth).name.c_str(), input, unit.mWorld->mNumInputs));
}

}  // namespace nodesc
