#pragma once

#include <algorithm>
#include <deque>

#include "chorus/core/sensor.hpp"

namespace chorus {

/// The recent writes to a processed camera, with the time from which each control shows in its frames.
class ControlHistory {
 public:
  struct Write {
    ManualControls controls;
    Time after;  ///< The last frame before it.
    Time time_lands;
    Time gain_lands;
    Time white_lands;
    // What the pictures are to look like, and from when on.
    double aim_ev = 0;
    double aim_mired = 0;
    Time aim_lands;
  };

  [[nodiscard]] bool empty() const { return writes_.empty(); }
  [[nodiscard]] Write& last() { return writes_.back(); }
  [[nodiscard]] const Write& last() const { return writes_.back(); }
  void clear() { writes_.clear(); }

  void add(const Write& write) {
    // A slow camera is told several things between two of its frames.
    constexpr std::size_t most_writes = 32;
    if (writes_.size() > 1 && last().after == write.after) {
      writes_.pop_back();
    } else if (writes_.size() == most_writes) {
      writes_.pop_front();
    }
    writes_.push_back(write);
  }

  /// The newest write that has landed by `time` in one respect, or else the oldest.
  [[nodiscard]] const Write& landed(Time Write::*lands, Time time) const {
    const auto found = std::find_if(writes_.rbegin(), writes_.rend(), [&](const Write& w) { return w.*lands <= time; });
    return found != writes_.rend() ? *found : writes_.front();
  }

  [[nodiscard]] ManualControls in_force(Time time) const {
    return {landed(&Write::time_lands, time).controls.time, landed(&Write::gain_lands, time).controls.gain_code,
            landed(&Write::white_lands, time).controls.kelvin};
  }

 private:
  std::deque<Write> writes_;
};

}  // namespace chorus
