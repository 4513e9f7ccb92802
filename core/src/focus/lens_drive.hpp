#pragma once

#include <memory>

#include "chorus/core/sensor.hpp"
#include "core/internal/sensor/motors.hpp"

namespace chorus {

/// Commands a lens's focus and zoom motors, and tracks where they are, since they report nothing.
class LensDrive {
 public:
  explicit LensDrive(std::shared_ptr<const Motors> motors);

  /// Sets `focus` and `zoom`. Focus tracks the zoom while that moves.
  void command(double nearness, double magnification, Actuators& actuators);
  /// Lets a frame pass. Returns the mean nearness during it.
  double advance();
  /// Whether both have reached their commands.
  [[nodiscard]] bool arrived() const { return focus_.arrived() && zoom_.arrived(); }

 private:
  struct Motor {
    Motors::Drive drive;
    double shaft = 0;  ///< In steps, like the two below.
    double lens = 0;   ///< Trails the shaft by half the backlash.
    double commanded = 0;

    [[nodiscard]] bool arrived() const { return shaft == commanded; }
    int command(double target);
    void advance();
  };

  std::shared_ptr<const Motors> motors_;
  Motor focus_;
  Motor zoom_;
};

}  // namespace chorus
