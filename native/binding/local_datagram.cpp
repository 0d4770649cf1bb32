#include "binding/local_datagram.h"

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>

namespace nodesc {
namespace {

int sendTo(const std::string& path, const std::string& text) {
  sockaddr_un address{};
  if (path.empty() || path.size() >= sizeof address.sun_path) return ENAMETOOLONG;
  address.sun_family = AF_UNIX;
  path.copy(address.sun_path, path.size());
  // An @ stands for the zero that begins a name outside the file system.
  if (path[0] == '@') address.sun_path[0] = '\0';
  const int descriptor = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  if (descriptor < 0) return errno;
  const auto length = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + path.size());
  const ssize_t sent =
      sendto(descriptor, text.data(), text.size(), MSG_NOSIGNAL, reinterpret_cast<sockaddr*>(&address), length);
  const int error = sent < 0 ? errno : 0;
  close(descriptor);
  return error;
}

}  // namespace

Napi::Value sendLocalDatagram(const Napi::CallbackInfo& info) {
  return Napi::Number::From(info.Env(), sendTo(info[0].As<Napi::String>(), info[1].As<Napi::String>()));
}

}  // namespace nodesc
