#pragma once

#include <alsa/asoundlib.h>

#include "drivers/shared_library.h"

namespace nodesc {

struct SequencerLibrary : SharedLibrary {
  SequencerLibrary() : SharedLibrary("libasound.so.2", "Install ALSA's library (Debian: libasound2).") {}

  NODESC_IMPORT(snd_midi_event_decode);
  NODESC_IMPORT(snd_midi_event_encode);
  NODESC_IMPORT(snd_midi_event_free);
  NODESC_IMPORT(snd_midi_event_new);
  NODESC_IMPORT(snd_midi_event_no_status);
  NODESC_IMPORT(snd_midi_event_reset_encode);
  NODESC_IMPORT(snd_seq_client_id);
  NODESC_IMPORT(snd_seq_client_info_free);
  NODESC_IMPORT(snd_seq_client_info_get_card);
  NODESC_IMPORT(snd_seq_client_info_get_client);
  NODESC_IMPORT(snd_seq_client_info_get_name);
  NODESC_IMPORT(snd_seq_client_info_get_pid);
  NODESC_IMPORT(snd_seq_client_info_malloc);
  NODESC_IMPORT(snd_seq_client_info_set_client);
  NODESC_IMPORT(snd_seq_close);
  NODESC_IMPORT(snd_seq_connect_from);
  NODESC_IMPORT(snd_seq_connect_to);
  NODESC_IMPORT(snd_seq_create_simple_port);
  NODESC_IMPORT(snd_seq_disconnect_from);
  NODESC_IMPORT(snd_seq_disconnect_to);
  NODESC_IMPORT(snd_seq_event_input);
  NODESC_IMPORT(snd_seq_event_output_direct);
  NODESC_IMPORT(snd_seq_get_any_client_info);
  NODESC_IMPORT(snd_seq_open);
  NODESC_IMPORT(snd_seq_poll_descriptors);
  NODESC_IMPORT(snd_seq_port_info_free);
  NODESC_IMPORT(snd_seq_port_info_get_addr);
  NODESC_IMPORT(snd_seq_port_info_get_capability);
  NODESC_IMPORT(snd_seq_port_info_get_name);
  NODESC_IMPORT(snd_seq_port_info_get_type);
  NODESC_IMPORT(snd_seq_port_info_malloc);
  NODESC_IMPORT(snd_seq_port_info_set_client);
  NODESC_IMPORT(snd_seq_port_info_set_port);
  NODESC_IMPORT(snd_seq_query_next_client);
  NODESC_IMPORT(snd_seq_query_next_port);
  NODESC_IMPORT(snd_seq_query_port_subscribers);
  NODESC_IMPORT(snd_seq_query_subscribe_free);
  NODESC_IMPORT(snd_seq_query_subscribe_get_addr);
  NODESC_IMPORT(snd_seq_query_subscribe_malloc);
  NODESC_IMPORT(snd_seq_query_subscribe_set_index);
  NODESC_IMPORT(snd_seq_query_subscribe_set_root);
  NODESC_IMPORT(snd_seq_query_subscribe_set_type);
  NODESC_IMPORT(snd_seq_set_client_name);
  NODESC_IMPORT(snd_seq_set_client_pool_input);
  NODESC_IMPORT(snd_seq_set_input_buffer_size);
};

// Loads the library on first use, or throws.
inline const SequencerLibrary& sequencer() {
  static const SequencerLibrary library;
  return library;
}

}  // namespace nodesc
