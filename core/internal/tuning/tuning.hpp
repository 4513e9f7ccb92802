#pragma once

#include <memory>

#include "chorus/core/curve.hpp"
#include "chorus/core/isp.hpp"
#include "chorus/core/sensor.hpp"
#include "chorus/core/settings.hpp"
#include "core/internal/rendering/stage_settings.hpp"
#include "core/internal/white_balance/colour_model.hpp"

#pragma GCC visibility push(default)
namespace chorus {

struct SensorDescription;

struct ShadingPoint {
  Kelvin temperature;
  std::shared_ptr<const GainMesh> mesh;
};

/// Meshes that undo one share of the vignetting, by rising temperature.
struct ShadingSet {
  double vignetting = 1;
  std::vector<ShadingPoint> lights;
};

/// What is known of one sensor behind one lens.
struct Tuning {
  double black_level = 0;
  PointCurve black_level_by_gain;
  double white_level = 1;
  double sensitivity = 0.25;       ///< As in `SensorDescription`.
  bool sensitivity_known = false;  ///< False if it is only that of a typical sensor.
  ColourModel colour;
  std::vector<ShadingSet> shading;             ///< By rising share, with meshes all of one size. Empty for none.
  PointCurve vignetting_by_gain;               ///< Empty for the highest share at any gain.
  PointCurve saturation{{{4, 1}, {64, 0.6}}};  ///< By gain.
  PointCurve gamma;                            ///< Empty for the built-in look.
  NoiseModel noise;                            ///< At a gain of 1.
  std::vector<std::array<int, 2>> defects;

  /// The shading mesh for a light and a share of the vignetting, or null if the tuning has none.
  [[nodiscard]] std::shared_ptr<const GainMesh> shading_at(Kelvin temperature, double vignetting = 1) const;
};

/// The tuning that a sensor's description implies. If `sensor` is null, that of a typical sensor.
[[nodiscard]] Tuning default_tuning(const SensorDescription* sensor);

/// Meshes are chosen for `frame`, and fitted to `window` if that is known.
void read_tuning(Section& section, Tuning& tuning, Size frame, const std::optional<SensorWindow>& window = {});

/// Reads a matrix that must keep white white.
bool read_colour_matrix(Section& section, const Key& key, Matrix3& matrix);

}  // namespace chorus
#pragma GCC visibility pop
