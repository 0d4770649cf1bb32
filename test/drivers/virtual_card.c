// An ALSA PCM plugin that is as particular as a hardware card: one format, access, rate and channel count, paced by
// the clock. ALSA's own plugins all convert, so none of them can be made to refuse a format.
//
// Settings: format, access, channels, rate, period (fixed, if given), periods (the fewest), mostPeriods, quantum (the
// frames that it moves at a time, if not a period), slowness (how many times too slow its clock is), and folder, in which
//   played    collects the output, interleaved
//   source    is the input, interleaved and looped
//   suspend   suspends the running card, once
//   unplug    makes the card absent for as long as it exists
#define _GNU_SOURCE
#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <sys/timerfd.h>

typedef struct {
  snd_pcm_ioplug_t io;
  int folder, file, quantum, slowness;
  uint64_t position;
} Card;

static int present(int folder) { return faccessat(folder, "unplug", F_OK, 0) != 0; }

static int setTimer(snd_pcm_ioplug_t* io, long long nanoseconds) {
  const struct timespec period = {nanoseconds / 1000000000, nanoseconds % 1000000000};
  return timerfd_settime(io->poll_fd, 0, &(struct itimerspec){period, period}, NULL);
}

static long long stepOf(snd_pcm_ioplug_t* io) { return ((Card*)io)->quantum ?: (long long)io->period_size; }

static int start(snd_pcm_ioplug_t* io) {
  return setTimer(io, stepOf(io) * (((Card*)io)->slowness ?: 1) * 1000000000LL / io->rate);
}

static int stop(snd_pcm_ioplug_t* io) { return setTimer(io, 0); }

static int prepare(snd_pcm_ioplug_t* io) {
  ((Card*)io)->position = 0;
  return present(((Card*)io)->folder) ? 0 : -ENODEV;
}

static snd_pcm_sframes_t pointer(snd_pcm_ioplug_t* io) {
  Card* card = (Card*)io;
  uint64_t periods = 0;
  if (read(io->poll_fd, &periods, sizeof periods) > 0) card->position += periods * stepOf(io);
  const uint64_t room = io->stream == SND_PCM_STREAM_CAPTURE ? io->buffer_size : 0;
  return card->position > io->appl_ptr + room ? -EPIPE : (snd_pcm_sframes_t)card->position;
}

static int pollEvents(snd_pcm_ioplug_t* io, struct pollfd* descriptors, unsigned int count, unsigned short* events) {
  const Card* card = (Card*)io;
  *events = count == 0 || !descriptors->revents ? 0 : io->stream == SND_PCM_STREAM_CAPTURE ? POLLIN : POLLOUT;
  if (!present(card->folder)) {
    snd_pcm_ioplug_set_state(io, SND_PCM_STATE_DISCONNECTED);
    *events = POLLERR;
  } else if (unlinkat(card->folder, "suspend", 0) == 0) {
    snd_pcm_ioplug_set_state(io, SND_PCM_STATE_SUSPENDED);
    *events = POLLERR;
  }
  return 0;
}

static snd_pcm_sframes_t transfer(snd_pcm_ioplug_t* io, const snd_pcm_channel_area_t* areas, snd_pcm_uframes_t offset,
                                  snd_pcm_uframes_t frames) {
  const int file = ((Card*)io)->file;
  const unsigned int bits = snd_pcm_format_physical_width(io->format);
  char bytes[frames * io->channels * bits / 8];
  snd_pcm_channel_area_t interleaved[io->channels];
  for (unsigned int channel = 0; channel < io->channels; ++channel) {
    interleaved[channel] = (snd_pcm_channel_area_t){bytes, channel * bits, io->channels * bits};
  }
  if (io->stream == SND_PCM_STREAM_PLAYBACK) {
    snd_pcm_areas_copy(interleaved, 0, areas, offset, io->channels, frames, io->format);
    return write(file, bytes, sizeof bytes) < 0 ? -errno : (snd_pcm_sframes_t)frames;
  }
  for (size_t done = 0; done < sizeof bytes;) {
    const ssize_t count = read(file, bytes + done, sizeof bytes - done);
    if (count < 0) return -errno;
    if (count == 0) lseek(file, 0, SEEK_SET);
    done += count;
  }
  snd_pcm_areas_copy(areas, offset, interleaved, 0, io->channels, frames, io->format);
  return frames;
}

