#include "hw/src/gstreamer/clip_clock.hpp"

#include <algorithm>
#include <cmath>

namespace chorus {

void ClipClock::allow_for_reordering(std::span<const Duration> all_times, std::size_t delay) {
  if (delay > 0 && delay < all_times.size() && std::ranges::is_sorted(all_times)) {
    decoding_times_.assign(all_times.begin(), all_times.end());
    reorder_delay_ = delay;
  }
}

void ClipClock::allow_for_sound(std::span<const Duration> first_times, int audio_rate) {
  // The first frame does not count: in a fragmented MP4 it stays at 0, and lasts longer.
  constexpr std::size_t frames_compared = 3;
  if (audio_rate <= 0 || first_times.size() <= frames_compared) {
    return;
  }
  const auto fits = [&](Seconds delay) {
    // Matroska rounds both the delay and each time to milliseconds.
    constexpr Seconds rounding{1.1e-3};
    return std::ranges::all_of(first_times.subspan(1, frames_compared), [&](Duration time) {
      return time >= delay && std::abs(std::remainder((time - delay) / period_, 1.0)) * period_ <= rounding;
    });
  };
  // None; then the samples of silence from encoders of AAC, MP3, MP2, Opus and AC-3.
  for (const double samples : {0, 1024, 2048, 1105, 481, 312, 256}) {
    if (const Seconds delay{samples / audio_rate}; fits(delay)) {
      sound_delay_ = to_duration(delay);
      return;
    }
  }
}

Duration ClipClock::shown_at(Duration stamp) const {
  if (decoding_times_.empty()) {
    return std::max(stamp - sound_delay_, std::min(stamp, Duration{}));
  }
  const std::vector<Duration>& times = decoding_times_;
  const auto place = static_cast<std::size_t>(std::ranges::lower_bound(times, stamp) - times.begin()) + reorder_delay_;
  const Duration time = place < times.size() ? times[place] : times.back() + periods(place + 1 - times.size());
  return time - (times[reorder_delay_] - times.front());
}

Duration ClipClock::time_of(std::optional<Duration> stamp) {
  const Duration following = last_ ? *last_ + periods(1) : Duration{};
  Duration time = stamp ? shown_at(*stamp) + offset_ : following;
  // A step back of a frame or two is a slip of that frame alone.
  constexpr std::size_t longest_slip = 2;
  // A decoder that makes up times does not count the damaged frames that it never saw.
  const Duration earliest = last_had_no_stamp_ ? following : following - periods(1 + longest_slip);
  last_had_no_stamp_ = !stamp;
  if (last_ ? time < earliest : starts_at_zero_) {
    offset_ += following - time;
    time = following;
  }
  last_ = std::max(time, last_.value_or(time));
  return *last_;
}

}  // namespace chorus
