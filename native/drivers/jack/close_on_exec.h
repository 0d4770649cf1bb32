#pragma once

#include <set>

namespace nodesc {

// libjack opens sockets that child processes would inherit. The server would then take a client for alive for as long
// as such a child lives, and refuse the application's next start. So whatever is opened while one of these lives is
// marked to be closed in children, as Node marks all of its own.
class CloseOnExec {
 public:
  CloseOnExec();
  ~CloseOnExec();
  CloseOnExec(const CloseOnExec&) = delete;
  CloseOnExec& operator=(const CloseOnExec&) = delete;

 private:
  const std::set<int> inheritedBefore_;
};

}  // namespace nodesc
