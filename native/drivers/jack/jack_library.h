#pragma once

#include <jack/jack.h>

#include "../library_messages.h"
#include "../shared_library.h"

namespace nodesc {

// JACK 1, JACK 2 and PipeWire each provide this library.
struct JackLibrary : SharedLibrary {
  JackLibrary()
      : SharedLibrary("libjack.so.0", "Install JACK (Debian: jackd2) or PipeWire's JACK library (pipewire-jack).") {
    jack_set_error_function(LibraryMessages::receive);
    jack_set_info_function([](const char*) {});
  }

  NODESC_IMPORT(jack_activate);
  NODESC_IMPORT(jack_client_close);
  NODESC_IMPORT(jack_client_name_size);
  NODESC_IMPORT(jack_client_open);
  NODESC_IMPORT(jack_client_thread_id);
  NODESC_IMPORT(jack_connect);
  NODESC_IMPORT(jack_free);
  NODESC_IMPORT(jack_get_buffer_size);
  NODESC_IMPORT(jack_get_ports);
  NODESC_IMPORT(jack_get_sample_rate);
  NODESC_IMPORT(jack_on_info_shutdown);
  NODESC_IMPORT(jack_port_by_name);
  NODESC_IMPORT(jack_port_connected);
  NODESC_IMPORT(jack_port_flags);
  NODESC_IMPORT(jack_port_get_buffer);
  NODESC_IMPORT(jack_port_get_latency_range);
  NODESC_IMPORT(jack_port_name);
  NODESC_IMPORT(jack_port_register);
  NODESC_IMPORT(jack_port_set_alias);
  NODESC_IMPORT(jack_set_buffer_size_callback);
  NODESC_IMPORT(jack_set_error_function);
  NODESC_IMPORT(jack_set_info_function);
  NODESC_IMPORT(jack_set_port_registration_callback);
  NODESC_IMPORT(jack_set_process_callback);
  NODESC_IMPORT(jack_set_sample_rate_callback);
  NODESC_IMPORT(jack_set_xrun_callback);
};

// Loads the library on first use, or throws.
inline const JackLibrary& jack() {
  static const JackLibrary library;
  return library;
}

}  // namespace nodesc
