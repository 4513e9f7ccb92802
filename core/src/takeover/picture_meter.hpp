#pragma once

#include <optional>

#include "core/internal/context/control_settings.hpp"
#include "core/src/base/zones.hpp"

namespace chorus {

/// What a processed camera's picture says of its exposure and white balance. All is in linear light.
struct PictureReading {
  double level = 0;    ///< The metered mean, where 1 is white.
  double clipped = 0;  ///< The metered share that is burnt out.
  /// The mean of red over blue, in EV. Nothing if too little is well exposed.
  std::optional<double> warmth_ev;
  /// How most zones have changed since the picture before, in EV. Nothing if too few can be compared.
  std::optional<double> level_change_ev;
  std::optional<double> warmth_change_ev;
};

/// Reads one camera's pictures in turn.
class PictureMeter {
 public:
  [[nodiscard]] PictureReading read(const Statistics& statistics,
                                    const std::shared_ptr<const ControlSettings>& settings);

 private:
  CoarseZones last_;
  std::shared_ptr<const ControlSettings> settings_;
  std::vector<float> weights_;  ///< Of those settings, on that grid.
};

}  // namespace chorus
