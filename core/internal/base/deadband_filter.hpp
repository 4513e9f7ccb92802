#pragma once

#include <cmath>
#include <optional>

#include "core/internal/base/smoothing.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// How long a target must stay out of tolerance before a filter starts to follow it. Both parts must have passed.
struct StartDelay {
  int frames = 0;
  Seconds time{};
};

/// Follows a target smoothly, and holds perfectly still while the target stays within a tolerance.
class DeadbandFilter {
 public:
  /// Covers `share` of the distance to `target`, or holds. The very first step goes all the way.
  /// `elapsed`, the time since the last step, matters only for `delay`.
  double step(double target, double share, double tolerance, StartDelay delay = {}, Seconds elapsed = {}) {
    // Once moving, the filter goes on to this share of the tolerance, so that it rests near the middle of the band.
    constexpr double arrival = 0.1;
    const double value = value_.value_or(target);
    const double error = target - value;
    const bool reversed = error * error_ < 0;
    const bool outside = std::abs(error) > (moving_ && !reversed ? tolerance * arrival : tolerance);
    if (outside && frames_outside_ > 0 && !reversed) {
      ++frames_outside_;
      time_outside_ += elapsed;
    } else {
      frames_outside_ = outside ? 1 : 0;
      time_outside_ = {};
    }
    error_ = error;
    // A single frame never outlasts a delay, however long the gap before it was.
    const bool time_passed =
        delay.time <= Seconds{} || (frames_outside_ > 1 && has_lasted(time_outside_, delay.time, elapsed));
    moving_ = frames_outside_ > delay.frames && time_passed;
    value_ = moving_ ? value + error * share : value;
    return *value_;
  }

  void rest_at(double value) {
    *this = {};
    value_ = value;
  }

  [[nodiscard]] const std::optional<double>& value() const { return value_; }
  /// Whether the last step moved.
  [[nodiscard]] bool moving() const { return moving_; }
  /// Whether the last step held only because its delay had not passed.
  [[nodiscard]] bool delayed() const { return frames_outside_ > 0 && !moving_; }
  /// Whether the last target was within `tolerance`.
  [[nodiscard]] bool within(double tolerance) const { return value_ && std::abs(error_) <= tolerance; }

 private:
  std::optional<double> value_;
  double error_ = 0;
  long frames_outside_ = 0;
  Seconds time_outside_{};
  bool moving_ = false;
};

}  // namespace chorus
#pragma GCC visibility pop
