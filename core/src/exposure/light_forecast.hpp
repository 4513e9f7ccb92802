#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace chorus {

/// Foretells how the light will change with the next frame, from how it changed with the last ones. All is in EV.
class LightForecast {
 public:
  struct Change {
    float expected = 0;
    float unrest = 0;  ///< About how far off that may be.
  };

  void add(float change) {
    std::shift_right(changes_.begin(), changes_.end(), 1);
    changes_.front() = change;
    known_ = std::min(known_ + 1, least_frames);
  }

  /// Light may fade evenly, or beat against the frame rate as a lamp on the mains does. The better account counts.
  [[nodiscard]] Change next() const {
    // The light may flicker by this much, for all that the first frames can tell.
    constexpr float unknown_unrest = 0.1F;
    if (known_ < least_frames) {
      return {0, unknown_unrest};
    }
    Change best = by_trend();
    for (std::size_t period = 2; 2 * period <= changes_.size(); ++period) {
      const Change beat = by_beat(period);
      best = beat.unrest < best.unrest / 2 ? beat : best;
    }
    return best;
  }

 private:
  static constexpr std::size_t least_frames = 3;

  // By ranks, so that a single step of the light leaves no trace.
  [[nodiscard]] Change by_trend() const {
    std::array<float, 5> recent{};
    std::copy_n(changes_.begin(), recent.size(), recent.begin());
    std::ranges::sort(recent);
    const float rate = recent[recent.size() / 2];
    std::ranges::transform(recent, recent.begin(), [&](float change) { return std::abs(change - rate); });
    std::ranges::sort(recent);
    // A fade may end at any frame.
    return {rate, recent[recent.size() - 2] + std::abs(rate) / 2};
  }

  // A whole period must have repeated, or a single step would be expected to come again.
  [[nodiscard]] Change by_beat(std::size_t period) const {
    Change beat{changes_[period - 1], 0};
    for (std::size_t i = 0; i < std::max(period, least_frames); ++i) {
      beat.unrest = std::max(beat.unrest, std::abs(changes_[i] - changes_[i + period]));
    }
    return beat;
  }

  std::array<float, 10> changes_{};  ///< The newest first.
  std::size_t known_ = 0;
};

}  // namespace chorus
