#include "group/src/stitch/local_exposure.hpp"

#include <numeric>
#include <utility>

namespace chorus {
namespace {

// A view this far from its camera's own exposure still looks well exposed. It is spoiled from about 1 EV.
constexpr float widest_tolerance_ev = 0.5F;

// The change that brings a view within `tolerance_ev`, if the group were brighter by `shift_ev`.
float wanted_ev(const ExposureFit& fit, float tolerance_ev, float shift_ev) {
  const float kept_ev = std::clamp(fit.excess_ev + shift_ev, -tolerance_ev, tolerance_ev);
  return std::clamp(kept_ev - fit.excess_ev, -fit.most_darkening_ev, fit.most_brightening_ev);
}

SumOfSquares field_cost(const Overlaps& overlaps, Size nodes, std::size_t cameras) {
  // The field turns within about a seventh of a frame: the fourth root of this.
  constexpr double stiffness = 5e-4;
  // Against a whole frame's pull to its target, which is 1.
  constexpr double agreement_of_a_patch = 2;
  SumOfSquares cost;
  std::vector<int> unknowns(cameras * nodes.area());
  std::iota(unknowns.begin(), unknowns.end(), 0);
  for (const int unknown : unknowns) {
    cost.add(std::array{Term{unknown, 1}}, cell_area(nodes));
  }
  for (std::size_t camera = 0; camera < cameras; ++camera) {
    add_bending_energy(cost, nodes, std::span(unknowns).subspan(camera * nodes.area(), nodes.area()), stiffness);
  }
  for (const Overlap& overlap : overlaps) {
    for (const Patch& patch : overlap.patches) {
      std::vector<Term> difference;
      for (std::size_t side = 0; side < 2; ++side) {
        for (const Tap& tap : footprint_taps(nodes, patch[side])) {
          difference.push_back(
              {unknowns[overlap.cameras[side] * nodes.area() + tap.index], side == 0 ? tap.weight : -tap.weight});
        }
      }
      cost.add(difference, agreement_of_a_patch);
    }
  }
  return cost;
}

}  // namespace

LocalExposure::LocalExposure(const Overlaps& overlaps, Size nodes, std::size_t cameras, double strength)
    : nodes_(nodes),
      strength_(static_cast<float>(strength)),
      pieces_(joined_cameras(links_of(overlaps), cameras)),
      solver_(field_cost(overlaps, nodes, cameras), cameras * nodes.area()),
      field_(cameras * nodes.area()) {
  // As quick as the eye adapts, when the vehicle drives into a shadow.
  constexpr Seconds time_constant{0.5};
  for (const float patches : patches_per_camera(links_of(overlaps), cameras)) {
    cameras_.push_back({.patches = patches, .follower = SlowFollower(time_constant)});
  }
}

// Evenly lit scenes are left alone. Where cameras are far apart, the gains that close their seams already take up most
// of what a view can bear, and little else is tolerated.
float LocalExposure::tolerance_of(std::span<const std::size_t> piece) const {
  constexpr float narrowest_tolerance_ev = 0.1F;
  float largest_ev = 0;
  for (const std::size_t camera : piece) {
    largest_ev = std::max(largest_ev, std::abs(cameras_[camera].fit.value_or(ExposureFit{}).excess_ev));
  }
  return std::clamp(widest_tolerance_ev - (largest_ev - widest_tolerance_ev) / 2, narrowest_tolerance_ev,
                    widest_tolerance_ev);
}

// The shift at which the cameras' changes cancel over the overlaps, so that the field does not move the group's level.
float LocalExposure::balancing_shift(std::span<const std::size_t> piece, float tolerance_ev) const {
  const auto mean_change = [&](float shift_ev) {
    float sum = 0;
    for (const std::size_t index : piece) {
      const Camera& camera = cameras_[index];
      sum += camera.fit ? camera.patches * wanted_ev(*camera.fit, tolerance_ev, shift_ev) : 0;
    }
    return sum;
  };
  // The mean rises with the shift, so bisection finds it, here to a thousandth of an EV.
  constexpr int halvings = 10;
  float shift_ev = 0;
  float step_ev = widest_tolerance_ev;
  for (int i = 0; i < halvings; ++i, step_ev /= 2) {
    const float mean = mean_change(shift_ev);
    shift_ev += mean < 0 ? step_ev : mean > 0 ? -step_ev : 0;
  }
  return shift_ev;
}

bool LocalExposure::update(std::span<const std::optional<ExposureFit>> cameras, Seconds elapsed, bool at_once) {
  // A smaller change cannot be seen, and is not worth new meshes.
  constexpr float least_change_ev = 0.003F;
  for (std::size_t index = 0; index < cameras.size(); ++index) {
    cameras_[index].fit = cameras[index] ? cameras[index] : cameras_[index].fit;
  }
  const bool slowly = std::exchange(started_, true) && !at_once;
  bool changed = false;
  for (const std::vector<std::size_t>& piece : pieces_) {
    const float tolerance_ev = tolerance_of(piece);
    const float shift_ev = balancing_shift(piece, tolerance_ev);
    for (const std::size_t index : piece) {
      Camera& camera = cameras_[index];
      const float distance_ev =
          camera.fit ? strength_ * wanted_ev(*camera.fit, tolerance_ev, shift_ev) - camera.target_ev : 0;
      const float step_ev = camera.follower.step(brightness_component * (slowly ? distance_ev : 0), elapsed)[0];
      camera.target_ev += slowly ? step_ev : distance_ev;
      changed = changed || std::abs(camera.target_ev - camera.solved_ev) > least_change_ev;
    }
  }
  if (changed) {
    solve();
  }
  return changed;
}

void LocalExposure::solve() {
  auto node = field_.begin();
  for (Camera& camera : cameras_) {
    camera.solved_ev = camera.target_ev;
    const LogGain pull = brightness_component * (camera.target_ev * static_cast<float>(cell_area(nodes_)));
    node = std::fill_n(node, nodes_.area(), pull);
  }
  solver_.solve(field_);
}

void LocalExposure::add_to(std::size_t camera, std::span<LogGain> mesh) const {
  for (std::size_t node = 0; node < mesh.size(); ++node) {
    mesh[node] += field_[camera * nodes_.area() + node] - offset(camera);
  }
}

}  // namespace chorus