static int closeCard(snd_pcm_ioplug_t* io) {
  Card* card = (Card*)io;
  close(io->poll_fd);
  close(card->file);
  close(card->folder);
  free(card);
  return 0;
}

static const snd_pcm_ioplug_callback_t callbacks = {.start = start,
                                                    .stop = stop,
                                                    .prepare = prepare,
                                                    .pointer = pointer,
                                                    .transfer = transfer,
                                                    .poll_revents = pollEvents,
                                                    .close = closeCard};

static const char* text(snd_config_t* settings, const char* key) {
  const char* value = "";
  if (snd_config_search(settings, key, &settings) == 0) snd_config_get_string(settings, &value);
  return value;
}

static unsigned int accessNamed(const char* name) {
  unsigned int access = 0;
  while (access < SND_PCM_ACCESS_LAST && strcmp(snd_pcm_access_name(access), name) != 0) ++access;
  return access;
}

SND_PCM_PLUGIN_DEFINE_FUNC(virtual_card) {
  (void)root;
  const int folder = open(text(conf, "folder"), O_DIRECTORY | O_CLOEXEC);
  if (!present(folder)) {
    close(folder);
    return -ENODEV;
  }
  Card* card = calloc(1, sizeof *card);
  card->folder = folder;
  card->quantum = atoi(text(conf, "quantum"));
  card->slowness = atoi(text(conf, "slowness"));
  card->file = stream == SND_PCM_STREAM_CAPTURE ? openat(folder, "source", O_RDONLY | O_CLOEXEC)
                                                : openat(folder, "played", O_WRONLY | O_APPEND | O_CLOEXEC);
  card->io = (snd_pcm_ioplug_t){.version = SND_PCM_IOPLUG_VERSION,
                                .name = "Virtual card",
                                .flags = SND_PCM_IOPLUG_FLAG_BOUNDARY_WA,
                                .poll_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC),
                                .poll_events = POLLIN,
                                .callback = &callbacks};
  const int error = snd_pcm_ioplug_create(&card->io, name, stream, mode);
  if (error < 0) return error;

  const unsigned int format = snd_pcm_format_value(text(conf, "format"));
  const unsigned int access = accessNamed(text(conf, "access"));
  const unsigned int channels = atoi(text(conf, "channels"));
  const unsigned int rate = atoi(text(conf, "rate"));
  const unsigned int period = snd_pcm_format_size(format, atoi(text(conf, "period")) * channels);
  snd_pcm_ioplug_set_param_list(&card->io, SND_PCM_IOPLUG_HW_FORMAT, 1, &format);
  snd_pcm_ioplug_set_param_list(&card->io, SND_PCM_IOPLUG_HW_ACCESS, 1, &access);
  snd_pcm_ioplug_set_param_list(&card->io, SND_PCM_IOPLUG_HW_CHANNELS, 1, &channels);
  snd_pcm_ioplug_set_param_list(&card->io, SND_PCM_IOPLUG_HW_RATE, 1, &rate);
  snd_pcm_ioplug_set_param_minmax(&card->io, SND_PCM_IOPLUG_HW_PERIOD_BYTES, period ? period : 32,
                                  period ? period : 1 << 19);
  snd_pcm_ioplug_set_param_minmax(&card->io, SND_PCM_IOPLUG_HW_PERIODS, atoi(text(conf, "periods")), atoi(text(conf, "mostPeriods")) ?: 64);
  *pcmp = card->io.pcm;
  return 0;
}

SND_PCM_PLUGIN_SYMBOL(virtual_card)
