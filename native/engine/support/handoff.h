#pragma once

#include <atomic>

namespace nodesc {

// Passes objects to one other thread through a link inside them, so it never fills and never allocates.
template <typename T, T* T::*Link>
class Handoff {
 public:
  void push(T* item) noexcept {
    T* newest = newest_.load(std::memory_order_relaxed);
    do {
      item->*Link = newest;
    } while (!newest_.compare_exchange_weak(newest, item, std::memory_order_release, std::memory_order_relaxed));
  }

  // The oldest item, or null.
  T* pop() noexcept {
    if (!taken_ && newest_.load(std::memory_order_relaxed)) {
      for (T* item = newest_.exchange(nullptr, std::memory_order_acquire); item;) {
        T* older = item->*Link;
        item->*Link = taken_;
        taken_ = item;
        item = older;
      }
    }
    T* oldest = taken_;
    if (oldest) taken_ = oldest->*Link;
    return oldest;
  }

 private:
  std::atomic<T*> newest_{nullptr};
  T* taken_ = nullptr;
};

// Something that the audio thread is done with but may not free itself.
struct Disposable {
  Disposable() = default;
  Disposable(const Disposable&) = delete;
  Disposable& operator=(const Disposable&) = delete;
  virtual ~Disposable() = default;
  Disposable* nextDisposable = nullptr;
};

using Disposal = Handoff<Disposable, &Disposable::nextDisposable>;

}  // namespace nodesc
