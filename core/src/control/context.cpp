#include "core/src/control/context.hpp"

#include <limits>

#include "core/src/colour/colour.hpp"
#include "core/src/control/tone.hpp"

namespace chorus {
namespace {

constexpr Size metering_grid{16, 16};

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

}  // namespace

Context::Context(SourceInfo source, std::shared_ptr<const ControlSettings> settings)
    : source_(std::move(source)), settings_(std::move(settings)) {
  const ExposureLimits reach = limits();
  ExposureGoal& guess = proposal_.exposure;
  // With room to spare, the first frame measures a brighter scene than was guessed, and takes a group's gains
  // unclipped.
  guess.capture = std::clamp(guess.brightness / 2, reach.least, reach.most);
  guess.brightness = source_.mode ? 2 * guess.capture : guess.capture;
}

ExposureLimits Context::limits() const {
  const auto reach = [&](double total) {
    const Exposure exposure =
        source_.mode ? split(settings_->ae, *source_.mode, TotalExposure{total}) : source_.fixed_exposure;
    return exposure.total() * settings_->tuning.sensitivity;
  };
  return {reach(0), reach(1e9)};
}

Observation Context::observe(std::shared_ptr<const Statistics> statistics, const Exposure& exposure) {
  Observation seen{.statistics = std::move(statistics), .settings = settings_, .raw = raw()};
  if (seen.raw) {
    const CoarseZones zones = coarsen(*seen.statistics, metering_grid);
    seen.luminance_per_signal = 1 / (exposure.total().count() * settings_->tuning.sensitivity);
    if (weights_.size() != zones.zones.size()) {
      weights_ = settings_->ae.weights.spread_over(zones.grid);
    }
    seen.metering = meter(zones, weights_, *seen.statistics, seen.luminance_per_signal);
    seen.colours = usable_colours(zones);
    seen.limits = limits();
    proposal_.exposure = exposure_.update(settings_->ae, seen.metering, seen.limits);
    proposal_.white = white_.update(settings_->awb, seen.colours, settings_->tuning.colour, seen.metering.level);
    seen.highlight = exposure_.highlight();
  }
  seen.proposal = proposal_;
  return seen;
}

Registers Context::registers(const Decision& decision) const {
  if (!source_.mode) {
    return {};
  }
  const TotalExposure total = decision.exposure.capture / settings_->tuning.sensitivity;
  return source_.mode->registers(split(settings_->ae, *source_.mode, total));
}

const Context::CombinedMesh& Context::combine(const std::shared_ptr<const GainMesh>& group_mesh) {
  const std::shared_ptr<const GainMesh>& shading = settings_->tuning.shading;
  CombinedMesh& mesh = meshes_[group_mesh ? 1 : 0];
  if (mesh.group != group_mesh || mesh.shading != shading) {
    mesh = {group_mesh, shading, product_of(group_mesh, shading)};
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

Development Context::develop(const Decision& decision, const Exposure& exposure) {
  Development made;
  IspParameters& isp = made.parameters;
  const CombinedMesh& mesh = combine(decision.mesh);
  isp.mesh = mesh.product;
  isp.gains = decision.gain;
  double white = 1;
  if (raw()) {
    const Tuning& tuning = settings_->tuning;
    const double digital_gain = decision.exposure.brightness / (exposure.total() * tuning.sensitivity);
    white = decision.exposure.white;
    isp.black_level = static_cast<float>(tuning.black_level);
    isp.white_level = static_cast<float>(tuning.white_level);
    isp.gains = isp.gains * tuning.colour.grey(decision.white).gains() * static_cast<float>(digital_gain / white);
    isp.clip = std::min(1.F, darkest(isp.gains * mesh.least));
    isp.colour_matrix = tuning.colour.matrix(decision.white.temperature);
    isp.tone = make_tone_curve(white, isp.clip > 0.99F ? 1 : isp.clip);
  }
  made.digital_gain = isp.gains.g * white;
  made.wb_gains = {isp.gains.r / isp.gains.g, 1, isp.gains.b / isp.gains.g};
  return made;
}

}  // namespace chorus
