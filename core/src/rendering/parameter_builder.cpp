#include "core/src/rendering/parameter_builder.hpp"

#include <limits>

#include "core/internal/colour/colour.hpp"
#include "core/internal/geometry/vector.hpp"
#include "core/internal/rendering/tone.hpp"

namespace chorus {
namespace {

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

}  // namespace

const std::shared_ptr<const GainMesh>& ParameterBuilder::shading(const Decision& decision) {
  constexpr double mired_step = 2;
  const double mired = std::round(decision.white.temperature.mired() / mired_step) * mired_step;
  Shading& kept = shadings_[decision.mesh ? 1 : 0];
  const float strength = std::round(decision.settings->stages.shading.at(decision.conditions.gain) * 64) / 64;
  if (kept.settings != decision.settings || kept.mired != mired || kept.strength != strength) {
    kept = {decision.settings, mired, strength,
            strength > 0 ? decision.settings->tuning.shading_at(Kelvin::from_mired(mired)) : nullptr};
    if (kept.mesh && strength < 1) {
      GainMesh weakened = *kept.mesh;
      for (Rgb& gain : weakened.gains) {
        gain = mix(Rgb::all(1), gain, strength);
      }
      kept.mesh = std::make_shared<const GainMesh>(std::move(weakened));
    }
  }
  return kept.mesh;
}

const ParameterBuilder::CombinedMesh& ParameterBuilder::combine(const std::shared_ptr<const GainMesh>& group,
                                                                const std::shared_ptr<const GainMesh>& own) {
  CombinedMesh& mesh = meshes_[group ? 1 : 0];
  if (mesh.group != group || mesh.own != own) {
    mesh = {group, own, product_of(group, own)};
    if (mesh.product) {
      Rgb least = Rgb::all(std::numeric_limits<float>::max());
      for (const Rgb gain : mesh.product->gains) {
        least = {std::min(least.r, gain.r), std::min(least.g, gain.g), std::min(least.b, gain.b)};
      }
      mesh.least = least;
    }
  }
  return mesh;
}

void ParameterBuilder::observe(const Observation& seen) {
  const StageSettings& stages = seen.settings->stages;
  if (stages.full && !stages.local_tone.by_gain.empty()) {
    local_tone_.observe(*seen.statistics, seen.luminance_per_signal, seen.shading.get());
  }
}

void ParameterBuilder::build_raw(const Decision& decision, const Capture& capture, FrameParameters& made) {
  const ControlSettings& settings = *decision.settings;
  const Tuning& tuning = settings.tuning;
  const StageSettings& stages = settings.stages;
  const Exposure& exposure = capture.exposure;
  const double gain = decision.conditions.gain;
  const auto in_full = [&](const Strength& strength) { return stages.full ? strength.at(gain) : 0; };
  const bool hdr = format_.exposures > 1 || stages.companded_reach() > 1;
  const bool grey = capture.night || format_.bayer == BayerOrder::mono;
  // The merge of an HDR frame brings its highlights down to white by itself.
  const double white = hdr ? 1 : std::min(decision.exposure.white, most_headroom);
  const float local = in_full(stages.local_tone);
  const CombinedMesh& mesh = combine(
      decision.mesh, product_of(shading(decision), local > 0 ? local_tone_.mesh(decision.exposure.brightness, local,
                                                                                settings.local_tone_weights)
                                                             : nullptr));

  made.digital_gain = decision.gain.g * decision.exposure.brightness / (exposure.total() * tuning.sensitivity);
  made.wb_gains = grey ? Rgb::all(1) : made.wb_gains * balance_gains(settings.awb, tuning.colour, decision.white);

  IspParameters& isp = made.parameters;
  const double black =
      tuning.black_level_by_gain.empty() ? tuning.black_level : tuning.black_level_by_gain.at_log(exposure.analog_gain);
  isp.black_level = static_cast<float>(black) * stages.black_level.at(gain);
  isp.white_level = static_cast<float>(tuning.white_level);
  isp.gains = made.wb_gains * static_cast<float>(made.digital_gain / white);
  isp.mesh = mesh.product;
  isp.clip = hdr ? 1 : std::min(1.F, darkest(isp.gains * mesh.least));
  const Matrix3 matrix = saturated(tuning.colour.matrix(decision.white.temperature), tuning.saturation.at_log(gain));
  isp.colour_matrix =
      grey ? saturated(identity_matrix, 0) : blend(identity_matrix, matrix, stages.colour_matrix.at(gain));
  constexpr double most_haze = 0.15;
  const double haze =
      std::min(most_haze, decision.conditions.haze * decision.exposure.brightness.count()) * in_full(stages.dehaze);
  isp.tone = make_tone_curve(white, isp.clip > 0.99F ? 1 : isp.clip,
                             {&tuning.gamma, stages.gamma.at(gain), haze, in_full(stages.global_tone)});

  isp.hdr_white = hdr ? static_cast<float>(decision.exposure.white) : 1;
  isp.hdr_ratios[0] = static_cast<float>(stages.companded_reach());
  for (int i = 0; i + 1 < format_.exposures; ++i) {
    isp.hdr_ratios[i] =
        static_cast<float>((i == 0 ? exposure.time : exposure.short_times[0]) / exposure.short_times[i]);
  }
  if (stages.full) {
    const double analog = exposure.analog_gain;
    const double step = std::exp2(-format_.bits);
    isp.stages = std::make_shared<const Stages>(
        Stages{{decision.settings, &stages},
               {decision.settings, &tuning.defects},
               gain,
               {tuning.noise.shot * analog, tuning.noise.read * analog * analog + step * step / 12},
               exposure.total().count()});
  }
}

FrameParameters ParameterBuilder::build(const Decision& decision, const Capture& capture) {
  FrameParameters made{.digital_gain = decision.gain.g,
                       .wb_gains = {decision.gain.r / decision.gain.g, 1, decision.gain.b / decision.gain.g}};
  if (format_.layout == PixelLayout::bayer) {
    build_raw(decision, capture, made);
  } else {
    made.parameters.gains = decision.gain;
    made.parameters.mesh = combine(decision.mesh, shading(decision)).product;
  }
  return made;
}

}  // namespace chorus
