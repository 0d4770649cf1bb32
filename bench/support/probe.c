// A JACK client that stands where the device does. It prints "xrun" for each overrun, and "sound TIME" when its input
// stops being silent, with the time in nanoseconds on the monotonic clock. It ends when its standard input does.
#include <jack/jack.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

static jack_port_t* input;
static long long sampleRate;
static float previous;

// The line goes out after the time is taken, so the cost of writing it is in no figure.
static int process(jack_nframes_t frames, void* unused) {
  (void)unused;
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  const float* samples = jack_port_get_buffer(input, frames);
  for (jack_nframes_t frame = 0; frame < frames; previous = samples[frame++]) {
    if (previous != 0 || samples[frame] == 0) continue;
    dprintf(STDOUT_FILENO, "sound %lld\n", now.tv_sec * 1000000000LL + now.tv_nsec + frame * 1000000000LL / sampleRate);
  }
  return 0;
}

static int xrun(void* unused) {
  (void)unused;
  dprintf(STDOUT_FILENO, "xrun\n");
  return 0;
}

int main(void) {
  jack_client_t* client = jack_client_open("probe", JackNoStartServer, NULL);
  if (!client) return 1;
  sampleRate = jack_get_sample_rate(client);
  input = jack_port_register(client, "in", JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput, 0);
  jack_set_process_callback(client, process, NULL);
  jack_set_xrun_callback(client, xrun, NULL);
  if (!input || jack_activate(client) != 0) return 1;
  dprintf(STDOUT_FILENO, "ready\n");
  while (getchar() != EOF) continue;
  return jack_client_close(client);
}
