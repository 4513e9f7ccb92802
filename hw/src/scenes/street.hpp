#pragma once

#include "hw/src/scenes/scene.hpp"

namespace chorus {

/// The built-in scene: a sunlit street with trees and parked cars, which leads into a lamp-lit car park.
class Street final : public Scene {
 public:
  static constexpr double drive_seconds = 4;
  static constexpr double usual_luminance = 300;

  struct Drive {
    bool moving = false;
    double start = 0;
  };

  Street(Drive drive, double luminance) : drive_(drive), scale_(static_cast<float>(luminance / usual_luminance)) {}

  [[nodiscard]] bool moves() const override { return drive_.moving; }
  /// Where the vehicle is along the street.
  [[nodiscard]] double progress(Seconds time) const override;
  void trace(const RayBundle& rays, double progress, std::span<Rgb> light) const override;

 private:
  Drive drive_;
  float scale_;
};

}  // namespace chorus
