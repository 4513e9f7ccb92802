#include "core/src/focus/lens_drive.hpp"

#include <algorithm>
#include <cmath>

namespace chorus {
namespace {

// Inverts the lens's curve of magnification by position.
double zoom_position(const Motors& motors, double magnification) {
  PointCurve inverse;
  for (const auto& [position, power] : motors.magnification.points) {
    inverse.points.push_back({power, position});
  }
  std::ranges::sort(inverse.points);
  return inverse.at(magnification);
}

}  // namespace

int LensDrive::Motor::command(double target) {
  // The shaft goes half the backlash past the target, which brings the lens onto it. Within a step, nothing moves.
  const double distance = target - lens;
  commanded = std::round(std::abs(distance) < 1 ? shaft : target + std::copysign(drive.backlash / 2, distance));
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
    actuators.zoom = zoom_.command(zoom_position(*motors_, magnification));
  }
  if (motors_->focus) {
    // Focus aims for where the zoom will be in the next frame.
    Motor next_zoom = zoom_;
    next_zoom.advance();
    actuators.focus = focus_.command(motors_->focus_position(nearness, next_zoom.lens));
  }
}

double LensDrive::advance() {
  const double before = motors_->nearness(focus_.lens, zoom_.lens);
  focus_.advance();
  zoom_.advance();
  return (before + motors_->nearness(focus_.lens, zoom_.lens)) / 2;
}

}  // namespace chorus
