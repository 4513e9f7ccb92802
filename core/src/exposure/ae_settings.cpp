#include "core/internal/exposure/ae_settings.hpp"

#include <numeric>

#include "core/internal/base/grid.hpp"
#include "core/internal/base/region.hpp"

namespace chorus {
namespace {

constexpr Range microseconds_range{1, 1e7};
constexpr Range gain_limits{0.1, 1e5};

template <typename Weight>
ZoneWeights pattern_of(Weight weight) {
  ZoneWeights pattern{{32, 32}};
  for (int i = 0; i < 32 * 32; ++i) {
    pattern.values.push_back(static_cast<float>(weight(cell_position(i % 32, 32), cell_position(i / 32, 32))));
  }
  return pattern;
}

void read_metering(Section& section, ZoneWeights& weights) {
  enum class Pattern { average, centre, spot, region, grid };
  Pattern pattern = section.has("region") ? Pattern::region : section.has("weights") ? Pattern::grid : Pattern::average;
  section.choice({"metering", "Which parts of the frame count. Giving `region` or `weights` chooses that."}, pattern,
                 {{"average", Pattern::average},
                  {"centre", Pattern::centre},
                  {"spot", Pattern::spot},
                  {"region", Pattern::region},
                  {"weights", Pattern::grid}});
  Region region = pattern == Pattern::spot ? Region{0.44, 0.44, 0.12, 0.12} : Region{};
  Region given;
  given.read(section, {"region", "[x, y, width, height] in shares of the frame."});
  region = pattern == Pattern::region ? given : region;
  std::vector<std::vector<double>> rows;
  section.rows({"weights", "A grid of any size over the frame."}, rows, {1, 64}, {1, 64}, {0, 1e4});

  ZoneWeights laid;
  if (pattern == Pattern::centre) {
    laid = pattern_of(
        [](double u, double v) { return 0.05 + std::exp(-12 * ((u - 0.5) * (u - 0.5) + (v - 0.5) * (v - 0.5))); });
  } else if (pattern == Pattern::spot || pattern == Pattern::region) {
    laid = pattern_of([&](double u, double v) { return region.share_of(u, v, {32, 32}); });
  } else if (pattern == Pattern::grid) {
    for (const auto& row : rows) {
      laid.grid = {static_cast<int>(row.size()), laid.grid.height + 1};
      laid.values.insert(laid.values.end(), row.begin(), row.end());
    }
    if (std::accumulate(laid.values.begin(), laid.values.end(), 0.0) < 1e-3) {
      section.refuse("weights", "must be given, with some above zero");
      return;
    }
  } else {
    return;
  }
  const std::vector<float> spread = laid.spread_over(weights.grid);
  std::ranges::transform(weights.values, spread, weights.values.begin(), std::multiplies{});
}

void read_response(Section& section, AeSettings& settings) {
  section.number({"target", "The linear level that the metered scene is rendered at."}, settings.target, {0.01, 0.9});
  settings.target_by_lux.read(section, {"target_by_lux", "Rows of lux and target, which overrule `target`."},
                              {1e-4, 1e7}, {0.01, 0.9});
  section.number({"bias_ev", "Brightens or darkens the target."}, settings.bias_ev, {-8, 8});
  section.number({"tolerance_ev", "Changes of the scene smaller than this move nothing."}, settings.tolerance_ev,
                 {0, 2});
  section.number(
      {"speed_up", "The share of a small error corrected per frame when exposure rises. Large errors go faster."},
      settings.speed_up, {0.001, 1});
  section.number({"speed_down", "The same when it falls."}, settings.speed_down, {0.001, 1});
  section.integer({"delay_up", "Frames to wait before exposure rises."}, settings.delay_up, {0, 1000});
  section.integer({"delay_down", "The same before it falls."}, settings.delay_down, {0, 1000});
  section.number({"headroom_ev", "How far the sensor may be underexposed to save highlights."}, settings.headroom_ev,
                 {0, 3});
  section.number({"backlight", "Exposes for the dark half of the scene."}, settings.backlight, {0, 1});
  section.number({"highlight_suppression", "Darkens the picture, by up to 3 EV, so that highlights keep their detail."},
                 settings.highlight_suppression, {0, 1});
}

void read_route(Section& section, Route& route) {
  std::vector<std::vector<double>> rows;
  section.rows({"route",
                "Rows of µs and analogue gain, and if wanted digital gain and iris. From row to row, the iris opens "
                "first, then time, analogue and digital gain rise."},
               rows, {1, 32}, {2, 4}, {1e-4, 1e7});
  for (std::vector<double>& row : rows) {
    row.resize(4, 1);
    const RouteNode node{Seconds{row[0] * 1e-6}, row[1], row[2], row[3]};
    const RouteNode last = route.empty() ? RouteNode{{}, 0, 1, 0} : route.back();
    if (node.time < last.time || node.analog_gain < last.analog_gain || node.digital_gain < last.digital_gain ||
        node.iris < last.iris || node.iris > 1 || node.digital_gain > 64) {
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
                 settings.max_digital_gain, {1, 64});
  read_route(section, settings.route);
  section.number({"min_fps", "Lets the frame rate fall this far in the dark. By default it is fixed."},
                 settings.min_fps, {0.1, 1000});
  section.choice({"anti_flicker",
                  "Keeps the shutter on whole periods of the light: `auto` until it is too bright, `strict` always."},
                 settings.anti_flicker,
                 {{"off", AntiFlicker::off}, {"auto", AntiFlicker::automatic}, {"strict", AntiFlicker::strict}});
  if (section.integer({"mains_hz", "50 or 60. By default it is detected."}, settings.mains_hz, {50, 60}) &&
      settings.mains_hz % 10 != 0) {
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
  section.number({"digital_gain", "Fixes the gain in the ISP."}, settings.digital_gain, {1, 64});
  section.number({"iris", "Fixes the share of light that a P-iris lets through."}, settings.iris, {1e-4, 1});
  if (settings.mode == ControlMode::manual) {
    if (!section.has("exposure_us")) {
      section.refuse("mode", "needs exposure_us");
    }
    for (auto* fixed : {&settings.analog_gain, &settings.digital_gain, &settings.iris}) {
      *fixed = fixed->value_or(1);
    }
  }
  read_response(section, settings);
  read_metering(section, settings.weights);
  read_capture(section, settings);
}

}  // namespace chorus
