#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "engine/host/printing.h"

namespace nodesc {

// Tells the application what scsynth passes over in silence. Other programs do such things with every note, so each
// kind, which is a command and an error code, gets one line in the log and no failure.
class PassedOver {
 public:
  bool wasTold(std::string_view address, std::string_view code) const noexcept {
    const auto end = told_.begin() + count_;
    return count_ == told_.size() || std::find(told_.begin(), end, kindOf(address, code)) != end;
  }

  void tell(std::string_view address, std::string_view code, std::string_view text) noexcept {
    if (wasTold(address, code)) return;
    told_[count_++] = kindOf(address, code);
    printToLog("Passed over in %.*s, as in scsynth: %.*s More of this kind are not logged.\n",
               static_cast<int>(address.size()), address.data(), static_cast<int>(text.size()), text.data());
  }

 private:
  static size_t kindOf(std::string_view address, std::string_view code) noexcept {
    const std::hash<std::string_view> hash;
    return hash(address) * 31 + hash(code);
  }

  std::array<size_t, 128> told_{};
  size_t count_ = 0;
};

}  // namespace nodesc
