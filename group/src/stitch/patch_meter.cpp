#include "group/src/stitch/patch_meter.hpp"

#include "core/internal/geometry/vector.hpp"

namespace chorus {
namespace {

/// How quickly a patch's quality falls.
struct QualityModel {
  float noise_floor;  ///< Quality is zero at this signal, and full from three times this.
  float clipping;     ///< Quality falls by this times the share of clipped pixels.
  float texture;      ///< Quality is halved where the zones' relative variance is one over this.
};

// Raw cameras agree closely, so small errors of measurement matter. In a processed camera a little clipping does no
// harm, since its picture shows the clipped value just as it was measured.
constexpr QualityModel raw_quality{0.0004F, 10, 100};
// `ZoneError` judges the texture in matched windows. They are so wide that a small share of clipped pixels can hold
// much of their light.
constexpr QualityModel matched_quality{raw_quality.noise_floor, 100, 0};
constexpr QualityModel processed_quality{0.001F, 2, 10};

// `mean` and `squares` are the first two moments of a patch's zones: red, green, blue and the clipped share.
inline float patch_quality(const QualityModel& model, Quad mean, Quad squares) {
  // Keeps the ratio finite for a black patch.
  constexpr float tiny = 1e-12F;
  const float unclipped = std::max(0.F, 1 - mean[3] * model.clipping);
  // Where the zones of a patch differ much, a small error of calibration changes its mean.
  const float green_squared = mean[1] * mean[1];
  const float variance = std::max(0.F, squares[1] - green_squared);
  const float evenness = green_squared / (green_squared + model.texture * variance + tiny);
  const float above_noise = std::min(1.F, darkest(rgb_of(mean)) / model.noise_floor / 2 - 0.5F);
  return unclipped * evenness * above_noise;
}

LogGain luma_ratio(Quad first, Quad second) {
  return LogGain{std::log2(luma(rgb_of(first)) / luma(rgb_of(second))), 0, 0, 0};
}

// Between processed cameras, what differs from patch to patch matters more than the error of the zones.
bool needs_matched_windows(const ZoneLayout& layout) {
  // In smaller zones, the half pixel between the colours of a mosaic would show as a tint.
  constexpr int least_pixels = 8;
  return layout.raw() && layout.is_coarse() && layout.frame.size.width >= least_pixels * layout.grid.width;
}

std::vector<PatchWindows> windows_under_patches(const Overlap& overlap, const ZoneLayout& first,
                                                const ZoneLayout& second) {
  std::vector<PatchWindows> windows;
  windows.reserve(overlap.patches.size());
  for (const Patch& patch : overlap.patches) {
    windows.push_back(
        {{zone_taps(patch[0], first), zone_taps(patch[1], second)}, {centre_of(patch[0]), centre_of(patch[1])}});
  }
  return windows;
}

}  // namespace

PatchMeter::PatchMeter(const Overlaps& overlaps, std::span<const ZoneLayout> layouts)
    : sides_(overlaps.size()), errors_(overlaps.size()) {
  for (std::size_t index = 0; index < overlaps.size(); ++index) {
    const Overlap& overlap = overlaps[index];
    const ZoneLayout& first = layouts[overlap.cameras[0]];
    const ZoneLayout& second = layouts[overlap.cameras[1]];
    const bool matched = needs_matched_windows(first) && needs_matched_windows(second);
    const std::vector<PatchWindows> windows =
        matched ? matched_windows(overlap, {first.grid, second.grid}) : windows_under_patches(overlap, first, second);
    if (matched) {
      errors_[index].emplace(windows, std::array{first.grid, second.grid});
    }
    for (std::size_t which = 0; which < 2; ++which) {
      Side& side = sides_[index][which] = {.raw = layouts[overlap.cameras[which]].raw(), .matched = matched};
      for (const PatchWindows& patch : windows) {
        side.taps.insert(side.taps.end(), patch.taps[which].begin(), patch.taps[which].end());
        side.ends.push_back(static_cast<std::uint32_t>(side.taps.size()));
        side.centres.push_back(patch.centres[which]);
      }
    }
  }
}

std::vector<std::array<FramePoint, 2>> PatchMeter::centres() const {
  std::vector<std::array<FramePoint, 2>> all;
  for (const auto& [first, second] : sides_) {
    for (std::size_t patch = 0; patch < first.centres.size(); ++patch) {
      all.push_back({first.centres[patch], second.centres[patch]});
    }
  }
  return all;
}

void PatchMeter::update_shading_gains(Side& side, const View& view) {
  if (side.shading != view.shading || side.shading_gains.empty()) {
    side.shading = view.shading;
    side.shading_gains.clear();
    for (const FramePoint centre : side.centres) {
      side.shading_gains.push_back(quad_of(view.shading ? view.shading->at(centre.u, centre.v) : Rgb::all(1)));
    }
  }
}

inline PatchMeter::Reading PatchMeter::read(const Side& side, const View& view, std::size_t patch, Quad gain) {
  const Zone* zones = view.statistics->zones.data();
  Quad mean{};
  Quad squares{};
  for (std::uint32_t tap = patch > 0 ? side.ends[patch - 1] : 0; tap < side.ends[patch]; ++tap) {
    const auto zone = std::bit_cast<Quad>(zones[side.taps[tap].zone]);
    const Quad weighted = zone * side.taps[tap].weights;
    mean += weighted;
    squares += zone * weighted;
  }
  const QualityModel& model = side.matched ? matched_quality : side.raw ? raw_quality : processed_quality;
  // Written so that a NaN gives no quality either.
  if (!(darkest(rgb_of(mean)) > model.noise_floor)) {
    return {Quad{1, 1, 1, 1}, 0};
  }
  const float quality = patch_quality(model, mean, squares);
  gain *= side.shading_gains[patch];
  Rgb colour = rgb_of(mean * gain) * view.scale;
  if (view.to_common) {
    const Rgb common = transform(*view.to_common, colour);
    colour = darkest(common) > 0 ? common : colour;
  }
  return {quad_of(colour), quality};
}

void PatchMeter::measure(std::span<const Link> links, std::span<const View> views, std::span<const LogGain> plain,
                         std::span<const std::array<Quad, 2>> mesh, std::span<PatchEvidence> evidence) {
  std::size_t at = 0;
  for (std::size_t index = 0; index < sides_.size(); ++index) {
    const Link& link = links[index];
    const View& first = views[link.cameras[0]];
    const View& second = views[link.cameras[1]];
    const bool measured = link.state == Link::State::measured;
    std::span<const Quad> precisions;
    if (auto& error = errors_[index]; error && measured) {
      precisions = error->precisions({first.statistics, second.statistics});
    }
    if (measured) {
      update_shading_gains(sides_[index][0], first);
      update_shading_gains(sides_[index][1], second);
    }
    const std::array gains{gain_of(plain[link.cameras[0]]), gain_of(plain[link.cameras[1]])};
    for (std::size_t patch = 0; patch < link.count; ++patch, ++at) {
      evidence[at].quality = 0;
      if (measured) {
        const Reading a = read(sides_[index][0], first, patch, gains[0] * mesh[at][0]);
        const Reading b = read(sides_[index][1], second, patch, gains[1] * mesh[at][1]);
        evidence[at].residual = link.has_colour ? log_of(a.colour / b.colour) : luma_ratio(a.colour, b.colour);
        evidence[at].quality = std::min(a.quality, b.quality);
      }
      if (!precisions.empty()) {
        evidence[at].quality *= precisions[patch][0];
        evidence[at].emphasis = precisions[patch] / precisions[patch][0];
      }
    }
  }
}

}  // namespace chorus
