#pragma once

#include <string>
#include <vector>

namespace nodesc {

// A volume or switch on the way out of a card, by the names that amixer takes.
struct MixerControl {
  std::string card;
  std::string name;
  bool silent;  // switched off or turned right down, on every channel
};

// Those of every card that this user may open. A missing library gives none.
std::vector<MixerControl> listMixerControls();

}  // namespace nodesc
