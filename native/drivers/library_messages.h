#pragma once

#include <string>

namespace nodesc {

// libasound and libjack print their complaints unless given a handler. Ours keeps the first one made on a thread that
// holds one of these, since it is nearest to the cause, and drops the rest.
class LibraryMessages {
 public:
  LibraryMessages();
  ~LibraryMessages();
  LibraryMessages(const LibraryMessages&) = delete;
  LibraryMessages& operator=(const LibraryMessages&) = delete;

  // " (the message)", or nothing.
  std::string inParentheses() const;

  // Neither allocates nor locks: the libraries also complain on the audio thread.
  static void receive(const char* message);

 private:
  void* const outer_;
  char first_[256] = "";
};

}  // namespace nodesc
