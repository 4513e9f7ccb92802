#pragma once

#include <span>
#include <string>

#include "core/internal/base/deadband_filter.hpp"
#include "core/internal/white_balance/awb_settings.hpp"
#include "core/internal/white_balance/scene_colours.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Estimates the light from a scene's colours, and follows it smoothly. It serves one camera, or a group's pool.
class AutoWhiteBalance {
 public:
  /// `lux` is absent where the light level is unknown, and `elapsed` is the time since the last update.
  /// Keeps the last answer if there are too few colours to go by.
  WhitePoint update(const AwbSettings& settings, std::span<const ZoneColour> colours, const ColourModel& model,
                    std::optional<double> lux, Seconds elapsed);
  /// Call when the colours or the model have changed. Until then, `update` keeps to its last estimate.
  void renew_estimate() { outdated_ = true; }
  [[nodiscard]] const WhitePoint& white() const { return white_; }
  [[nodiscard]] bool converged() const { return converged_; }
  /// The last update's numbers and reason, in one line for the log. Text is formatted only here.
  [[nodiscard]] std::string explain() const;

 private:
  enum class Basis { manual, locked, too_few_colours, estimate };

  void rest_at(const WhitePoint& white);
  void follow(const WhitePoint& target, double share);

  DeadbandFilter mired_;
  DeadbandFilter red_;
  DeadbandFilter blue_;
  WhitePoint white_;
  bool converged_ = false;
  bool outdated_ = true;

  // What the last update went by.
  Basis basis_ = Basis::too_few_colours;
  std::size_t colour_count_ = 0;
  WhitePoint estimate_;
  Kelvin allowed_;  ///< The estimate's temperature, held within `kelvin_range`.
};

}  // namespace chorus
#pragma GCC visibility pop
