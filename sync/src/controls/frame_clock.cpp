#include "sync/internal/frame_clock.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace chorus {
namespace {

// A first timestamp further than this from its arrival is on another clock.
constexpr Duration longest_lag = std::chrono::seconds(1);

}  // namespace

FrameClock::Tick FrameClock::mend(Time timestamp, Time arrival, Seconds period, int counted) {
  const Time last = last_->tick.time;
  const double periods = std::max(1.0, std::round((arrival - lag_ - last) / period));
  const Time expected = last + to_duration(period * periods);
  const bool was_frozen = std::exchange(frozen_, timestamp == last_->timestamp);
  if (frozen_) {
    // Lean on the arrival, or the sensor's drift would add up.
    return {.time = expected + (arrival - lag_ - expected) / 8, .fault = was_frozen ? Fault::none : Fault::frozen};
  }
  const auto plausible = [&](Time time) {
    // A frame may be handed over late, but it is not older than the one before. It is early only as a backlog clears,
    // and then it is the next frame, or the one that the counter says.
    const double steps = (time - last) / period;
    return steps > 0.5 && (time - (arrival - lag_) < period / 2 || steps < 1.5 || std::abs(steps - counted) < 0.5);
  };
  if (offset_ != Duration::zero() && plausible(timestamp) && arrival - lag_ - timestamp < period / 2) {
    offset_ = {};  // the driver's clock is right again
  }
  if (plausible(timestamp + offset_)) {
    const Duration lag = arrival - timestamp - offset_;
    lag_ = lag < lag_ ? (lag_ + lag) / 2 : lag_ + std::min((lag - lag_) / 16, to_duration(period / 100));
    return {.time = timestamp + offset_};
  }
  offset_ = expected - timestamp;
  return {.time = expected, .fault = Fault::jumped};
}

FrameClock::Tick FrameClock::tick(std::uint32_t sequence, Time timestamp, Time arrival, Seconds period) {
  Tick now{.time = timestamp};
  if (last_) {
    const auto counted = static_cast<std::int32_t>(sequence - last_->sequence);
    now = mend(timestamp, arrival, period, counted);
    const auto steps = std::max<FrameIndex>(1, std::llround((now.time - last_->tick.time) / period));
    now.index = last_->tick.index + steps;
    // A counter that stood still means that the sensor sent nothing. One that ran ahead of time means nothing.
    now.lost = static_cast<int>(std::clamp<FrameIndex>(counted, 1, steps)) - 1;
  } else {
    if (std::chrono::abs(arrival - timestamp) > longest_lag) {
      offset_ = arrival - timestamp;
      now = {.time = arrival, .fault = Fault::jumped};
    }
    lag_ = arrival - now.time;
  }
  last_ = {now, sequence, timestamp};
  return now;
}

}  // namespace chorus
