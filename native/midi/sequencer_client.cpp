#include "sequencer_client.h"

#include <unistd.h>

#include <stdexcept>

#include "drivers/alsa/alsa_library.h"

namespace nodesc {
namespace {

// The most that the kernel keeps for a client, and room to read the longest sysex that fits in them.
constexpr size_t kInputEvents = 2000;
constexpr size_t kInputBytes = 64 * 1024;
constexpr size_t kCodecBytes = 16;
constexpr unsigned int kMidiTypes =
    SND_SEQ_PORT_TYPE_MIDI_GENERIC | SND_SEQ_PORT_TYPE_SYNTH | SND_SEQ_PORT_TYPE_APPLICATION;
constexpr unsigned int kReadable = SND_SEQ_PORT_CAP_READ | SND_SEQ_PORT_CAP_SUBS_READ;
constexpr unsigned int kWritable = SND_SEQ_PORT_CAP_WRITE | SND_SEQ_PORT_CAP_SUBS_WRITE;

int expect(int result) {
  if (result < 0) throw std::runtime_error(alsa().snd_strerror(result));
  return result;
}

template <typename Record>
auto allocate(int (*make)(Record**), void (*release)(Record*)) {
  Record* record = nullptr;
  expect(make(&record));
  return std::unique_ptr<Record, void (*)(Record*)>(record, release);
}

}  // namespace

SequencerClient::SequencerClient(MidiDirection direction, const std::string& virtualName)
    : input_(direction == MidiDirection::kInput), handle_(nullptr, api_.snd_seq_close) {
  // This is the application's thread, whose other users of ALSA must get their own messages again.
  const auto earlierHandler =
      alsa().snd_lib_error_set_local([](const char*, int, const char*, int, const char*, va_list) {});
  snd_seq_t* opened = nullptr;
  const int result = api_.snd_seq_open(&opened, "default", SND_SEQ_OPEN_DUPLEX, SND_SEQ_NONBLOCK);
  alsa().snd_lib_error_set_local(earlierHandler);
  expect(result);
  handle_.reset(opened);
  expect(api_.snd_seq_set_client_name(get(), "node-scsynth"));
  expect(api_.snd_seq_set_client_pool_input(get(), kInputEvents));
  expect(api_.snd_seq_set_input_buffer_size(get(), kInputBytes));

  const unsigned int capabilities = input_ ? kWritable : kReadable;
  port_ = virtualName.empty() ? createPort(input_ ? "in" : "out", capabilities | SND_SEQ_PORT_CAP_NO_EXPORT)
                              : createPort(virtualName.c_str(), capabilities);
  const int news = createPort("announcements", SND_SEQ_PORT_CAP_WRITE | SND_SEQ_PORT_CAP_NO_EXPORT);
  expect(api_.snd_seq_connect_from(get(), news, SND_SEQ_CLIENT_SYSTEM, SND_SEQ_PORT_SYSTEM_ANNOUNCE));
}

int SequencerClient::createPort(const char* name, unsigned int capabilities) {
  // Libraries that overlook the flag still pass over a port that has no type.
  const bool hidden = (capabilities & SND_SEQ_PORT_CAP_NO_EXPORT) != 0;
  const unsigned int type = hidden ? 0 : SND_SEQ_PORT_TYPE_MIDI_GENERIC | SND_SEQ_PORT_TYPE_APPLICATION;
  return expect(api_.snd_seq_create_simple_port(get(), name, capabilities, type));
}

std::vector<MidiPortDescription> SequencerClient::list() const {
  const auto client = allocate(api_.snd_seq_client_info_malloc, api_.snd_seq_client_info_free);
  const auto port = allocate(api_.snd_seq_port_info_malloc, api_.snd_seq_port_info_free);
  const unsigned int wanted = input_ ? kReadable : kWritable;
  std::vector<MidiPortDescription> ports;
  api_.snd_seq_client_info_set_client(client.get(), SND_SEQ_CLIENT_SYSTEM);
  while (api_.snd_seq_query_next_client(get(), client.get()) >= 0) {
    api_.snd_seq_port_info_set_client(port.get(), api_.snd_seq_client_info_get_client(client.get()));
    api_.snd_seq_port_info_set_port(port.get(), -1);
    while (api_.snd_seq_query_next_port(get(), port.get()) >= 0) {
      const unsigned int capabilities = api_.snd_seq_port_info_get_capability(port.get());
      if ((capabilities & (wanted | SND_SEQ_PORT_CAP_NO_EXPORT)) != wanted) continue;
      if ((api_.snd_seq_port_info_get_type(port.get()) & kMidiTypes) == 0) continue;
      ports.push_back({*api_.snd_seq_port_info_get_addr(port.get()), api_.snd_seq_client_info_get_name(client.get()),
                       api_.snd_seq_port_info_get_name(port.get()), api_.snd_seq_client_info_get_card(client.get()),
                       api_.snd_seq_client_info_get_pid(client.get()) == getpid()});
    }
  }
  return ports;
}

std::vector<MidiPortDescription> SequencerClient::listeners() const {
  const auto client = allocate(api_.snd_seq_client_info_malloc, api_.snd_seq_client_info_free);
  const auto query = allocate(api_.snd_seq_query_subscribe_malloc, api_.snd_seq_query_subscribe_free);
  const snd_seq_addr_t self{static_cast<unsigned char>(api_.snd_seq_client_id(get())), port_};
  api_.snd_seq_query_subscribe_set_root(query.get(), &self);
  api_.snd_seq_query_subscribe_set_type(query.get(), SND_SEQ_QUERY_SUBS_READ);
  std::vector<MidiPortDescription> ports;
  for (int index = 0;; ++index) {
    api_.snd_seq_query_subscribe_set_index(query.get(), index);
    if (api_.snd_seq_query_port_subscribers(get(), query.get()) < 0) return ports;
    const snd_seq_addr_t address = *api_.snd_seq_query_subscribe_get_addr(query.get());
    if (api_.snd_seq_get_any_client_info(get(), address.client, client.get()) < 0) continue;
    ports.push_back({address, "", "", api_.snd_seq_client_info_get_card(client.get()), false});
  }
}

void SequencerClient::connect(snd_seq_addr_t other) {
  expect((input_ ? api_.snd_seq_connect_from : api_.snd_seq_connect_to)(get(), port_, other.client, other.port));
}

void SequencerClient::disconnect(snd_seq_addr_t other) {
  (input_ ? api_.snd_seq_disconnect_from : api_.snd_seq_disconnect_to)(get(), port_, other.client, other.port);
}

MidiCodec makeMidiCodec() {
  snd_midi_event_t* codec = nullptr;
  expect(sequencer().snd_midi_event_new(kCodecBytes, &codec));
  sequencer().snd_midi_event_no_status(codec, 1);
  return {codec, sequencer().snd_midi_event_free};
}

}  // namespace nodesc
