#pragma once

#include <sys/stat.h>

#include <string>

namespace nodesc {

// Throws the Failure for a path that could not be opened, by errno. `action` is "read" or "write".
[[noreturn]] void refusePath(const char* action, const std::string& path);

// Throws Failure for a pipe or a device, which could block for ever, and for a folder.
void requireRegularFile(const struct stat& status, const std::string& path);

}  // namespace nodesc
