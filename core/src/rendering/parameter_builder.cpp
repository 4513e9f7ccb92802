#include "core/src/rendering/parameter_builder.hpp"

#include <limits>

#include "core/internal/colour/colour.hpp"
#include "core/internal/geometry/vector.hpp"
#include "core/internal/rendering/tone.hpp"

namespace chorus {
namespace {

// Null stands for a mesh of ones.
std::shared_ptr<const GainMesh> product_of(const std::shared_ptr<const GainMesh>& a,
                                           const std::shared_ptr<const GainMesh>& b) {
  if (!a || !b) {
    return a ? a : b;
  }
  const Size nodes{std::max(a->nodes.width, b->nodes.width), std::max(a->nodes.height, b->nodes.height)};
  GainMesh product = a->resized(nodes);
  const GainMesh factor = b->resized(nodes);
  for (std::size_t i = 0; i < product.gains.size(); ++i) {
    product.gains[i] = product.gains[i] * factor.gains[i];
  }
  return std::make_shared<const GainMesh>(std::move(product));
}

Matrix3 saturated(const Matrix3& matrix, double saturation) {
  constexpr std::array<double, 3> grey{luma_weights.r, luma_weights.g, luma_weights.b};
  return multiply(blend({grey, grey, grey}, identity_matrix, saturation), matrix);
}

std::shared_ptr<const GainMesh> shading_mesh(const Tuning& tuning, Kelvin temperature, double vignetting,
                                             float strength) {
  std::shared_ptr<const GainMesh> full = strength > 0 ? tuning.shading_at(temperature, vignetting) : nullptr;
  if (!full || strength >= 1) {
    return full;
  }
  GainMesh weakened = *full;
  for (Rgb& gain : weakened.gains) {
    gain = mix(Rgb::all(1), gain, strength);
  }
  return std::make_shared<const GainMesh>(std::move(weakened));
}

Rgb least_gains_of(const GainMesh& mesh) {
  Rgb least = Rgb::all(std::numeric_limits<float>::max());
  for (const Rgb gain : mesh.gains) {
    least = {std::min(least.r, gain.r), std::min(least.g, gain.g), std::min(least.b, gain.b)};
  }
  return least;
}

// The colour of the group's plain gain, without its brightness.
Rgb correction_colour(const Decision& decision) {
  return {decision.gain.r / decision.gain.g, 1, decision.gain.b / decision.gain.g};
}

// The strength of a stage that only the full pipeline has.
float full_stage_strength(const Strength& strength, const Decision& decision) {
  return decision.settings->stages.full ? strength.at(decision.conditions.gain) : 0;
}

float black_level_for(const Decision& decision, const Exposure& exposure) {
  const Tuning& tuning = decision.settings->tuning;
  const double level =
      tuning.black_level_by_gain.empty() ? tuning.black_level : tuning.black_level_by_gain.at_log(exposure.analog_gain);
  return static_cast<float>(level) * decision.settings->stages.black_level.at(decision.conditions.gain);
}

Matrix3 colour_matrix_for(const Decision& decision) {
  const Tuning& tuning = decision.settings->tuning;
  const double gain = decision.conditions.gain;
  const Matrix3 matrix = saturated(tuning.colour.matrix(decision.white.temperature), tuning.saturation.at_log(gain));
  return blend(identity_matrix, matrix, decision.settings->stages.colour_matrix.at(gain));
}

ToneCurve tone_curve_for(const Decision& decision, double white, float clip) {
  // A veil near mid grey is more likely a scene without shadows than haze.
  constexpr double most_haze = 0.15;
  // Clipping this close to white looks white already.
  constexpr float nearly_white = 0.99F;
  const StageSettings& stages = decision.settings->stages;
  const double haze = std::min(most_haze, decision.conditions.haze * decision.exposure.brightness.count());
  return make_tone_curve(white, clip > nearly_white ? 1 : clip,
                         {.gamma = &decision.settings->tuning.gamma,
                          .encoding = stages.gamma.at(decision.conditions.gain),
                          .haze = haze * full_stage_strength(stages.dehaze, decision),
                          .lift = full_stage_strength(stages.global_tone, decision)});
}

// Bends a curve so that an input of `clip` comes out as one of `level` would have, as far as a gentle bend can.
void raise_clipped_tones(ToneCurve& curve, float clip, float level) {
  // The curve acts on each channel, so a steeper bend would saturate the colours at the edge of a clipped area.
  constexpr float steepest_slope = 3;
  // Tones below this share of `clip` have not suffered, and stay as they are.
  constexpr float untouched_share = 0.6F;
  if (level <= clip) {
    return;
  }
  const float wanted_start = std::max(untouched_share * clip, clip - (level - clip) / (steepest_slope - 1));
  int first = 0;
  while (ToneCurve::knot(first + 1) < clip && ToneCurve::knot(first) < wanted_start) {
    ++first;
  }
  const float start = ToneCurve::knot(first);
  const float top = curve(std::min(level, start + steepest_slope * (clip - start)));
  for (int knot = first + 1; knot <= ToneCurve::segments; ++knot) {
    const float progress = std::min(1.F, (ToneCurve::knot(knot) - start) / (clip - start));
    curve.output[knot] = std::max(curve.output[knot], std::lerp(curve.output[first], top, progress));
  }
}

// From each exposure of an HDR frame to the next. A sensor that merges them itself has one ratio: its whole range.
void set_hdr_ratios(const StageSettings& stages, const Exposure& exposure, int exposures, IspParameters& isp) {
  isp.hdr_ratios[0] = static_cast<float>(stages.companded_reach());
  Seconds longer = exposure.time;
  for (int i = 0; i + 1 < exposures; ++i) {
    isp.hdr_ratios[i] = static_cast<float>(longer / exposure.short_times[i]);
    longer = exposure.short_times[i];
  }
}

NoiseModel noise_at_gain(const NoiseModel& at_unity, double analog_gain, int bits) {
  // Rounding to whole steps adds the variance of a uniform distribution.
  const double step = std::exp2(-bits);
  const double quantisation = step * step / 12;
  return {at_unity.shot * analog_gain, at_unity.read * analog_gain * analog_gain + quantisation};
}

std::shared_ptr<const Stages> full_stages_for(const Decision& decision, const Exposure& exposure, int bits) {
  const ControlSettings& settings = *decision.settings;
  // The first two point into the settings, and keep them alive.
  return std::make_shared<const Stages>(Stages{{decision.settings, &settings.stages},
                                               {decision.settings, &settings.tuning.defects},
                                               decision.conditions.gain,
                                               noise_at_gain(settings.tuning.noise, exposure.analog_gain, bits),
                                               exposure.total().count()});
}

}  // namespace

FrameParameters ParameterBuilder::build(const Decision& decision, const Capture& capture,
                                        std::optional<double> clipped_luminance) {
  return format_.layout == PixelLayout::bayer ? build_raw(decision, capture, clipped_luminance)
                                              : build_processed(decision);
}

FrameParameters ParameterBuilder::build_processed(const Decision& decision) {
  FrameParameters frame{.digital_gain = decision.gain.g, .wb_gains = correction_colour(decision)};
  frame.parameters.gains = decision.gain;
  frame.parameters.mesh = combine(decision.mesh, shading(decision)).product;
  return frame;
}

FrameParameters ParameterBuilder::build_raw(const Decision& decision, const Capture& capture,
                                            std::optional<double> clipped_luminance) {
  const ControlSettings& settings = *decision.settings;
  const Tuning& tuning = settings.tuning;
  const Exposure& exposure = capture.exposure;
  const bool hdr = format_.exposures > 1 || settings.stages.companded_reach() > 1;
  const bool grey = capture.night || format_.bayer == BayerOrder::mono;
  // The merge of an HDR frame brings its highlights down to white by itself. Otherwise the tone curve does.
  const double tone_white = hdr ? 1 : std::min(decision.exposure.white, most_headroom);
  const CombinedMesh& mesh = combine(decision.mesh, own_mesh(decision));

  FrameParameters frame;
  frame.digital_gain = decision.gain.g * decision.exposure.brightness / (exposure.total() * tuning.sensitivity);
  if (!grey) {
    frame.wb_gains = correction_colour(decision) * balance_gains(settings.awb, tuning.colour, decision.white);
  }

  IspParameters& isp = frame.parameters;
  isp.black_level = black_level_for(decision, exposure);
  isp.white_level = static_cast<float>(tuning.white_level);
  isp.hdr_white = hdr ? static_cast<float>(decision.exposure.white) : 1;
  set_hdr_ratios(settings.stages, exposure, format_.exposures, isp);
  isp.gains = frame.wb_gains * static_cast<float>(frame.digital_gain / tone_white);
  isp.mesh = mesh.product;
  // All channels are cut where the one with the least gain saturates, so that clipped areas stay neutral.
  isp.clip = hdr ? 1 : std::min(1.F, darkest(isp.gains * mesh.least_gains));
  isp.colour_matrix = grey ? saturated(identity_matrix, 0) : colour_matrix_for(decision);
  isp.tone = tone_curve_for(decision, tone_white, clipped_luminance ? 1 : isp.clip);
  if (clipped_luminance) {
    const double level = *clipped_luminance * decision.exposure.brightness.count() * decision.gain.g / tone_white;
    raise_clipped_tones(isp.tone, isp.clip, static_cast<float>(std::min(level, 1.0)));
  }
  if (settings.stages.full) {
    isp.stages = full_stages_for(decision, exposure, format_.bits);
  }
  return frame;
}

void ParameterBuilder::observe(const Observation& observation, Seconds elapsed) {
  const StageSettings& stages = observation.settings->stages;
  if (stages.full && !stages.local_tone.by_gain.empty()) {
    local_tone_.observe(*observation.statistics, observation.luminance_per_signal, observation.shading.get(), elapsed);
  }
}

const std::shared_ptr<const GainMesh>& ParameterBuilder::shading(const Decision& decision) {
  // Steps too small to see. They keep the mesh from being rebuilt for every frame.
  constexpr double mired_step = 2;
  constexpr float strength_step = 1.F / 64;
  constexpr double vignetting_step = 0.01;
  const double mired = std::round(decision.white.temperature.mired() / mired_step) * mired_step;
  const float strength =
      std::round(decision.settings->stages.shading.at(decision.conditions.gain) / strength_step) * strength_step;
  const Tuning& tuning = decision.settings->tuning;
  const double vignetting =
      tuning.vignetting_by_gain.empty()
          ? 1
          : std::round(tuning.vignetting_by_gain.at(decision.conditions.gain) / vignetting_step) * vignetting_step;
  Shading& cached = shadings_[decision.mesh ? 1 : 0];
  if (cached.settings != decision.settings || cached.mired != mired || cached.vignetting != vignetting ||
      cached.strength != strength) {
    cached = {decision.settings, mired, vignetting, strength,
              shading_mesh(tuning, Kelvin::from_mired(mired), vignetting, strength)};
  }
  return cached.mesh;
}

std::shared_ptr<const GainMesh> ParameterBuilder::own_mesh(const Decision& decision) {
  const ControlSettings& settings = *decision.settings;
  const float strength = full_stage_strength(settings.stages.local_tone, decision);
  return product_of(
      shading(decision),
      strength > 0 ? local_tone_.mesh(decision.exposure.brightness, strength, settings.local_tone_weights) : nullptr);
}

const ParameterBuilder::CombinedMesh& ParameterBuilder::combine(const std::shared_ptr<const GainMesh>& group,
                                                                const std::shared_ptr<const GainMesh>& own) {
  CombinedMesh& cached = meshes_[group ? 1 : 0];
  if (cached.group != group || cached.own != own) {
    cached = {group, own, product_of(group, own)};
    if (cached.product) {
      cached.least_gains = least_gains_of(*cached.product);
    }
  }
  return cached;
}

}  // namespace chorus
