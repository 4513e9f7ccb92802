#pragma once

#include <span>

#include "chorus/core/settings.hpp"
#include "core/src/control/colour_model.hpp"
#include "core/src/control/follower.hpp"
#include "core/src/control/zones.hpp"

namespace chorus {

struct AwbSettings {
  double speed = 0.2;
};

void read_awb(Section& section, AwbSettings& settings);

/// The colours of the zones that are neither clipped nor lost in noise.
[[nodiscard]] std::vector<Chroma> usable_colours(const CoarseZones& zones);

/// The light that best explains the colours, of which there must be some. `level` is the scene's, in cd/m².
[[nodiscard]] WhitePoint estimate_white(std::span<const Chroma> colours, const ColourModel& model, double level);

class AutoWhite {
 public:
  /// Keeps the last answer if there are too few colours to go by.
  WhitePoint update(const AwbSettings& settings, std::span<const Chroma> colours, const ColourModel& model,
                    double level);
  [[nodiscard]] const WhitePoint& white() const { return white_; }

 private:
  Follower mired_;
  Follower red_;
  Follower blue_;
  WhitePoint white_;
};

}  // namespace chorus
