#include "group/src/policy/patch_views.hpp"

#include <algorithm>
#include <cmath>

#include "core/internal/geometry/vector.hpp"

namespace chorus {
namespace {

// Gains act before each camera's own colour matrix. So cameras of different kinds are compared behind their matrices,
// in the colours of the mean raw sensor. In sRGB, a raw camera's gain would act about twice as strongly as the solver
// expects, and oscillate.
void relate_colours(Observations cameras, Kelvin temperature, std::span<View> views) {
  std::vector<Matrix3> matrices(cameras.size(), identity_matrix);
  Matrix3 mean = identity_matrix;
  double raw_cameras = 0;
  for (std::size_t camera = 0; camera < cameras.size(); ++camera) {
    if (is_present(cameras[camera]) && cameras[camera]->raw && !views[camera].monochrome) {
      matrices[camera] = cameras[camera]->settings->tuning.colour.matrix(temperature);
      mean = ++raw_cameras > 1 ? blend(mean, matrices[camera], 1 / raw_cameras) : matrices[camera];
    }
  }
  for (std::size_t camera = 0; camera < cameras.size(); ++camera) {
    if (!views[camera].monochrome && matrices[camera] != mean) {
      views[camera].to_common = multiply(inverted(mean), matrices[camera]);
    }
  }
}

double scene_level(const Observation& observation) {
  double green = 0;
  for (const Zone& zone : observation.statistics->zones) {
    green += zone.mean.g;
  }
  return green * observation.luminance_per_signal;
}

}  // namespace

// A change of light between a held frame and a fresh one would look like a mismatch of their cameras.
bool PatchViews::light_is_steady(const SetObservations& set) {
  constexpr double largest_change_ev = 0.03;
  any_held_so_far_ = any_held_so_far_ || std::ranges::count(set.held, true) > 0;
  bool steady = true;
  for (std::size_t camera = 0; camera < levels_.size() && any_held_so_far_; ++camera) {
    if (is_present(set.latest[camera]) && !set.held[camera]) {
      const double level = scene_level(*set.latest[camera]);
      const double before = std::exchange(levels_[camera], level);
      steady = steady && std::abs(std::log2(level / before)) < largest_change_ev;
    }
  }
  return steady;
}

std::vector<View> PatchViews::update(const SetObservations& set, std::span<const ZoneLayout> layouts,
                                     const Decision& rendering) {
  const View::Age held = light_is_steady(set) ? View::Age::held : View::Age::outdated;
  std::vector<View> views(set.latest.size());
  for (std::size_t camera = 0; camera < views.size(); ++camera) {
    if (const Observation* observation = set.latest[camera]) {
      const bool monochrome = observation->status.night || layouts[camera].frame.bayer == BayerOrder::mono;
      const Rgb balance = monochrome ? Rgb::all(1) : observation->settings->tuning.colour.grey(rendering.white).gains();
      const double brightness = observation->luminance_per_signal * rendering.exposure.brightness.count();
      views[camera] = {
          .statistics = observation->statistics.get(),
          .age = set.held[camera] ? held : View::Age::fresh,
          .infrared = observation->status.night,
          .monochrome = monochrome,
          .scale = observation->raw ? balance * static_cast<float>(brightness) : observation->takeover_gain,
          .shading = observation->shading};
    }
  }
  relate_colours(set.latest, rendering.white.temperature, views);
  return views;
}

}  // namespace chorus
