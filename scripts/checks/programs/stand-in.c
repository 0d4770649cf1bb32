// Stands in for scsynth.exe under Wine. It writes its process id and arguments to run.txt, and then passes what comes
// to its port (-t) on to the engine that is served on the loopback port in STAND_IN_PORT.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <winsock2.h>

static struct sockaddr_in loopback(int port) {
  struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(port)};
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  return address;
}

static void noteRun(int count, wchar_t** args) {
  FILE* file = fopen("run.txt", "wb");
  fprintf(file, "%lu", GetCurrentProcessId());
  for (int i = 0; i < count; ++i) {
    char text[4096];
    WideCharToMultiByte(CP_UTF8, 0, args[i], -1, text, sizeof text, NULL, NULL);
    fprintf(file, "\n%s", text);
  }
  fclose(file);
}

static int asksToQuit(const char* bytes, int size) {
  for (int i = 0; i + 6 <= size; ++i)
    if (memcmp(bytes + i, "/quit", 6) == 0) return 1;
  return 0;
}

int wmain(int count, wchar_t** args) {
  noteRun(count, args);
  WSADATA data;
  WSAStartup(MAKEWORD(2, 2), &data);
  const struct sockaddr_in own = loopback(_wtoi(args[2])), served = loopback(atoi(getenv("STAND_IN_PORT")));
  const SOCKET listener = socket(AF_INET, SOCK_STREAM, 0), engine = socket(AF_INET, SOCK_STREAM, 0);
  if (bind(listener, (const void*)&own, sizeof own) || listen(listener, 1)) return 2;
  if (connect(engine, (const void*)&served, sizeof served)) return 3;
  const SOCKET client = accept(listener, NULL, NULL);
  for (;;) {
    static char bytes[65536];
    fd_set ready = {2, {client, engine}};
    select(0, &ready, NULL, NULL, NULL);
    const SOCKET from = FD_ISSET(client, &ready) ? client : engine;
    const int size = recv(from, bytes, sizeof bytes, 0);
    // As scsynth does, it goes on when its client has gone. The limit is for a check that fails.
    if (size <= 0) return Sleep(60000), 4;
    if (from == client && asksToQuit(bytes, size)) return 0;
    send(from == client ? engine : client, bytes, size, 0);
  }
}
