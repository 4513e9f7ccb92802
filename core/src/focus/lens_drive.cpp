#include "core/src/focus/lens_drive.hpp"

namespace chorus {

int LensDrive::Motor::command(double target) {
  commanded = std::abs(target - lens) < 1 ? shaft : target + std::copysign(drive.backlash / 2, target - lens);
  commanded = std::round(commanded);
  return static_cast<int>(commanded);
}

void LensDrive::Motor::advance() {
  shaft = std::clamp(commanded, shaft - drive.steps_per_frame, shaft + drive.steps_per_frame);
  lens = std::clamp(lens, shaft - drive.backlash / 2, shaft + drive.backlash / 2);
}

LensDrive::LensDrive(std::shared_ptr<const Motors> motors) : motors_(std::move(motors)) {
  const auto parked = [](const std::optional<Motors::Drive>& drive, double at) {
    return Motor{drive.value_or(Motors::Drive{}), at, at, at};
  };
  focus_ = parked(motors_->focus, motors_->parked_focus());
  zoom_ = parked(motors_->zoom, motors_->parked_zoom());
}

void LensDrive::command(double nearness, double magnification, Actuators& actuators) {
  if (motors_->zoom) {
    PointCurve position;
    for (const auto& [at, power] : motors_->magnification.points) {
      position.points.push_back({power, at});
    }
    std::ranges::sort(position.points);
    actuators.zoom = zoom_.command(position.at(magnification));
  }
  if (motors_->focus) {
    Motor next = zoom_;
    next.advance();
    actuators.focus = focus_.command(motors_->focus_position(nearness, next.lens));
  }
}

double LensDrive::advance() {
  const double before = motors_->nearness(focus_.lens, zoom_.lens);
  focus_.advance();
  zoom_.advance();
  return (before + motors_->nearness(focus_.lens, zoom_.lens)) / 2;
}

}  // namespace chorus
