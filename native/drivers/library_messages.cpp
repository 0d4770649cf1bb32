#include "library_messages.h"

#include <pthread.h>

#include <cstdio>

namespace nodesc {
namespace {

// In a library loaded at run time, a thread's first use of a thread_local would allocate.
pthread_key_t listenerKey() {
  static const pthread_key_t key = [] {
    pthread_key_t created{};
    pthread_key_create(&created, nullptr);
    return created;
  }();
  return key;
}

}  // namespace

LibraryMessages::LibraryMessages() : outer_(pthread_getspecific(listenerKey())) {
  pthread_setspecific(listenerKey(), this);
}

LibraryMessages::~LibraryMessages() { pthread_setspecific(listenerKey(), outer_); }

std::string LibraryMessages::inParentheses() const {
  std::string text = first_;
  text.erase(text.find_last_not_of(" \n") + 1);
  return text.empty() ? text : " (" + text + ")";
}

void LibraryMessages::receive(const char* message) {
  auto* const listener = static_cast<LibraryMessages*>(pthread_getspecific(listenerKey()));
  if (listener == nullptr || listener->first_[0] != '\0') return;
  std::snprintf(listener->first_, sizeof listener->first_, "%s", message);
}

}  // namespace nodesc
