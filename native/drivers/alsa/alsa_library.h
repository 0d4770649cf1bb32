#pragma once

#include <alsa/asoundlib.h>

#include "../shared_library.h"

namespace nodesc {

struct AlsaLibrary : SharedLibrary {
  AlsaLibrary() : SharedLibrary("libasound.so.2", "Install ALSA's library (Debian: libasound2).") {}

  NODESC_IMPORT(snd_config_delete);
  NODESC_IMPORT(snd_config_get_id);
  NODESC_IMPORT(snd_config_get_string);
  NODESC_IMPORT(snd_config_get_type);
  NODESC_IMPORT(snd_config_iterator_end);
  NODESC_IMPORT(snd_config_iterator_entry);
  NODESC_IMPORT(snd_config_iterator_first);
  NODESC_IMPORT(snd_config_iterator_next);
  NODESC_IMPORT(snd_config_search_definition);
  NODESC_IMPORT(snd_config_unref);
  NODESC_IMPORT(snd_config_update_free);
  NODESC_IMPORT(snd_config_update_r);
  NODESC_IMPORT(snd_device_name_free_hint);
  NODESC_IMPORT(snd_device_name_get_hint);
  NODESC_IMPORT(snd_device_name_hint);
  NODESC_IMPORT(snd_lib_error_set_local);
  NODESC_IMPORT(snd_pcm_avail);
  NODESC_IMPORT(snd_pcm_close);
  NODESC_IMPORT(snd_pcm_delay);
  NODESC_IMPORT(snd_pcm_drop);
  NODESC_IMPORT(snd_pcm_hw_free);
  NODESC_IMPORT(snd_pcm_hw_params);
  NODESC_IMPORT(snd_pcm_hw_params_any);
  NODESC_IMPORT(snd_pcm_hw_params_get_buffer_size);
  NODESC_IMPORT(snd_pcm_hw_params_get_channels_max);
  NODESC_IMPORT(snd_pcm_hw_params_get_period_size);
  NODESC_IMPORT(snd_pcm_hw_params_set_access);
  NODESC_IMPORT(snd_pcm_hw_params_set_buffer_size_near);
  NODESC_IMPORT(snd_pcm_hw_params_set_channels_first);
  NODESC_IMPORT(snd_pcm_hw_params_set_channels_min);
  NODESC_IMPORT(snd_pcm_hw_params_set_format);
  NODESC_IMPORT(snd_pcm_hw_params_set_period_size_near);
  NODESC_IMPORT(snd_pcm_hw_params_set_periods_min);
  NODESC_IMPORT(snd_pcm_hw_params_set_rate_near);
  NODESC_IMPORT(snd_pcm_hw_params_set_rate_resample);
  NODESC_IMPORT(snd_pcm_hw_params_sizeof);
  NODESC_IMPORT(snd_pcm_link);
  NODESC_IMPORT(snd_pcm_mmap_readi);
  NODESC_IMPORT(snd_pcm_mmap_readn);
  NODESC_IMPORT(snd_pcm_mmap_writei);
  NODESC_IMPORT(snd_pcm_mmap_writen);
  NODESC_IMPORT(snd_pcm_open_lconf);
  NODESC_IMPORT(snd_pcm_poll_descriptors);
  NODESC_IMPORT(snd_pcm_poll_descriptors_count);
  NODESC_IMPORT(snd_pcm_poll_descriptors_revents);
  NODESC_IMPORT(snd_pcm_prepare);
  NODESC_IMPORT(snd_pcm_readi);
  NODESC_IMPORT(snd_pcm_readn);
  NODESC_IMPORT(snd_pcm_start);
  NODESC_IMPORT(snd_pcm_state);
  NODESC_IMPORT(snd_pcm_sw_params);
  NODESC_IMPORT(snd_pcm_sw_params_current);
  NODESC_IMPORT(snd_pcm_sw_params_get_boundary);
  NODESC_IMPORT(snd_pcm_sw_params_set_avail_min);
  NODESC_IMPORT(snd_pcm_sw_params_set_start_threshold);
  NODESC_IMPORT(snd_pcm_sw_params_sizeof);
  NODESC_IMPORT(snd_pcm_writei);
  NODESC_IMPORT(snd_pcm_writen);
  NODESC_IMPORT(snd_strerror);
};

// Loads the library on first use, or throws.
const AlsaLibrary& alsa();

// Sends the calling thread's ALSA messages to LibraryMessages. Other users of ALSA in the process keep theirs.
void divertAlsaMessages();

}  // namespace nodesc
