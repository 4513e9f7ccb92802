#pragma once

#include <cmath>
#include <optional>

#pragma GCC visibility push(default)
namespace chorus {

/// Follows a wanted value smoothly, and holds perfectly still while that stays within a tolerance.
class DeadbandFilter {
 public:
  /// `speed` is the share of the distance covered per step. It sets off once the value has been out of tolerance
  /// for more than `delay` steps. The first step covers all of the distance.
  double step(double wanted, double speed, double tolerance, int delay = 0) {
    constexpr double arrival = 0.1;
    value_ = value_.value_or(wanted);
    const double error = wanted - *value_;
    const bool turned = error * error_ < 0;
    error_ = error;
    outside_ = std::abs(error) > tolerance * (moving_ && !turned ? arrival : 1) ? (turned ? 1 : outside_ + 1) : 0;
    moving_ = outside_ > delay;
    *value_ += moving_ ? error * speed : 0;
    return *value_;
  }

  void rest_at(double value) {
    *this = {};
    value_ = value;
  }

  [[nodiscard]] const std::optional<double>& value() const { return value_; }
  /// Whether the last wanted value was within `tolerance`.
  [[nodiscard]] bool within(double tolerance) const { return value_ && std::abs(error_) <= tolerance; }

 private:
  std::optional<double> value_;
  double error_ = 0;
  long outside_ = 0;
  bool moving_ = false;
};

}  // namespace chorus
#pragma GCC visibility pop
