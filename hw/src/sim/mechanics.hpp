#pragma once

#include <algorithm>
#include <cmath>

#include "chorus/core/sensor.hpp"
#include "core/internal/sensor/motors.hpp"

namespace chorus {

/// The moving parts of a simulated lens.
class Mechanics {
 public:
  explicit Mechanics(const Motors& motors)
      : motors_(motors),
        commanded_{static_cast<int>(motors.parked_focus()), static_cast<int>(motors.parked_zoom())},
        focus_{motors.parked_focus(), motors.parked_focus()},
        zoom_{motors.parked_zoom(), motors.parked_zoom()} {}

  void command(const Actuators& actuators) { commanded_ = actuators; }

  /// Lets one frame pass.
  void advance() {
    constexpr double iris_ev_per_frame = 0.3;
    const double before = motors_.nearness(focus_.lens, zoom_.lens);
    focus_.turn(motors_.focus, commanded_.focus);
    zoom_.turn(motors_.zoom, commanded_.zoom);
    nearness_ = (before + motors_.nearness(focus_.lens, zoom_.lens)) / 2;
    if (motors_.dc_iris) {
      opening_ = std::clamp(opening_ * std::exp2(iris_ev_per_frame * commanded_.iris_drive), 1e-3, 1.0);
    }
  }

  [[nodiscard]] const Actuators& commanded() const { return commanded_; }
  /// The focus distance, from 0 at infinity to 1 at macro, as a mean over the last frame.
  [[nodiscard]] double nearness() const { return nearness_; }
  [[nodiscard]] double magnification() const {
    return motors_.magnification.at(zoom_.lens) / motors_.magnification.points.front()[1];
  }
  /// The share of light that a DC-iris lets through.
  [[nodiscard]] double opening() const { return opening_; }

 private:
  struct Gear {
    double shaft;
    double lens;

    void turn(const std::optional<Motors::Drive>& drive, double towards) {
      if (drive) {
        shaft += std::clamp(towards - shaft, -drive->steps_per_frame, drive->steps_per_frame);
        lens = std::clamp(lens, shaft - drive->backlash / 2, shaft + drive->backlash / 2);
      }
    }
  };

  const Motors& motors_;
  Actuators commanded_;
  Gear focus_;
  Gear zoom_;
  double nearness_ = 0;
  double opening_ = 1;
};

}  // namespace chorus
