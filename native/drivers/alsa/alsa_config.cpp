#include "alsa_config.h"

#include <stdexcept>
#include <string>

#include "../library_messages.h"

namespace nodesc {

AlsaConfig::AlsaConfig() : top_(nullptr, alsa().snd_config_unref) {
  divertAlsaMessages();
  const LibraryMessages messages;
  snd_config_t* top = nullptr;
  snd_config_update_t* files = nullptr;
  const int error = alsa().snd_config_update_r(&top, &files, nullptr);
  top_.reset(top);
  if (files != nullptr) alsa().snd_config_update_free(files);
  if (error >= 0 && top_) return;
  throw std::runtime_error(std::string("ALSA's configuration cannot be read: ") + alsa().snd_strerror(error) +
                           messages.inParentheses() + ". Check ~/.asoundrc and /etc/asound.conf.");
}

}  // namespace nodesc
