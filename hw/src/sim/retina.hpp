#pragma once

#include "hw/src/sim/unit.hpp"

namespace chorus {

/// The light that a scene puts on each pixel, through the lens and the pixel's colour filter.
///
/// The lens is a little soft, as real ones are; a sharp one would alias in the Bayer mosaic. A scene that stands
/// still gets a ray per pixel. One that moves gets a ray per Bayer quad, and the same softness from interpolation.
class Retina {
 public:
  explicit Retina(const Unit& unit);

  /// In cd/m² as green would see them, row by row. Traced again only if the scene has moved.
  [[nodiscard]] const std::vector<float>& light(Seconds time);

 private:
  void aim_row(int y);
  void trace_tile(int left, int top, double progress);
  void filter_rows(int first, int end);

  const Unit& unit_;
  Size size_;
  int step_;  ///< Pixels from one ray to the next.
  Size rays_;
  Pose pose_;
  Rgb left_light_;
  Rgb right_light_;
  std::vector<std::array<float, 3>> directions_;  ///< Zero outside the lens's image circle.
  std::vector<Rgb> traced_;
  std::vector<float> light_;
  std::optional<double> progress_;
};

}  // namespace chorus
