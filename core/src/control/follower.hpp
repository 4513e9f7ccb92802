#pragma once

#include <cmath>
#include <optional>

namespace chorus {

/// Follows a wanted value smoothly, and holds perfectly still while that stays within a tolerance.
class Follower {
 public:
  /// `speed` is the share of the distance covered per step. The first step covers all of it.
  double step(double wanted, double speed, double tolerance) {
    constexpr double arrival = 0.1;
    value_ = value_.value_or(wanted);
    const double error = wanted - *value_;
    moving_ = std::abs(error) > tolerance * (moving_ ? arrival : 1);
    *value_ += moving_ ? error * speed : 0;
    return *value_;
  }

  [[nodiscard]] bool settled() const { return value_ && !moving_; }

 private:
  std::optional<double> value_;
  bool moving_ = false;
};

}  // namespace chorus
