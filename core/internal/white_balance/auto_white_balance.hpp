#pragma once

#include <span>

#include "chorus/core/isp.hpp"
#include "chorus/core/settings.hpp"
#include "core/internal/base/deadband_filter.hpp"
#include "core/internal/base/zones.hpp"
#include "core/internal/exposure/ae_settings.hpp"
#include "core/internal/white_balance/colour_model.hpp"

#pragma GCC visibility push(default)
namespace chorus {

struct AwbSettings {
  ControlMode mode = ControlMode::automatic;
  std::optional<Kelvin> temperature;
  std::optional<Chroma> grey;  ///< What the manual gains turn grey.
  Range kelvin_range{1000, 40000};
  Chroma offset;
  double warmth = 0;
  double speed = 0.2;
  AlgorithmChoice algorithm;
};

void read_awb(Section& section, AwbSettings& settings);

/// The light that manual settings name.
[[nodiscard]] WhitePoint manual_white(const AwbSettings& settings, const ColourModel& model);

/// The gains for a light, with the user's offset and warmth.
[[nodiscard]] Rgb balance_gains(const AwbSettings& settings, const ColourModel& model, const WhitePoint& light);

/// The colours of the zones that are neither clipped nor lost in noise, after `shading`, which may be null.
[[nodiscard]] std::vector<Chroma> usable_colours(const CoarseZones& zones, const GainMesh* shading);

/// The light that best explains the colours, of which there must be some. `level` is the scene's, in cd/m².
[[nodiscard]] WhitePoint estimate_white(std::span<const Chroma> colours, const ColourModel& model, double level);

class AutoWhiteBalance {
 public:
  /// `elapsed` is the time since the last update. Keeps the last answer if there are too few colours to go by.
  WhitePoint update(const AwbSettings& settings, std::span<const Chroma> colours, const ColourModel& model,
                    double level, Seconds elapsed);
  [[nodiscard]] const WhitePoint& white() const { return white_; }
  [[nodiscard]] bool converged() const { return converged_; }

 private:
  DeadbandFilter mired_;
  DeadbandFilter red_;
  DeadbandFilter blue_;
  WhitePoint white_;
  bool converged_ = false;
};

}  // namespace chorus
#pragma GCC visibility pop
