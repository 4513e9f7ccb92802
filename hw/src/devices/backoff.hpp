#pragma once

#include <algorithm>

#include "chorus/core/values.hpp"

namespace chorus {

/// The waits between attempts at something that keeps failing. Each is a share of all the waits before it, so a short
/// fault is over soon and a long one costs few attempts.
class Backoff {
 public:
  struct Setup {
    Seconds shortest{};
    Seconds longest{};
    double share = 1;  ///< With 1, each wait is twice the last.
  };

  explicit Backoff(const Setup& setup) : setup_(setup) {}

  [[nodiscard]] Duration next_wait() {
    const Seconds wait = std::clamp(waited_ * setup_.share, setup_.shortest, setup_.longest);
    waited_ += wait;
    return to_duration(wait);
  }

  void reset() { waited_ = {}; }

 private:
  Setup setup_;
  Seconds waited_{};
};

}  // namespace chorus
