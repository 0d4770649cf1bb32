#pragma once

#include <memory>

#include "alsa_library.h"

namespace nodesc {

// ALSA's configuration as it is now. The library's shared copy reads each card's definitions only once in a process,
// so with that one a card that arrives later has no front: or hdmi:, and its default skips dmix.
class AlsaConfig {
 public:
  // Throws if the files cannot be read.
  AlsaConfig();

  snd_config_t* get() const { return top_.get(); }

 private:
  std::unique_ptr<snd_config_t, void (*)(snd_config_t*)> top_;
};

}  // namespace nodesc
