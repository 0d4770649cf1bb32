#include "alsa_devices.h"

#include <unistd.h>

#include <cstdlib>
#include <memory>
#include <string_view>

#include "alsa_library.h"

namespace nodesc {
namespace {

constexpr int kMaxCards = 32;
constexpr int kDeepestDefinition = 24;  // definitions can refer to each other in a circle

std::string hintField(const void* hint, const char* field) {
  const std::unique_ptr<char, void (*)(void*)> text(alsa().snd_device_name_get_hint(hint, field), std::free);
  std::string line = text ? text.get() : "";
  for (size_t at = 0; (at = line.find('\n', at)) != std::string::npos;) line.replace(at, 1, ", ");
  return line;
}

bool definitionLeadsToJack(snd_config_t* top, const char* kind, const char* name, int depth);

bool nodeLeadsToJack(snd_config_t* top, snd_config_t* node, int depth) {
  const AlsaLibrary& api = alsa();
  if (api.snd_config_get_type(node) == SND_CONFIG_TYPE_COMPOUND) {
    for (auto child = api.snd_config_iterator_first(node); child != api.snd_config_iterator_end(node);
         child = api.snd_config_iterator_next(child)) {
      if (nodeLeadsToJack(top, api.snd_config_iterator_entry(child), depth)) return true;
    }
    return false;
  }
  const char* id = nullptr;
  const char* value = nullptr;
  if (api.snd_config_get_id(node, &id) < 0 || api.snd_config_get_string(node, &value) < 0 || !id || !value)
    return false;
  const std::string_view key = id;
  if (key == "type") return std::string_view(value) == "jack";
  if (key == "slave") return definitionLeadsToJack(top, "pcm_slave", value, depth + 1);
  return (key == "pcm" || key == "playback" || key == "capture") && definitionLeadsToJack(top, "pcm", value, depth + 1);
}

bool definitionLeadsToJack(snd_config_t* top, const char* kind, const char* name, int depth) {
  snd_config_t* found = nullptr;
  if (depth > kDeepestDefinition || alsa().snd_config_search_definition(top, kind, name, &found) < 0) return false;
  const std::unique_ptr<snd_config_t, int (*)(snd_config_t*)> definition(found, alsa().snd_config_delete);
  const char* alias = nullptr;
  if (alsa().snd_config_get_string(found, &alias) >= 0) return definitionLeadsToJack(top, kind, alias, depth + 1);
  return nodeLeadsToJack(top, found, depth);
}

}  // namespace

std::vector<DeviceDescription> listAlsaDevices() {
  divertAlsaMessages();
  void** found = nullptr;
  if (alsa().snd_device_name_hint(-1, "pcm", &found) < 0) return {};
  const std::unique_ptr<void*, int (*)(void**)> hints(found, alsa().snd_device_name_free_hint);
  std::vector<DeviceDescription> devices;
  for (void** hint = found; *hint != nullptr; ++hint) {
    const std::string only = hintField(*hint, "IOID");
    devices.push_back({"alsa", hintField(*hint, "NAME"), hintField(*hint, "DESC"), only != "Output", only != "Input"});
  }
  return devices;
}

bool leadsToJack(const AlsaConfig& config, const std::string& pcm) {
  return definitionLeadsToJack(config.get(), "pcm", pcm.c_str(), 0);
}

bool cardsAreForbidden() {
  bool forbidden = false;
  for (int card = 0; card < kMaxCards; ++card) {
    if (access(("/dev/snd/controlC" + std::to_string(card)).c_str(), R_OK | W_OK) == 0) return false;
    forbidden |= errno == EACCES;
  }
  return forbidden;
}

}  // namespace nodesc
