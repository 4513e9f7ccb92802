#include "core/src/rendering/dehaze.hpp"

#include "core/internal/base/median.hpp"
#include "core/internal/colour/colour.hpp"
#include "core/src/base/zones.hpp"

namespace chorus {
namespace {

// The darkest channel of the darkest hundredth of the zones, which is known as the dark channel.
double dark_channel(const Statistics& statistics, Rgb white_balance) {
  // Fine enough that some zones lie wholly in shadow, and coarse enough to average noise away.
  constexpr Size grid{64, 48};
  constexpr double darkest_share = 0.01;
  const CoarseZones coarse = coarsen(statistics, grid);
  std::vector<float> darks;
  darks.reserve(coarse.zones.size());
  for (const Zone& zone : coarse.zones) {
    darks.push_back(darkest(zone.mean * white_balance));
  }
  return quantile(darks, darkest_share);
}

}  // namespace

double HazeEstimator::update(const Statistics& statistics, Rgb white_balance, double luminance_per_signal,
                             Seconds elapsed) {
  // Even the darkest surfaces reflect some light, so this share of the dark channel is left in the picture.
  constexpr double reflected_share = 0.15;
  // The filter works on logs, so the veil must stay above zero.
  constexpr double least_veil = 1e-6;
  // The veil sets the black of the whole picture, which must not flutter.
  constexpr Seconds time_constant{0.09346};
  constexpr double tolerance_ev = 0.05;
  const double veil = std::max(least_veil, dark_channel(statistics, white_balance) * (1 - reflected_share));
  return std::exp2(
      veil_ev_.step(std::log2(veil * luminance_per_signal), smoothing_share(elapsed, time_constant), tolerance_ev));
}

}  // namespace chorus
