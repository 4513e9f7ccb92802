#pragma once

#include <optional>
#include <string>
#include <vector>

#include "chorus/core/curve.hpp"
#include "chorus/core/sensor.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// A sensor's data sheet. Control code may read all of it; a real unit differs from it.
struct SensorDescription {
  std::string name = "generic";
  ControlDelays delays;
  std::vector<double> gain_table;
  int first_gain_code = 0;
  double black_level = 0.0625;
  int margin_lines = 4;
  int bad_first_frames = 0;
  int bits = 12;
  Size size{1920, 1080};
  double line_time_us = 15;
  double sensitivity = 0.25;
  Rgb daylight_white{0.5F, 1, 0.62F};
  Matrix3 colour_matrix{{{1.6, -0.45, -0.15}, {-0.3, 1.55, -0.25}, {0, -0.55, 1.55}}};
  double full_well = 10000;
  double read_noise = 3;
  double conversion_gain = 1;
  bool global_shutter = false;

  /// The mode whose frames last exactly `period`, as if the pixel clock had been chosen for it.
  [[nodiscard]] SensorMode mode(Seconds period) const;
  /// From a scene's linear sRGB to the sensor's channels, with green at 1 for white.
  [[nodiscard]] Matrix3 response() const;
};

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

}  // namespace chorus
#pragma GCC visibility pop
