#include "sync/internal/frame_clock.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace chorus {
namespace {

// A first timestamp further than this from its arrival is on another clock.
constexpr Duration longest_lag = std::chrono::seconds(1);

// Follows the time from timestamp to arrival. Delays only ever add to it, so it falls quickly and rises slowly.
Duration updated_lag(Duration usual, Duration measured, Seconds period) {
  // It rises by a sixteenth of the difference, and by at most a hundredth of a period, so a backlog hardly moves it.
  constexpr int rise_divisor = 16;
  constexpr int most_rise_divisor = 100;
  return measured < usual
             ? (usual + measured) / 2
             : usual + std::min((measured - usual) / rise_divisor, to_duration(period / most_rise_divisor));
}

}  // namespace

FrameClock::Tick FrameClock::mend(Time timestamp, Time arrival, Seconds period, int counted) {
  const Time last = last_->tick.time;
  const double periods = std::max(1.0, std::round((arrival - lag_ - last) / period));
  const Time expected = last + to_duration(period * periods);
  const bool was_frozen = std::exchange(frozen_, timestamp == last_->timestamp);
  if (frozen_) {
    // Counting periods alone would let the sensor's drift add up, so the time is drawn an eighth of the way to the
    // arrival. More would pass the arrival's jitter on.
    constexpr int pull_divisor = 8;
    return {.time = expected + (arrival - lag_ - expected) / pull_divisor,
            .fault = was_frozen ? Fault::none : Fault::frozen};
  }
  const auto plausible = [&](Time time) {
    const double steps = (time - last) / period;
    const bool after_last_frame = steps > 0.5;
    // A frame may arrive late. It arrives early only while a backlog clears, and then it is the next frame, or the one
    // that the driver's counter says.
    const bool not_early = time - (arrival - lag_) < period / 2;
    const bool is_next = steps < 1.5;
    const bool matches_counter = std::abs(steps - counted) < 0.5;
    return after_last_frame && (not_early || is_next || matches_counter);
  };
  if (offset_ != Duration::zero() && plausible(timestamp) && arrival - lag_ - timestamp < period / 2) {
    offset_ = {};  // the driver's clock is right again
  }
  if (plausible(timestamp + offset_)) {
    lag_ = updated_lag(lag_, arrival - timestamp - offset_, period);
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
    // If the counter stood still, the sensor sent nothing, so nothing was lost. If it ran ahead of time, it is wrong.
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
