#pragma once

#include "hw/src/sim/unit.hpp"

namespace chorus {

/// The light that a scene puts on each pixel, through the lens and the pixel's colour filter.
class Retina {
 public:
  explicit Retina(const Unit& unit);

  /// In cd/m² as green would see them, row by row. Traced again only if the scene has moved.
  [[nodiscard]] const std::vector<float>& light(Seconds time);

 private:
  void aim_row(int y);
  void trace_tile(int left, int top, double progress);

  const Unit& unit_;
  Size size_;
  Pose pose_;
  std::array<Rgb, 3> filters_;
  Rgb left_light_;
  Rgb right_light_;
  std::vector<std::array<float, 3>> directions_;  ///< Zero outside the lens's image circle.
  std::vector<float> light_;
  std::optional<double> progress_;
};

}  // namespace chorus
