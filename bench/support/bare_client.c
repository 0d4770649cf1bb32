// The least that any program must do to play through JACK: open a client, activate it and connect two ports.
// Does that as many times as its argument says, and prints the milliseconds that each took.
#include <jack/jack.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

static int process(jack_nframes_t frames, void* unused) {
  (void)frames;
  (void)unused;
  return 0;
}

int main(int count, char** arguments) {
  for (int left = count > 1 ? atoi(arguments[1]) : 1; left > 0; --left) {
    const double start = milliseconds();
    jack_client_t* client = jack_client_open("bare", JackNoStartServer, NULL);
    if (!client) return 1;
    jack_port_register(client, "left", JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput, 0);
    jack_port_register(client, "right", JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput, 0);
    jack_set_process_callback(client, process, NULL);
    if (jack_activate(client) != 0 || jack_connect(client, "bare:left", "system:playback_1") != 0 ||
        jack_connect(client, "bare:right", "system:playback_2") != 0) {
      return 1;
    }
    printf("%f\n", milliseconds() - start);
    jack_client_close(client);
  }
  return 0;
}
