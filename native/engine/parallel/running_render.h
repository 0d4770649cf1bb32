#pragma once

namespace nodesc {

// Lives while an offline engine computes, so that the engines of a process know of each other.
class RunningRender {
 public:
  RunningRender() noexcept;
  RunningRender(const RunningRender&) = delete;
  RunningRender& operator=(const RunningRender&) = delete;
  ~RunningRender();

  // Whether there are several, and one for each core. A helper could then only take time from another render.
  static bool fillCores() noexcept;
};

}  // namespace nodesc
