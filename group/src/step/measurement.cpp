#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "chorus/group/stepper.hpp"
#include "core/internal/base/grid.hpp"
#include "core/internal/colour/colour.hpp"

namespace chorus {
namespace {

using Form = ZoneGrid::Form;

std::size_t figures_per_zone(const ZoneGrid& grid, std::string_view name) {
  const std::size_t zones = grid.size.area();
  const std::size_t figures = grid.values.size() / zones;
  const bool fits = grid.form == Form::ratios ? figures == 2
                    : grid.form == Form::bins ? figures > 0 && figures == grid.bin_levels.size()
                                              : figures == 1 || figures == 3 || figures == 4;
  const auto need = [&](bool holds, std::string_view rule) {
    if (!holds) {
      throw InputError(fmt::format("the {} grid {}", name, rule));
    }
  };
  need(fits && figures * zones == grid.values.size(),
       fmt::format("has {} values, which do not fit its form and its {} zones", grid.values.size(), zones));
  need(grid.counts.size() == zones || (grid.counts.empty() && grid.form != Form::sums), "needs a count for each zone");
  need(std::ranges::all_of(grid.values, [](double value) { return std::isfinite(value); }),
       "has a value that is not finite");
  need(!grid.srgb_encoded || grid.form != Form::ratios, "cannot have ratios of gamma-encoded pixels");
  need(darkest(grid.full_scale) > 0 && darkest(grid.gains) > 0 && grid.black_level < 1,
       "needs a full scale and gains above zero, and a black level below 1");
  return figures;
}

// Ratios come out with a green of 1. A zone without samples is black.
std::vector<Zone> zones_of(const ZoneGrid& grid, std::string_view name) {
  if (grid.size.width < 1 || grid.size.height < 1) {
    return {};
  }
  const std::size_t figures = figures_per_zone(grid, name);
  std::vector<Zone> zones(grid.size.area());
  for (int i = 0; i < std::ssize(zones); ++i) {
    if (!grid.counts.empty() && !(grid.counts[i] > 0)) {
      continue;
    }
    const std::span v(&grid.values[figures * i], figures);
    const Rgb applied = grid.gains * (grid.mesh ? grid.mesh->at(cell_position(i % grid.size.width, grid.size.width),
                                                                cell_position(i / grid.size.width, grid.size.height))
                                                : Rgb::all(1));
    if (grid.form == Form::ratios) {
      zones[i].mean = Rgb::of(v[0] / grid.full_scale.r, 1, v[1] / grid.full_scale.b) * applied.g / applied;
      continue;
    }
    const bool grey = figures == 1 || grid.form == Form::bins;
    Rgb level = grey ? Rgb::all(static_cast<float>(v[0])) : Rgb::of(v[0], (v[1] + v[figures - 2]) / 2, v[figures - 1]);
    if (grid.form == Form::bins) {
      level = Rgb::all(static_cast<float>(std::inner_product(v.begin(), v.end(), grid.bin_levels.begin(), 0.0) /
                                          std::max(1e-9, std::accumulate(v.begin(), v.end(), 0.0))));
    }
    const auto black = static_cast<float>(grid.black_level);
    level = level / (grey ? Rgb::all(grid.full_scale.g) : grid.full_scale) /
            static_cast<float>(grid.form == Form::sums ? grid.counts[i] : 1);
    level = (level - Rgb::all(black)) / (1 - black);
    if (grid.srgb_encoded) {
      level = {srgb_decode(level.r), srgb_decode(level.g), srgb_decode(level.b)};
    }
    const Rgb mean = level / (grey ? Rgb::all(applied.g) : applied);
    // These ISPs do not count what clips. The nearer a mean is to full scale, the more of it has.
    constexpr float clipping_begins = 0.8F;
    constexpr float all_clipped = 0.99F;
    const float peak = std::max(brightest(level), brightest(mean));
    zones[i] = {mean, std::clamp((peak - clipping_begins) / (all_clipped - clipping_begins), 0.F, 1.F)};
  }
  return zones;
}

}  // namespace

Statistics to_statistics(const IspMeasurement& measurement) {
  Statistics statistics{
      measurement.colour.size, zones_of(measurement.colour, "colour"), {}, measurement.focus_grid, measurement.focus};
  const std::vector<Zone> luma = zones_of(measurement.luma, "luma");
  const bool ratios = measurement.colour.form == Form::ratios;
  if (luma.empty() && (statistics.zones.empty() || ratios)) {
    throw InputError("a measurement needs a colour grid of means or sums, or a luma grid");
  }
  if (statistics.zones.empty()) {
    statistics.grid = measurement.luma.size;
    statistics.zones.resize(luma.size());
  }
  const Size grid = statistics.grid;
  for (int i = 0; i < std::ssize(statistics.zones) && !luma.empty(); ++i) {
    Zone& zone = statistics.zones[i];
    if (ratios || zone.mean == Rgb{}) {
      Zone level;
      for (const Tap& tap : cell_taps(measurement.luma.size, cell_position(i % grid.width, grid.width),
                                      cell_position(i / grid.width, grid.height))) {
        level = {level.mean + luma[tap.index].mean * tap.weight, level.clipped + luma[tap.index].clipped * tap.weight};
      }
      // Green alone serves exposure, and keeps a zone of unknown colour out of white balance and matching.
      zone = {(zone.mean == Rgb{} ? Rgb{0, 1, 0} : zone.mean) * level.mean.g, level.clipped};
    }
  }
  const auto& bins = measurement.histogram;
  for (std::size_t bin = 0; bin < bins.size(); ++bin) {
    // Samples in the last bin may have clipped, so they count as full scale.
    const double level = bin + 1 == bins.size() ? 1
                                                : (static_cast<double>(bin) + 0.5) / static_cast<double>(bins.size()) /
                                                      std::max(measurement.histogram_gain, 1e-3);
    statistics.histogram[std::min<std::size_t>(
        Statistics::histogram_bins - 1, static_cast<std::size_t>(level * Statistics::histogram_bins))] += bins[bin];
  }
  return statistics;
}

}  // namespace chorus
