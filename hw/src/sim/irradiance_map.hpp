#pragma once

#include "hw/src/sim/unit.hpp"

namespace chorus {

/// The light that a scene puts on each pixel, through the lens and the pixel's colour filter.
///
/// The lens is a little soft, as real ones are; a sharp one would alias in the Bayer mosaic. A scene that stands
/// still gets a ray per pixel. One that moves gets a ray per Bayer quad, and the same softness from interpolation.
class IrradianceMap {
 public:
  explicit IrradianceMap(const SimulatedUnit& unit);

  /// All that the light depends on.
  struct Conditions {
    double progress = 0;  ///< From `Scene::progress`.
    double zoom = 1;
    double blur_px = 0;   ///< The radius of the defocus blur.
    double infrared = 0;  ///< Relative to the visible light.
    Illuminant light;
    std::array<double, 3> turn_deg{};  ///< From `EventSchedule::turn_deg`.

    friend bool operator==(const Conditions&, const Conditions&) = default;
  };

  /// The light on each pixel, row by row, in cd/m² on the scale of green. Only what has changed is worked out again.
  [[nodiscard]] const std::vector<float>& light(const Conditions& conditions);

 private:
  void aim_row(int y, double zoom, const Matrix3& rotation);
  void relight(const Illuminant& light);
  void trace_tile(int left, int top, double progress);
  void add_veiling_glare();
  void filter_rows(const std::vector<Rgb>& picture, double infrared, int first, int end);

  const SimulatedUnit& unit_;
  Size size_;
  int step_;  ///< Pixels from one ray to the next.
  Size rays_;
  Pose pose_;
  Matrix3 left_light_ = identity_matrix;  ///< From `relighting`.
  Matrix3 right_light_ = identity_matrix;
  std::vector<std::array<float, 3>> directions_;  ///< Zero outside the lens's image circle.
  std::vector<Rgb> traced_;
  std::vector<Rgb> blurred_;
  std::vector<float> light_;
  std::optional<Conditions> conditions_;
};

}  // namespace chorus
