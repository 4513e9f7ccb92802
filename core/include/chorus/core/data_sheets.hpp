#pragma once

#include <optional>
#include <string>
#include <vector>

#include "chorus/core/curve.hpp"
#include "chorus/core/sensor.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// A sensor's data sheet. It holds typical values, from which each real unit differs a little.
struct SensorDescription {
  std::string name = "generic";    ///< That of a shipped description, such as "imx219", or the stem of its file.
  ControlDelays delays;            ///< In frames.
  std::vector<double> gain_table;  ///< The analogue gain, as a factor, of each code from `first_gain_code` on; rising.
  int first_gain_code = 0;         ///< The register value of `gain_table[0]`.
  double black_level = 0.0625;     ///< As a share of full scale.
  int margin_lines = 4;            ///< The fewest lines by which a frame is longer than its exposure.
  int bad_first_frames = 0;        ///< Frames to discard when a stream starts.
  int bits = 12;                   ///< Per pixel.
  Size size{1920, 1080};           ///< Of the whole pixel array. The camera's frames may be smaller.
  double line_time_us = 15;        ///< The time of one line, which is the step of the shutter, in microseconds.
  double sensitivity = 0.25;       ///< Green signal, as a share of full scale, per cd/m² and second at a gain of 1.
  Rgb daylight_white{0.5F, 1, 0.62F};  ///< The raw colour of a grey card at 6500 K, with green at 1.
  /// From white-balanced raw to linear sRGB at 6500 K. Each row sums to 1.
  Matrix3 colour_matrix{{{1.6, -0.45, -0.15}, {-0.3, 1.55, -0.25}, {0, -0.55, 1.55}}};
  double full_well = 10000;       ///< Electrons at full scale and a gain of 1.
  double read_noise = 3;          ///< In electrons, root mean square.
  double conversion_gain = 1;     ///< What its high conversion gain multiplies by; 1 if it has none.
  bool global_shutter = false;    ///< All rows are exposed at once.
  double exposure_offset_us = 0;  ///< What an exposure lasts beyond its lines, in microseconds.

  /// The mode whose frames last exactly `period`, as if the pixel clock had been chosen for it.
  [[nodiscard]] SensorMode mode(Seconds period) const;
  /// From a scene's linear sRGB to the sensor's channels, with green at 1 for white.
  [[nodiscard]] Matrix3 response() const;
};

/// The moving parts of a lens, as its data sheet gives them. Positions are in the motors' steps, as in `Actuators`.
struct Motors {
  struct Drive {
    double steps_per_frame = 0;  ///< How far the motor moves in one frame period.
    double backlash = 0;         ///< The steps that are lost when it turns round.
  };

  std::optional<Drive> focus;          ///< Absent without a focus motor.
  std::optional<Drive> zoom;           ///< Absent without a zoom motor. The three curves then have one point each.
  PointCurve magnification{{{0, 1}}};  ///< By zoom position: the factor by which the picture is enlarged.
  PointCurve infinity{{{0, 0}}};       ///< By zoom position: the focus position for far things.
  PointCurve macro{{{0, 1023}}};       ///< By zoom position: the focus position for the nearest things.
  std::vector<double> iris_steps{1};   ///< The share of light at each step of a P-iris, falling. Just {1} without one.
  bool dc_iris = false;                ///< It has an iris that is driven open or shut, and does not say where it is.

  /// The focus position for a nearness, which runs from 0 at infinity to 1 at macro.
  [[nodiscard]] double focus_position(double nearness, double zoom_position) const {
    return std::lerp(infinity.at(zoom_position), macro.at(zoom_position), nearness);
  }
  /// The inverse of `focus_position`.
  [[nodiscard]] double nearness(double position, double zoom_position) const {
    return (position - infinity.at(zoom_position)) / (macro.at(zoom_position) - infinity.at(zoom_position));
  }
  /// The positions at which the motors are taken to stand before they are first moved.
  [[nodiscard]] double parked_zoom() const { return magnification.points.front()[0]; }
  [[nodiscard]] double parked_focus() const { return infinity.points.front()[1]; }
};

}  // namespace chorus
#pragma GCC visibility pop
