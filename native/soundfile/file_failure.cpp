#include "soundfile/file_failure.h"

#include <cerrno>
#include <system_error>

#include "engine/support/failure.h"

namespace nodesc {

void refusePath(const char* action, const std::string& path) {
  const int error = errno;
  const char* errorCode = error == ENOENT || error == ENOTDIR ? code::kFileNotFound
                          : error == EACCES || error == EROFS ? code::kPermissionDenied
                                                              : code::kInvalidFile;
  throw Failure(errorCode, format("Cannot %s %s: %s. Check the path.", action, path.c_str(),
                                  std::generic_category().message(error).c_str()));
}

void requireRegularFile(const struct stat& status, const std::string& path) {
  if (!S_ISREG(status.st_mode))
    throw Failure(code::kInvalidFile, format("%s is not a regular file. Check the path.", path.c_str()));
}

}  // namespace nodesc
