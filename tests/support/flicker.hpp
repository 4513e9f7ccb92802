#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "chorus/core/frame_set.hpp"
#include "core/internal/geometry/overlaps.hpp"

namespace chorus::test {

/// How calm the pictures of processed cameras are, in EV, as root mean squares over all cells, cameras and sets.
///
/// The *gain* of a cell of the surface is its light in a picture over its light in the scene, so a scene that streams
/// by does not change it. Its *jitter* is how far it lies from the mean of the sets before and after. A steady
/// adaptation has none, and a gain that alternates between two values has their whole difference.
struct Flicker {
  double input = 0;         ///< The jitter of brightness in the cameras' own frames.
  double output = 0;        ///< The same in the pictures.
  double worst_output = 0;  ///< The same, in the worst set alone.
  double colour = 0;        ///< The jitter of red over green and blue over green in the pictures.
  double crawl = 0;         ///< The change of a cell's gain from set to set, less its camera's mean change.
};

class FlickerMeter {
 public:
  /// The mean light that a camera's lens gets from some points of the surface at a time, in any fixed unit.
  using SceneLight = std::function<Rgb(std::size_t camera, std::span<const ScenePoint> points, Seconds time)>;

  FlickerMeter(const RigDescription& rig, SceneLight scene_light);

  /// Takes consecutive sets, in which each camera has its input and its picture.
  void add(const FrameSet& set);
  [[nodiscard]] Flicker result() const;

 private:
  /// A cell's gains in one set, as base-2 logarithms.
  struct Gains {
    Rgb camera;      ///< From the scene to the input.
    Rgb correction;  ///< From the input to the picture.
  };
  struct Cell {
    std::vector<ScenePoint> points;
    Footprint footprint;
    std::vector<std::optional<Gains>> gains;  ///< By set. Nothing where the input is too dark or bright to tell.
  };
  /// By how much the gains of a camera's cells changed into one set, and out of it.
  struct Steps;

  [[nodiscard]] static Steps steps_around(const std::vector<Cell>& cells, std::size_t set);

  SceneLight scene_light_;
  std::vector<std::vector<Cell>> cells_;  ///< By camera.
  std::size_t sets_ = 0;
};

}  // namespace chorus::test
