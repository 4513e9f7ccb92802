#include "core/src/takeover/picture_meter.hpp"

#include <cmath>
#include <utility>

#include "core/internal/base/median.hpp"
#include "core/internal/colour/colour.hpp"

namespace chorus {
namespace {

/// Cameras crush their blacks and bend their highlights, so only the tones between answer a control truly.
bool is_well_exposed(const Zone& zone) {
  constexpr float least_level = 0.004F;
  constexpr float most_level = 0.7F;
  constexpr float most_clipped = 0.02F;
  return darkest(zone.mean) > least_level / 4 && luma(zone.mean) > least_level && brightest(zone.mean) < most_level &&
         zone.clipped < most_clipped;
}

double warmth_of(const Zone& zone) { return std::log2(zone.mean.r / zone.mean.b); }

/// No light makes grey green or magenta, so such zones, as of grass, count for little.
double likelihood_of_grey(const Zone& zone) {
  constexpr double usual_tint_ev = 0.25;
  const double tint = std::log2(zone.mean.g / std::sqrt(zone.mean.r * zone.mean.b)) / usual_tint_ev;
  return 1 / (1 + tint * tint);
}

}  // namespace

PictureReading PictureMeter::read(const Statistics& statistics,
                                  const std::shared_ptr<const ControlSettings>& settings) {
  constexpr Size grid{16, 16};
  constexpr double least_share = 0.1;
  CoarseZones zones = coarsen(statistics, grid);
  if (std::exchange(settings_, settings) != settings || zones.grid != last_.grid) {
    weights_ = settings->ae.weights.spread_over(zones.grid);
  }
  const double enough = least_share * static_cast<double>(zones.zones.size());

  PictureReading reading;
  double all_weights = 0;
  double warmth = 0;
  double grey_weights = 0;
  int well_exposed = 0;
  std::vector<double> level_changes;
  std::vector<double> warmth_changes;
  for (std::size_t index = 0; index < zones.zones.size(); ++index) {
    const Zone& zone = zones.zones[index];
    all_weights += weights_[index];
    reading.level += weights_[index] * luma(zone.mean);
    reading.clipped += weights_[index] * zone.clipped;
    if (!is_well_exposed(zone)) {
      continue;
    }
    ++well_exposed;
    const double grey_weight = weights_[index] * likelihood_of_grey(zone);
    warmth += grey_weight * warmth_of(zone);
    grey_weights += grey_weight;
    if (last_.grid == zones.grid && is_well_exposed(last_.zones[index])) {
      level_changes.push_back(std::log2(luma(zone.mean) / luma(last_.zones[index].mean)));
      warmth_changes.push_back(warmth_of(zone) - warmth_of(last_.zones[index]));
    }
  }
  reading.level /= all_weights;
  reading.clipped /= all_weights;
  if (well_exposed > enough && grey_weights > 0) {
    reading.warmth_ev = warmth / grey_weights;
  }
  if (static_cast<double>(level_changes.size()) > enough) {
    reading.level_change_ev = median(level_changes);
    reading.warmth_change_ev = median(warmth_changes);
  }
  last_ = std::move(zones);
  return reading;
}

}  // namespace chorus
