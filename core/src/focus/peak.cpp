#include "core/src/focus/peak.hpp"

#include <algorithm>
#include <cmath>

namespace chorus {
namespace {

constexpr std::size_t parabola_points = 3;

// The best sample, then the nearest on each side of it. At an end of the range both come from the same side.
// `samples` are ordered by their distance from the best.
std::vector<SharpnessSample> choose_parabola_points(const std::vector<SharpnessSample>& samples) {
  // Between samples that are closer than this, noise would decide the slope.
  constexpr double least_spacing = 0.04;
  constexpr double nearer = 1;
  constexpr double farther = -1;
  constexpr double either = 0;
  const SharpnessSample& best = samples.front();
  std::vector<SharpnessSample> chosen{best};
  const auto stands_apart = [&](const SharpnessSample& sample) {
    return std::ranges::all_of(chosen, [&](const SharpnessSample& other) {
      return std::abs(other.position - sample.position) >= least_spacing;
    });
  };
  for (const double side : {nearer, farther, either}) {
    const auto found = std::ranges::find_if(samples, [&](const SharpnessSample& sample) {
      return (sample.position - best.position) * side >= 0 && stands_apart(sample);
    });
    if (found != samples.end() && chosen.size() < parabola_points) {
      chosen.push_back(*found);
    }
  }
  return chosen;
}

// Near the peak, the reciprocal of sharpness is a parabola. Returns its vertex, or a's position if it opens downwards.
double parabola_vertex(const SharpnessSample& a, const SharpnessSample& b, const SharpnessSample& c) {
  const auto slope_to = [&](const SharpnessSample& other) {
    return (1 / other.sharpness - 1 / a.sharpness) / (other.position - a.position);
  };
  const double curvature = (slope_to(b) - slope_to(c)) / (b.position - c.position);
  return curvature > 0 ? (a.position + b.position - slope_to(b) / curvature) / 2 : a.position;
}

}  // namespace

double interpolate_peak(std::vector<SharpnessSample> samples) {
  // A vertex that is most of a coarse step away from the best sample comes from noise.
  constexpr double most_shift = 0.12;
  std::ranges::sort(samples, [](const SharpnessSample& a, const SharpnessSample& b) {
    return a.sharpness != b.sharpness ? a.sharpness > b.sharpness : a.position < b.position;
  });
  const double best = samples.front().position;
  std::ranges::stable_sort(samples, {},
                           [&](const SharpnessSample& sample) { return std::abs(sample.position - best); });
  const std::vector<SharpnessSample> points = choose_parabola_points(samples);
  if (points.size() < parabola_points) {
    return best;
  }
  return std::clamp(parabola_vertex(points[0], points[1], points[2]), std::max(0.0, best - most_shift),
                    std::min(1.0, best + most_shift));
}

}  // namespace chorus
