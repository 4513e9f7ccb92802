#include "core/src/rendering/local_tone.hpp"

#include <cmath>

#include "core/internal/base/grid.hpp"
#include "core/internal/colour/colour.hpp"
#include "core/internal/rendering/local_tone_weights.hpp"
#include "core/src/base/zones.hpp"

namespace chorus {
namespace {

template <typename Combine>
std::vector<float> over_neighbours(const std::vector<float>& values, Combine combine) {
  constexpr Size grid = LocalTone::nodes;
  std::vector<float> across(values.size());
  std::vector<float> both(values.size());
  for (int i = 0; i < std::ssize(values); ++i) {
    const int x = i % grid.width;
    across[i] = combine(values[i - (x > 0 ? 1 : 0)], values[i], values[i + (x + 1 < grid.width ? 1 : 0)]);
  }
  for (int i = 0; i < std::ssize(values); ++i) {
    const int y = i / grid.width;
    both[i] =
        combine(across[i - (y > 0 ? grid.width : 0)], across[i], across[i + (y + 1 < grid.height ? grid.width : 0)]);
  }
  return both;
}

float highest(float a, float b, float c) { return std::max({a, b, c}); }
float blurred(float a, float b, float c) { return (a + b + c) / 3; }

}  // namespace

void LocalTone::observe(const Statistics& statistics, double luminance_per_signal, const GainMesh* shading) {
  constexpr float speed = 0.3F;
  const CoarseZones zones = coarsen(statistics, nodes);
  std::vector<float> levels;
  levels.reserve(nodes.area());
  for (int i = 0; i < nodes.width * nodes.height; ++i) {
    const float u = node_position(i % nodes.width, nodes.width);
    const float v = node_position(i / nodes.width, nodes.height);
    float green = 1e-5F;
    for (const Tap& tap : cell_taps(zones.grid, u, v)) {
      green += std::max(0.F, zones.zones[tap.index].mean.g) * tap.weight;
    }
    levels.push_back(
        std::log2(green * static_cast<float>(luminance_per_signal) * (shading != nullptr ? shading->at(u, v).g : 1)));
  }
  // Bright regions spread before the blur, so the gain has ended where they begin, and they get no halo.
  levels = over_neighbours(over_neighbours(levels, highest), blurred);
  level_ev_.resize(levels.size(), std::numeric_limits<float>::quiet_NaN());
  std::ranges::transform(level_ev_, levels, level_ev_.begin(), [](float last, float now) {
    return std::abs(now - last) < 1 ? std::lerp(last, now, speed) : now;
  });
}

std::shared_ptr<const GainMesh> LocalTone::mesh(TotalExposure brightness, float strength,
                                                std::span<const float> freedom) const {
  constexpr float most_ev = 2;
  if (level_ev_.empty()) {
    return nullptr;
  }
  const auto grey_ev = static_cast<float>(std::log2(mid_grey / brightness.count()));
  GainMesh made{nodes, {}};
  made.gains.reserve(level_ev_.size());
  for (std::size_t i = 0; i < level_ev_.size(); ++i) {
    const float below = std::max(0.F, grey_ev - level_ev_[i]);
    made.gains.push_back(
        Rgb::all(std::exp2(most_ev * below / (below + most_ev) * strength * (freedom.empty() ? 1 : freedom[i]))));
  }
  return std::make_shared<const GainMesh>(std::move(made));
}

std::vector<float> freedom_beside(std::span<const FramePoint> shared) {
  std::vector<float> held(LocalTone::nodes.area());
  for (const FramePoint point : shared) {
    for (const Tap& tap : node_taps(LocalTone::nodes, point.u, point.v)) {
      held[tap.index] = 1;
    }
  }
  held = over_neighbours(over_neighbours(over_neighbours(over_neighbours(held, highest), highest), blurred), blurred);
  std::ranges::transform(held, held.begin(), [](float share) { return 1 - share; });
  return held;
}

}  // namespace chorus
