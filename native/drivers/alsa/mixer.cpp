#include "mixer.h"

#include <memory>
#include <stdexcept>

#include "alsa_library.h"

namespace nodesc {
namespace {

struct MixerLibrary : AlsaLibrary {
  NODESC_IMPORT(snd_card_next);
  NODESC_IMPORT(snd_ctl_card_info);
  NODESC_IMPORT(snd_ctl_card_info_free);
  NODESC_IMPORT(snd_ctl_card_info_get_id);
  NODESC_IMPORT(snd_ctl_card_info_malloc);
  NODESC_IMPORT(snd_hctl_ctl);
  NODESC_IMPORT(snd_mixer_attach);
  NODESC_IMPORT(snd_mixer_close);
  NODESC_IMPORT(snd_mixer_elem_next);
  NODESC_IMPORT(snd_mixer_first_elem);
  NODESC_IMPORT(snd_mixer_get_hctl);
  NODESC_IMPORT(snd_mixer_load);
  NODESC_IMPORT(snd_mixer_open);
  NODESC_IMPORT(snd_mixer_selem_get_index);
  NODESC_IMPORT(snd_mixer_selem_get_name);
  NODESC_IMPORT(snd_mixer_selem_get_playback_switch);
  NODESC_IMPORT(snd_mixer_selem_get_playback_volume);
  NODESC_IMPORT(snd_mixer_selem_get_playback_volume_range);
  NODESC_IMPORT(snd_mixer_selem_has_playback_channel);
  NODESC_IMPORT(snd_mixer_selem_has_playback_switch);
  NODESC_IMPORT(snd_mixer_selem_has_playback_volume);
  NODESC_IMPORT(snd_mixer_selem_register);
};

bool isSilent(const MixerLibrary& api, snd_mixer_elem_t* control) {
  long lowest = 0, highest = 0;
  if (api.snd_mixer_selem_has_playback_volume(control))
    api.snd_mixer_selem_get_playback_volume_range(control, &lowest, &highest);
  for (int index = 0; index <= SND_MIXER_SCHN_LAST; ++index) {
    const auto channel = static_cast<snd_mixer_selem_channel_id_t>(index);
    if (!api.snd_mixer_selem_has_playback_channel(control, channel)) continue;
    int on = 1;
    long volume = lowest + 1;
    if (api.snd_mixer_selem_has_playback_switch(control))
      api.snd_mixer_selem_get_playback_switch(control, channel, &on);
    if (lowest < highest) api.snd_mixer_selem_get_playback_volume(control, channel, &volume);
    if (on != 0 && volume > lowest) return false;
  }
  return true;
}

std::string idOfCard(const MixerLibrary& api, snd_mixer_t* mixer, const std::string& device) {
  snd_hctl_t* controls = nullptr;
  snd_ctl_card_info_t* made = nullptr;
  if (api.snd_mixer_get_hctl(mixer, device.c_str(), &controls) < 0 || api.snd_ctl_card_info_malloc(&made) < 0)
    return "";
  const std::unique_ptr<snd_ctl_card_info_t, void (*)(snd_ctl_card_info_t*)> info(made, api.snd_ctl_card_info_free);
  return api.snd_ctl_card_info(api.snd_hctl_ctl(controls), made) < 0 ? "" : api.snd_ctl_card_info_get_id(made);
}

void addControls(const MixerLibrary& api, int card, std::vector<MixerControl>& controls) {
  snd_mixer_t* mixer = nullptr;
  if (api.snd_mixer_open(&mixer, 0) < 0) return;
  const std::unique_ptr<snd_mixer_t, int (*)(snd_mixer_t*)> owner(mixer, api.snd_mixer_close);
  const std::string device = "hw:" + std::to_string(card);
  if (api.snd_mixer_attach(mixer, device.c_str()) < 0 || api.snd_mixer_selem_register(mixer, nullptr, nullptr) < 0 ||
      api.snd_mixer_load(mixer) < 0)
    return;
  const std::string id = idOfCard(api, mixer, device);
  for (auto* control = api.snd_mixer_first_elem(mixer); control; control = api.snd_mixer_elem_next(control)) {
    const bool plays =
        api.snd_mixer_selem_has_playback_switch(control) || api.snd_mixer_selem_has_playback_volume(control);
    if (plays && api.snd_mixer_selem_get_index(control) == 0) {
      controls.push_back({id, api.snd_mixer_selem_get_name(control), isSilent(api, control)});
    }
  }
}

}  // namespace

std::vector<MixerControl> listMixerControls() try {
  static const MixerLibrary api;
  divertAlsaMessages();
  std::vector<MixerControl> controls;
  for (int card = -1; api.snd_card_next(&card) >= 0 && card >= 0;) addControls(api, card, controls);
  return controls;
} catch (const std::runtime_error&) {
  return {};
}

}  // namespace nodesc
