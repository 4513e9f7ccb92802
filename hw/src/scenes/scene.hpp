#pragma once

#include <memory>
#include <span>

#include "chorus/core/settings.hpp"
#include "core/internal/geometry/vector.hpp"
#include "hw/src/scenes/illuminant.hpp"

namespace chorus {

/// Rays from one point in nearly one direction, in vehicle axes.
struct RayBundle {
  Vector3 origin;
  std::span<const Vector3> directions;  ///< Of length 1.
  double spread = 0;                    ///< The angle between neighbours, in radians.
};

/// What simulated cameras look at. Immutable, so callable from any thread.
class Scene {
 public:
  virtual ~Scene() = default;

  [[nodiscard]] virtual bool moves() const { return false; }
  /// How far things have moved by a time. The scene looks the same at all times with the same answer.
  [[nodiscard]] virtual double progress(Seconds /*time*/) const { return 0; }
  /// The light along each ray: linear sRGB, in cd/m².
  virtual void trace(const RayBundle& rays, double progress, std::span<Rgb> light) const = 0;
};

/// The `[scene]` table.
struct SceneSettings {
  std::shared_ptr<const Scene> scene;
  Illuminant light;
  std::optional<Kelvin> right_temperature;  ///< Of the light to the vehicle's right, if that is another.
  std::uint32_t seed = 1;
  double luminance = 0;
  double mains_hz = 0;  ///< 0 if the light is steady.
  double flicker_depth = 0.5;
  std::optional<double> flicker_duty;  ///< Of square pulses. Without it the light follows a sine wave.
  double infrared = 0.3;
  double fill_light = 3;
  double subject = 0;
};

/// The procedural scene, with the vehicle standing still.
[[nodiscard]] SceneSettings default_scene_settings();
/// Reads `kelvin`, `lamp` and `tint_ev`. Returns whether any was given.
bool read_illuminant(Section& section, Illuminant& light);
void read_scene_settings(Section& section, SceneSettings& settings);

}  // namespace chorus
