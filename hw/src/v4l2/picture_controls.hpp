#pragma once

#include "chorus/core/sensor.hpp"
#include "hw/src/v4l2/camera_nodes.hpp"

namespace chorus {

/// A processed camera's exposure, gain and white balance. Whatever has been taken over is given back when this ends.
class PictureControls {
 public:
  /// The nodes outlive this.
  PictureControls(const CameraNodes& nodes, Size frame, Seconds period);

  /// Nothing without an exposure control.
  [[nodiscard]] std::optional<ManualRange> range(std::vector<std::string>& warnings) const;

  /// Takes the controls over, or with nothing gives them back. Returns whether the camera took all values.
  bool apply(const std::optional<ManualControls>& wanted);

 private:
  const CameraNodes& nodes_;
  std::optional<Control> exposure_;
  Seconds exposure_unit_{};
  std::optional<Control> gain_;
  std::optional<Control> temperature_;
  std::optional<BorrowedControls> borrowed_exposure_;
  std::optional<BorrowedControls> borrowed_white_;
  std::optional<ManualControls> held_;  ///< If it is known.
};

}  // namespace chorus
