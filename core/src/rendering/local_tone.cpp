#include "core/src/rendering/local_tone.hpp"

#include <algorithm>
#include <cmath>

#include "core/internal/base/grid.hpp"
#include "core/internal/base/smoothing.hpp"
#include "core/internal/colour/colour.hpp"
#include "core/internal/rendering/local_tone_weights.hpp"
#include "core/src/base/zones.hpp"

namespace chorus {
namespace {

// A separable 3×3 filter over the nodes, which repeats those at the edges.
template <typename Combine>
std::vector<float> filter_nodes(const std::vector<float>& values, Combine combine) {
  constexpr Size grid = LocalTone::nodes;
  std::vector<float> across(values.size());
  std::vector<float> both(values.size());
  for (int y = 0; y < grid.height; ++y) {
    for (int x = 0; x < grid.width; ++x) {
      across[grid.index(x, y)] = combine(values[grid.index(std::max(x - 1, 0), y)], values[grid.index(x, y)],
                                         values[grid.index(std::min(x + 1, grid.width - 1), y)]);
    }
  }
  for (int y = 0; y < grid.height; ++y) {
    for (int x = 0; x < grid.width; ++x) {
      both[grid.index(x, y)] = combine(across[grid.index(x, std::max(y - 1, 0))], across[grid.index(x, y)],
                                       across[grid.index(x, std::min(y + 1, grid.height - 1))]);
    }
  }
  return both;
}

std::vector<float> dilate_nodes(const std::vector<float>& values) {
  return filter_nodes(values, [](float a, float b, float c) { return std::max({a, b, c}); });
}

std::vector<float> blur_nodes(const std::vector<float>& values) {
  return filter_nodes(values, [](float a, float b, float c) { return (a + b + c) / 3; });
}

std::vector<float> node_levels_ev(const Statistics& statistics, double luminance_per_signal, const GainMesh* shading) {
  // Keeps the log of a black zone finite.
  constexpr float least_signal = 1e-5F;
  constexpr Size grid = LocalTone::nodes;
  const CoarseZones zones = coarsen(statistics, grid);
  std::vector<float> levels;
  levels.reserve(grid.area());
  for (int y = 0; y < grid.height; ++y) {
    for (int x = 0; x < grid.width; ++x) {
      const float u = node_position(x, grid.width);
      const float v = node_position(y, grid.height);
      float green = least_signal;
      for (const Tap& tap : cell_taps(zones.grid, u, v)) {
        green += std::max(0.F, zones.zones[tap.index].mean.g) * tap.weight;
      }
      const float shading_gain = shading != nullptr ? shading->at(u, v).g : 1;
      levels.push_back(std::log2(green * static_cast<float>(luminance_per_signal) * shading_gain));
    }
  }
  return levels;
}

}  // namespace

void LocalTone::observe(const Statistics& statistics, double luminance_per_signal, const GainMesh* shading,
                        Seconds elapsed) {
  // Small changes are smoothed, so that noise does not make regions pulse.
  constexpr Seconds time_constant{0.09346};
  // A larger change is an object that has moved. It is followed at once, or its old gain would trail behind it.
  constexpr float jump_ev = 1;
  // Bright regions grow before the blur. The gain has then ended where they begin, and they get no halo.
  std::vector<float> levels = blur_nodes(dilate_nodes(node_levels_ev(statistics, luminance_per_signal, shading)));
  if (!level_ev_.empty()) {
    const auto share = static_cast<float>(smoothing_share(elapsed, time_constant));
    std::ranges::transform(level_ev_, levels, levels.begin(), [&](float last, float now) {
      return std::abs(now - last) < jump_ev ? std::lerp(last, now, share) : now;
    });
  }
  level_ev_ = std::move(levels);
}

std::shared_ptr<const GainMesh> LocalTone::mesh(TotalExposure brightness, float strength,
                                                std::span<const float> weights) const {
  // The lift approaches this in the deepest shadows. More would show their noise.
  constexpr float most_lift_ev = 2;
  if (level_ev_.empty()) {
    return nullptr;
  }
  const auto grey_ev = static_cast<float>(std::log2(mid_grey / brightness.count()));
  GainMesh lift{nodes, {}};
  lift.gains.reserve(level_ev_.size());
  for (std::size_t i = 0; i < level_ev_.size(); ++i) {
    const float below_grey_ev = std::max(0.F, grey_ev - level_ev_[i]);
    const float lift_ev = most_lift_ev * below_grey_ev / (below_grey_ev + most_lift_ev);
    lift.gains.push_back(Rgb::all(std::exp2(lift_ev * strength * (weights.empty() ? 1 : weights[i]))));
  }
  return std::make_shared<const GainMesh>(std::move(lift));
}

std::vector<float> local_tone_weights_for(std::span<const FramePoint> shared) {
  std::vector<float> overlap(LocalTone::nodes.area());
  for (const FramePoint point : shared) {
    for (const Tap& tap : node_taps(LocalTone::nodes, point.u, point.v)) {
      overlap[tap.index] = 1;
    }
  }
  // The overlap grows by as much as the blur then takes away, so the ramp lies wholly outside it.
  std::vector<float> weights = blur_nodes(blur_nodes(dilate_nodes(dilate_nodes(overlap))));
  std::ranges::transform(weights, weights.begin(), [](float share) { return 1 - share; });
  return weights;
}

}  // namespace chorus
