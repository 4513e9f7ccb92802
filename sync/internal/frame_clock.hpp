#pragma once

#include <optional>

#include "sync/internal/delayed_controls.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Turns a driver's sequence numbers and timestamps, which may both be wrong, into a count and a time to rely on.
///
/// Both are checked against the time of arrival, which is coarse, but neither freezes nor jumps.
class FrameClock {
 public:
  enum class Fault { none, frozen, jumped };

  struct Tick {
    FrameIndex index = 0;
    Time time;                  ///< The timestamp, or the best stand-in for it.
    int lost = 0;               ///< Frames that the sensor sent before this one and that never arrived.
    Fault fault = Fault::none;  ///< Set on the frame where a fault begins.
  };

  /// `period` is how long the frame before this one was meant to last.
  Tick tick(std::uint32_t sequence, Time timestamp, Time arrival, Seconds period);

 private:
  struct Last {
    Tick tick;
    std::uint32_t sequence;
    Time timestamp;
  };

  Tick mend(Time timestamp, Time arrival, Seconds period, int counted);

  std::optional<Last> last_;
  Duration offset_{};  ///< Added to timestamps since they jumped.
  Duration lag_{};     ///< The usual time from timestamp to arrival.
  bool frozen_ = false;
};

}  // namespace chorus
#pragma GCC visibility pop
