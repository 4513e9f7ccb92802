#include "core/src/white_balance/colour_sampler.hpp"

#include <limits>

#include "core/internal/base/fast_math.hpp"
#include "core/internal/base/grid.hpp"
#include "core/internal/colour/colour.hpp"

namespace chorus {
namespace {

bool shows_its_colour(const Zone& zone, float full_scale) {
  // Below one step of a 10-bit sensor, an error in the black level decides a zone's colour.
  constexpr float noise_floor = 0.001F;
  // Green clips first, which turns a zone magenta. Not every ISP counts clipped pixels, so the mean is checked too.
  constexpr float most_clipped = 0.02F;
  constexpr float highest_mean = 0.96F;
  const Rgb mean = zone.mean;
  const float ceiling = highest_mean * full_scale;
  // Written so that a NaN fails.
  return zone.clipped <= most_clipped && darkest(mean) > noise_floor && mean.r < ceiling && mean.g < ceiling &&
         mean.b < ceiling;
}

// For each zone, the EV by which it counts as darker than it is. Bright zones say most about the light, and what
// matters is the light on what the view shows, not that of the sky or of a far doorway.
std::vector<float> demotions_ev(const ZoneWeights* weights, Size grid) {
  // In full, a view of nothing but grass would lose the white walls around it.
  constexpr float strength = 0.5F;
  std::vector<float> demotions(grid.area());
  if (weights == nullptr || weights->values.empty()) {
    return demotions;
  }
  const float heaviest = std::ranges::max(weights->values);
  const Size cells = weights->grid;
  for (int y = 0; y < grid.height; ++y) {
    for (int x = 0; x < grid.width; ++x) {
      const float weight = weights->values[cells.index((2 * x + 1) * cells.width / (2 * grid.width),
                                                       (2 * y + 1) * cells.height / (2 * grid.height))];
      demotions[grid.index(x, y)] = weight < heaviest ? fast_log2(Quad{} + heaviest / weight)[0] * strength : 0;
    }
  }
  return demotions;
}

void compare_neighbours(ZoneColour& a, ZoneColour& b) {
  constexpr float neighbours = 4;
  const float step = (a.luminance - b.luminance) / neighbours;
  const Chroma shift = a.chroma - b.chroma;
  const float colour_step = std::max(std::abs(shift.red), std::abs(shift.blue)) / neighbours;
  a.prominence += step;
  b.prominence -= step;
  for (ZoneColour* zone : {&a, &b}) {
    zone->texture += std::abs(step);
    zone->colour_texture += colour_step;
  }
}

// Takes the demotions off, and makes luminances relative to the brightest.
void rank_by_luminance(SceneColours& colours, std::span<const float> demotions) {
  float top = std::numeric_limits<float>::lowest();
  for (std::size_t i = 0; i < colours.size(); ++i) {
    top = std::max(top, colours[i].luminance -= demotions[i]);
  }
  for (ZoneColour& colour : colours) {
    colour.luminance -= top;
  }
}

/// How a view differs from an earlier one.
struct ViewChange {
  bool whole = true;  ///< It is in another light, or has another exposure, which changes the zones that can be used.
  bool any = true;
};

ViewChange view_change(const CoarseZones& before, const CoarseZones& now) {
  constexpr float colour_ev = 0.08F;
  constexpr float level_ev = 0.7F;
  // As a share of the signal. Noise stays below it.
  constexpr float least_movement = 0.02F;
  if (before.grid != now.grid) {
    return {};
  }
  // Keeps the ratios of a black frame finite.
  constexpr Quad black{1e-3F, 1e-3F, 1e-3F, 1e-3F};
  Quad from = black;
  Quad to = black;
  Quad moved{};
  for (std::size_t i = 0; i < now.zones.size(); ++i) {
    const auto first = std::bit_cast<Quad>(before.zones[i]);
    const auto second = std::bit_cast<Quad>(now.zones[i]);
    from += first;
    to += second;
    moved += second > first ? second - first : first - second;
  }
  const Quad ratio = to / from;
  const Chroma shift = Chroma::of({ratio[0], ratio[1], ratio[2]});
  // Written so that a NaN is a change.
  return {!(dot(shift, shift) < colour_ev * colour_ev && std::abs(std::log2(ratio[1])) < level_ev),
          !(moved[0] + moved[1] + moved[2] < least_movement * (to[0] + to[1] + to[2]))};
}

}  // namespace

SceneColours usable_colours(const Statistics& statistics, const ZoneScale& scale) {
  constexpr Size finest_grid{32, 32};
  constexpr int unusable = -1;
  const auto [grid, zones] = coarsen(statistics, finest_grid);
  // Only what is masked is demoted further.
  constexpr float most_demotion_ev = 7;
  const std::vector<float> demotions = demotions_ev(scale.weights, grid);
  std::vector<float> kept_demotions;
  SceneColours colours;
  colours.reserve(zones.size());
  // For each column, the place in `colours` of the zone that was visited last.
  std::vector<int> latest(grid.width, unusable);
  for (int y = 0; y < grid.height; ++y) {
    for (int x = 0; x < grid.width; ++x) {
      const Zone& zone = zones[grid.index(x, y)];
      if (demotions[grid.index(x, y)] > most_demotion_ev ||
          !shows_its_colour(zone, static_cast<float>(scale.hdr_range))) {
        latest[x] = unusable;
        continue;
      }
      Rgb mean = zone.mean;
      if (scale.shading != nullptr) {
        mean = mean * scale.shading->at(cell_position(x, grid.width), cell_position(y, grid.height));
      }
      const Quad logs = fast_log2(Quad{mean.r, mean.g, mean.b, 1});
      colours.push_back({{logs[0] - logs[1], logs[2] - logs[1]}, (logs[0] + logs[1] + logs[2]) / 3});
      for (const int neighbour : {latest[x], x > 0 ? latest[x - 1] : unusable}) {
        if (neighbour != unusable) {
          compare_neighbours(colours.back(), colours[neighbour]);
        }
      }
      latest[x] = static_cast<int>(colours.size()) - 1;
      kept_demotions.push_back(demotions[grid.index(x, y)]);
    }
  }
  rank_by_luminance(colours, kept_demotions);
  return colours;
}

std::shared_ptr<const SceneColours> ColourSampler::sample(const Statistics& statistics, const CoarseZones& zones,
                                                          const ZoneScale& scale, Seconds elapsed) {
  // A little under a fifth of a second, so that rounding does not add a frame.
  constexpr Seconds interval{0.199};
  // The tuning and the light level count too, so even a still view is sampled now and then.
  constexpr int most_intervals = 5;
  phase_ += elapsed;
  const bool due = phase_ >= interval;
  phase_ = due ? Seconds{} : phase_;
  intervals_ = (intervals_ + (due ? 1 : 0)) % most_intervals;
  const ViewChange change = view_change(sampled_, zones);
  if (change.whole || (due && (change.any || intervals_ == 0))) {
    colours_ = std::make_shared<const SceneColours>(usable_colours(statistics, scale));
    sampled_ = zones;
  }
  return colours_;
}

}  // namespace chorus
