#include "core/internal/exposure/ae_settings.hpp"

#include <numeric>

#include "core/internal/base/grid.hpp"
#include "core/internal/base/region.hpp"
#include "core/src/context/timing_keys.hpp"

namespace chorus {
namespace {

constexpr Range microseconds_range{1, 1e7};
constexpr Range gain_limits{0.1, 1e5};
constexpr Range digital_gain_limits{1, 64};

// Fine enough that a spot spans several cells.
constexpr Size pattern_grid{32, 32};

// `weight` is called with the centre of each cell, in shares of the frame.
template <typename Weight>
ZoneWeights sample_pattern(Weight weight) {
  ZoneWeights pattern{pattern_grid};
  for (int y = 0; y < pattern_grid.height; ++y) {
    for (int x = 0; x < pattern_grid.width; ++x) {
      pattern.values.push_back(
          static_cast<float>(weight(cell_position(x, pattern_grid.width), cell_position(y, pattern_grid.height))));
    }
  }
  return pattern;
}

ZoneWeights centre_pattern() {
  // A bell that halves about a quarter of the frame from the centre. The floor keeps the corners from being ignored.
  constexpr double falloff = 12;
  constexpr double floor = 0.05;
  return sample_pattern(
      [](double u, double v) { return floor + std::exp(-falloff * ((u - 0.5) * (u - 0.5) + (v - 0.5) * (v - 0.5))); });
}

ZoneWeights region_pattern(const Region& region) {
  return sample_pattern([&](double u, double v) { return region.share_of(u, v, pattern_grid); });
}

ZoneWeights pattern_from_rows(const std::vector<std::vector<double>>& rows) {
  ZoneWeights pattern;
  for (const auto& row : rows) {
    pattern.grid = {static_cast<int>(row.size()), pattern.grid.height + 1};
    pattern.values.insert(pattern.values.end(), row.begin(), row.end());
  }
  return pattern;
}

// Returns no weights where all parts of the frame count alike.
ZoneWeights read_metering_pattern(Section& section) {
  enum class Pattern { average, centre, spot, region, grid };
  // About 1.5 % of the frame, like the spot meter of a still camera.
  constexpr Region spot{0.44, 0.44, 0.12, 0.12};
  // Smaller weights would vanish when multiplied by those of a mask.
  constexpr double least_weight_sum = 1e-3;

  Pattern pattern = section.has("region") ? Pattern::region : section.has("weights") ? Pattern::grid : Pattern::average;
  section.choice({"metering", "Which parts of the frame count. Giving `region` or `weights` chooses that."}, pattern,
                 {{"average", Pattern::average},
                  {"centre", Pattern::centre},
                  {"spot", Pattern::spot},
                  {"region", Pattern::region},
                  {"weights", Pattern::grid}});
  Region region;
  region.read(section, {"region", "[x, y, width, height] in shares of the frame."});
  std::vector<std::vector<double>> rows;
  section.rows({"weights", "A grid of any size over the frame."}, rows, {1, 64}, {1, 64}, {0, 1e4});

  switch (pattern) {
    case Pattern::average:
      return {};
    case Pattern::centre:
      return centre_pattern();
    case Pattern::spot:
      return region_pattern(spot);
    case Pattern::region:
      return region_pattern(region);
    case Pattern::grid:
      break;
  }
  ZoneWeights given = pattern_from_rows(rows);
  if (std::accumulate(given.values.begin(), given.values.end(), 0.0) < least_weight_sum) {
    section.refuse("weights", "must be given, with some above zero");
    return {};
  }
  return given;
}

void read_metering(Section& section, ZoneWeights& weights) {
  const ZoneWeights pattern = read_metering_pattern(section);
  std::ranges::transform(weights.values, pattern.spread_over(weights.grid), weights.values.begin(), std::multiplies{});
}

void read_target(Section& section, AeSettings& settings) {
  section.number({"target", "The linear level that the metered scene is rendered at."}, settings.target, {0.01, 0.9});
  settings.target_by_lux.read(section, {"target_by_lux", "Rows of lux and target, which overrule `target`."},
                              {1e-4, 1e7}, {0.01, 0.9});
  section.number({"bias_ev", "Brightens or darkens the target."}, settings.bias_ev, {-8, 8});
  section.number({"tolerance_ev", "Changes of the scene smaller than this move nothing."}, settings.tolerance_ev,
                 {0, 2});
}

void read_timing(Section& section, AeSettings& settings) {
  constexpr Range delay_range{0, 600};
  section.number({"time_constant_up_s",
                  "The time in which 63 % of a small error is corrected when exposure rises, at any frame rate. Large "
                  "errors go faster."},
                 settings.time_constant_up_s, time_constant_range);
  section.number({"time_constant_down_s", "The same when it falls."}, settings.time_constant_down_s,
                 time_constant_range);
  section.number({"delay_up_s", "The time to wait before exposure rises."}, settings.delay_up_s, delay_range);
  section.number({"delay_down_s", "The same before it falls."}, settings.delay_down_s, delay_range);

  section.number({"speed_up", "Instead of `time_constant_up_s`: the share of a small error corrected per frame."},
                 settings.speed_up, {0.001, 1});
  section.number({"speed_down", "The same instead of `time_constant_down_s`."}, settings.speed_down, {0.001, 1});
  section.integer({"delay_up", "Instead of `delay_up_s`: the frames to wait."}, settings.delay_up, {0, 1000});
  section.integer({"delay_down", "The same instead of `delay_down_s`."}, settings.delay_down, {0, 1000});

  refuse_both_timings(section, "speed_up", "time_constant_up_s");
  refuse_both_timings(section, "speed_down", "time_constant_down_s");
  refuse_both_timings(section, "delay_up", "delay_up_s");
  refuse_both_timings(section, "delay_down", "delay_down_s");
}

void read_contrast_handling(Section& section, AeSettings& settings) {
  section.number({"headroom_ev", "How far the sensor may be underexposed to save highlights."}, settings.headroom_ev,
                 {0, 3});
  section.number({"backlight", "Exposes for the dark half of the scene."}, settings.backlight, {0, 1});
  section.number({"highlight_suppression", "Darkens the picture, by up to 3 EV, so that highlights keep their detail."},
                 settings.highlight_suppression, {0, 1});
}

bool may_follow(const RouteNode& last, const RouteNode& node) {
  const bool falls = node.time < last.time || node.analog_gain < last.analog_gain ||
                     node.digital_gain < last.digital_gain || node.iris < last.iris;
  return !falls && node.iris <= 1 && node.digital_gain <= digital_gain_limits.high;
}

void read_route(Section& section, Route& route) {
  constexpr RouteNode least{.time = {}, .analog_gain = 0, .digital_gain = digital_gain_limits.low, .iris = 0};
  std::vector<std::vector<double>> rows;
  section.rows({"route",
                "Rows of µs and analogue gain, and if wanted digital gain and iris. From row to row, the iris opens "
                "first, then time, analogue and digital gain rise."},
               rows, {1, 32}, {2, 4}, {1e-4, 1e7});
  for (std::vector<double>& row : rows) {
    // A digital gain or an iris that is left out is 1.
    row.resize(4, 1);
    const RouteNode node{Seconds{row[0] * 1e-6}, row[1], row[2], row[3]};
    if (!may_follow(route.empty() ? least : route.back(), node)) {
      section.refuse(
          "route", "must not fall from row to row, and must have digital gains from 1 to 64 and an iris of at most 1");
      return;
    }
    route.push_back(node);
  }
}

void read_capture(Section& section, AeSettings& settings) {
  using AntiFlicker = AeSettings::AntiFlicker;
  using Conversion = AeSettings::Conversion;
  section.interval({"exposure_range_us", "Shutter times; the sensor and the frame period limit them too."},
                   settings.exposure_range_us, microseconds_range);
  section.interval({"analog_gain_range", "Gains in the sensor."}, settings.analog_gain_range, gain_limits);
  section.number({"max_digital_gain", "The highest gain in the ISP, once the sensor is at its limits."},
                 settings.max_digital_gain, digital_gain_limits);
  read_route(section, settings.route);
  section.number({"min_fps", "Lets the frame rate fall this far in the dark. By default it is fixed."},
                 settings.min_fps, {0.1, 1000});
  section.choice({"anti_flicker",
                  "Keeps the shutter on whole periods of the light: `auto` until it is too bright, `strict` always."},
                 settings.anti_flicker,
                 {{"off", AntiFlicker::off}, {"auto", AntiFlicker::automatic}, {"strict", AntiFlicker::strict}});
  if (section.integer({"mains_hz", "50 or 60. By default the light's frequency is measured, from 80 to 1000 Hz."},
                      settings.mains_hz, {50, 60}) &&
      settings.mains_hz != 50 && settings.mains_hz != 60) {
    section.refuse("mains_hz", "must be 50 or 60");
  }
  section.choice({"conversion_gain", "For sensors that have two. `auto` takes the high one wherever the gain allows."},
                 settings.conversion,
                 {{"auto", Conversion::automatic}, {"low", Conversion::low}, {"high", Conversion::high}});
  section.interval({"hdr_ratio", "From one exposure of an HDR frame to the next. Two equal numbers fix it."},
                   settings.hdr_ratio, {1, 256});
  section.number({"dc_iris_us", "A DC-iris closes rather than let the shutter fall below this."}, settings.dc_iris_us,
                 microseconds_range);
}

}  // namespace

void read_ae(Section& section, AeSettings& settings) {
  read_mode(section,
            "`manual` needs `exposure_us`, and takes gains that are not given as 1. `locked` holds what it has.",
            settings.mode);
  section.number({"exposure_us", "Fixes the shutter time, in `auto` mode too."}, settings.exposure_us,
                 microseconds_range);
  section.number({"analog_gain", "Fixes the gain in the sensor."}, settings.analog_gain, gain_limits);
  section.number({"digital_gain", "Fixes the gain in the ISP."}, settings.digital_gain, digital_gain_limits);
  section.number({"iris", "Fixes the share of light that a P-iris lets through."}, settings.iris, {1e-4, 1});
  if (settings.mode == ControlMode::manual) {
    if (!section.has("exposure_us")) {
      section.refuse("mode", "needs exposure_us");
    }
    for (auto* fixed : {&settings.analog_gain, &settings.digital_gain, &settings.iris}) {
      *fixed = fixed->value_or(1);
    }
  }
  read_target(section, settings);
  read_timing(section, settings);
  read_contrast_handling(section, settings);
  read_metering(section, settings.weights);
  read_capture(section, settings);
}

}  // namespace chorus
