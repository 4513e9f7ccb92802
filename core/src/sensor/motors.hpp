#pragma once

#include <optional>
#include <vector>

#include "core/src/values/curve.hpp"

namespace chorus {

/// The moving parts of a lens, as its data sheet gives them.
struct Motors {
  struct Drive {
    double steps_per_frame = 0;
    double backlash = 0;
  };

  std::optional<Drive> focus;
  std::optional<Drive> zoom;
  /// By zoom position: the magnification, and the focus positions of infinity and macro.
  PointCurve magnification{{{0, 1}}};
  PointCurve infinity{{{0, 0}}};
  PointCurve macro{{{0, 1023}}};
  std::vector<double> iris_steps{1};
  bool dc_iris = false;

  /// The focus position for a nearness, which runs from 0 at infinity to 1 at macro.
  [[nodiscard]] double focus_position(double nearness, double zoom_position) const {
    return std::lerp(infinity.at(zoom_position), macro.at(zoom_position), nearness);
  }
  [[nodiscard]] double nearness(double position, double zoom_position) const {
    return (position - infinity.at(zoom_position)) / (macro.at(zoom_position) - infinity.at(zoom_position));
  }
  /// Where both motors stand at first.
  [[nodiscard]] double parked_zoom() const { return magnification.points.front()[0]; }
  [[nodiscard]] double parked_focus() const { return infinity.points.front()[1]; }
};

void read_motors(Section& section, Motors& motors);

}  // namespace chorus
