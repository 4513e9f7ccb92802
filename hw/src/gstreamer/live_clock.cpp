#include "hw/src/gstreamer/live_clock.hpp"

#include <algorithm>
#include <utility>

namespace chorus {

Time StreamClock::timestamp_of(const StreamFrame& frame) {
  const Duration lag = stamps_keep_time_ ? lag_of(frame) : Duration{};
  return last_timestamp_ = std::max(last_timestamp_, frame.arrival - lag);
}

Duration StreamClock::lag_of(const StreamFrame& frame) {
  // A smaller step back is a frame out of order.
  constexpr Duration least_jump = std::chrono::seconds(1);
  if (!frame.stamp) {
    return lag_;
  }
  const Duration stamp = *frame.stamp;
  if (!last_stamp_) {
    last_stamp_ = stamp;
    origin_ = frame.arrival - frame.age - stamp;
    return frame.age;
  }
  if (stamp < *last_stamp_ - least_jump) {
    origin_ = frame.arrival - lag_ - stamp;
  } else if (stamp <= *last_stamp_) {
    return lag_;
  }
  last_stamp_ = stamp;
  // No frame arrives before it is taken.
  origin_ = std::min(origin_, frame.arrival - stamp);
  lag_ = frame.arrival - (origin_ + stamp);
  watch_for_slow_stamps(frame.arrival, lag_);
  return lag_;
}

// A parser makes stamps up from the stated rate. If the camera is slower than that, they fall behind without end.
void StreamClock::watch_for_slow_stamps(Time arrival, Duration lag) {
  constexpr Duration window = std::chrono::milliseconds(500);
  constexpr double clear_rise = 0.025;  // of the time that has passed
  constexpr int telling_rises = 3;
  constexpr Duration longest_true_lag = std::chrono::seconds(5);
  least_lag_ = std::min(least_lag_, lag);
  window_start_ = window_start_.value_or(arrival);
  const Duration passed = arrival - *window_start_;
  if (passed < window) {
    return;
  }
  rises_ = least_lag_before_ && least_lag_ - *least_lag_before_ > passed * clear_rise ? rises_ + 1 : 0;
  stamps_keep_time_ = rises_ < telling_rises && least_lag_ < longest_true_lag;
  least_lag_before_ = std::exchange(least_lag_, Duration::max());
  window_start_ = arrival;
}

void LagLimit::observe(Time arrival, Duration lag) {
  constexpr Duration lasting = std::chrono::milliseconds(400);
  constexpr double clear_fall = 0.1;  // of the time that has passed
  if (lag < shift_) {
    shift_ = std::max(Duration{}, lag - target_);
  }
  if (lag - shift_ <= most_) {
    excess_.reset();
    return;
  }
  Excess excess = excess_.value_or(Excess{arrival, lag, lag});
  excess.least_lag = std::min(excess.least_lag, lag);
  const Duration passed = arrival - excess.since;
  if (passed < lasting) {
    excess_ = excess;
    return;
  }
  excess_.reset();
  // A lag that falls is a backlog, and clears by itself.
  if (excess.first_lag - lag <= passed * clear_fall) {
    shifted_since_ = shift_ > Duration{} ? shifted_since_ : arrival;
    shift_ = excess.least_lag - target_;
  }
}

}  // namespace chorus
