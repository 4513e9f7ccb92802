#include "group/src/stitch/patch_meter.hpp"

#include <map>

#include "core/src/colour/highlights.hpp"

namespace chorus {
namespace {

// Zones are rounded to even pixels, which puts their edges up to two pixels early: too little to matter here.
std::vector<Tap> taps_of(const Footprint& footprint, Size grid) {
  constexpr float least_share = 0.01F;
  std::map<std::uint32_t, float> weights;
  for (const FramePoint point : footprint) {
    const float sharp = TUNE(SHARP, 1);
    const auto steep = [&](float share, int cells) {
      const float at = share * static_cast<float>(cells) - 0.5F;
      const float base = std::floor(at);
      return base + std::clamp((at - base - 0.5F) * sharp + 0.5F, 0.F, 1.F);
    };
    for (const Tap& tap : bilinear_taps(grid, steep(point.u, grid.width), steep(point.v, grid.height))) {
      weights[tap.index] += tap.weight / static_cast<float>(footprint.size());
    }
  }
  const float heaviest = std::ranges::max_element(weights, {}, [](const auto& entry) { return entry.second; })->second;
  std::vector<Tap> taps;
  float total = 0;
  for (const auto& [index, weight] : weights) {
    if (weight >= TUNE(LS, 5) * least_share * heaviest) {
      taps.push_back({index, weight});
      total += weight;
    }
  }
  for (Tap& tap : taps) {
    tap.weight /= total;
  }
  return taps;
}

}  // namespace

PatchMeter::PatchMeter(std::shared_ptr<const Overlaps> overlaps)
    : overlaps_(std::move(overlaps)), sides_(overlaps_->size()) {}

void PatchMeter::lay_over(const Overlap& overlap, std::size_t which, const View& view, Side& side) {
  if (side.grid != view.statistics->grid) {
    side = {view.statistics->grid};
    for (const Patch& patch : overlap.patches) {
      const std::vector<Tap> taps = taps_of(patch[which], side.grid);
      side.taps.insert(side.taps.end(), taps.begin(), taps.end());
      side.ends.push_back(static_cast<std::uint32_t>(side.taps.size()));
    }
  }
  if (side.shading != view.shading || side.shading_gains.empty()) {
    side.shading = view.shading;
    side.shading_gains.clear();
    for (const Patch& patch : overlap.patches) {
      const FramePoint centre = centre_of(patch[which]);
      side.shading_gains.push_back(quad_of(view.shading ? view.shading->at(centre.u, centre.v) : Rgb::all(1)));
    }
  }
}

inline PatchMeter::Reading PatchMeter::read(const Side& side, const View& view, std::size_t patch, Quad gain) {
  const Zone* zones = view.statistics->zones.data();
  Quad mean{};
  Quad squares{};
  for (std::uint32_t tap = patch > 0 ? side.ends[patch - 1] : 0; tap < side.ends[patch]; ++tap) {
    const auto zone = std::bit_cast<Quad>(zones[side.taps[tap].index]);
    mean += zone * side.taps[tap].weight;
    squares += zone * zone * side.taps[tap].weight;
  }
  const float noise_floor = view.raw ? 0.0004F : 0.001F;
  const float signal = darkest(rgb_of(mean));
  if (!(signal > noise_floor)) {
    return {Quad{1, 1, 1, 1}, 0};
  }
  const float unclipped = std::max(0.F, 1 - mean[3] * (view.raw ? 10 : TUNE(CLIP, 2)));
  // Where the zones of a patch differ much, its mean depends on just where it lies.
  const float green_squared = mean[1] * mean[1];
  const float evenness =
      green_squared / (green_squared + TUNE(EVEN, 1) * std::max(0.F, squares[1] - green_squared) + 1e-12F);
  const float quality = unclipped * evenness * std::min(1.F, signal / noise_floor / 2 - 0.5F);
  gain *= side.shading_gains[patch];
  if (!view.raw) {
    return {TUNE(ROLL, 1) > 0 ? quad_of(corrected(rgb_of(mean), rgb_of(gain))) : quad_of(rgb_of(mean * gain)), quality};
  }
  Rgb colour = rgb_of(mean * gain) * view.scale;
  if (view.to_common) {
    const Rgb common = transform(*view.to_common, colour);
    colour = darkest(common) > 0 ? common : colour;
  }
  return {quad_of(colour), quality};
}

void PatchMeter::measure(std::span<const View> views, std::span<const LogGain> plain,
                         std::span<const std::array<Quad, 2>> mesh, std::span<PatchEvidence> evidence) {
  std::size_t at = 0;
  for (std::size_t index = 0; index < sides_.size(); ++index) {
    const Overlap& overlap = (*overlaps_)[index];
    const View& first = views[overlap.cameras[0]];
    const View& second = views[overlap.cameras[1]];
    const bool seen = first.statistics != nullptr && second.statistics != nullptr;
    if (seen) {
      lay_over(overlap, 0, first, sides_[index][0]);
      lay_over(overlap, 1, second, sides_[index][1]);
    }
    const std::array gains{gain_of(plain[overlap.cameras[0]]), gain_of(plain[overlap.cameras[1]])};
    for (std::size_t patch = 0; patch < overlap.patches.size(); ++patch, ++at) {
      evidence[at].quality = 0;
      if (seen) {
        const Reading a = read(sides_[index][0], first, patch, gains[0] * mesh[at][0]);
        const Reading b = read(sides_[index][1], second, patch, gains[1] * mesh[at][1]);
        evidence[at].residual = log_of(a.colour / b.colour);
        evidence[at].quality = std::min(a.quality, b.quality);
      }
    }
  }
}

}  // namespace chorus
