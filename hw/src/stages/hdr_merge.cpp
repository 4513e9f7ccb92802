#include "hw/src/stages/hdr_merge.hpp"

#include <bit>
#include <cmath>

#include "chorus/core/stages.hpp"
#include "core/internal/base/raw_rows.hpp"
#include "core/internal/colour/colour.hpp"
#include "hw/src/isp/gain_rows.hpp"
#include "hw/src/stages/vectorised.hpp"

namespace chorus {
namespace {

/// The merge is linear up to this level, and compresses all above it.
constexpr float hdr_knee = 0.25F;

// A natural logarithm that vectorises. It is within 1e-5 for x from 1 up.
float quick_log(float x) {
  const auto bits = std::bit_cast<std::int32_t>(x);
  const auto mantissa = std::bit_cast<float>((bits & 0x7FFFFF) | 0x3F800000);
  const float t = (mantissa - 1) / (mantissa + 1);
  const float t2 = t * t;
  return static_cast<float>((bits >> 23) - 127) * 0.6931472F + t * (2 + t2 * (0.6666667F + t2 * (0.4F + t2 * 0.31F)));
}

// Above the knee, x becomes knee + a·ln(1 + (x − knee) / a). This finds the a that takes `white` to 1.
float softness_for(float white) {
  float low = 1e-3F;
  float high = 100;
  for (int step = 0; step < 30; ++step) {
    const float middle = std::sqrt(low * high);
    (hdr_knee + middle * std::log1p((white - hdr_knee) / middle) > 1 ? high : low) = middle;
  }
  return high;
}

float ramp_up(float x) { return std::min(std::max(x, 0.F), 1.F); }

/// The rows `top` and `top + 1` of one exposure, end to end, from 0 at black to 1 where the sensor clips.
void read_pair(const Image& frame, const IspParameters& parameters, int exposure, int top, float* pair) {
  const auto largest = static_cast<float>((1 << frame.format().bits) - 1);
  const float black = parameters.black_level * largest;
  const float scale = 1 / (parameters.white_level * largest - black);
  const int width = frame.size().width;
  const auto read = [&](const auto* codes, float* out) {
    for_each_column(0, width, [=](int x) { out[x] = std::min(1.F, (static_cast<float>(codes[x]) - black) * scale); });
  };
  RawRows rows(frame);
  for (const int row : {0, 1}) {
    const std::uint8_t* bytes = rows(exposure, top + row);
    float* out = pair + row * width;
    frame.format().bits > 8 ? read(reinterpret_cast<const std::uint16_t*>(bytes), out) : read(bytes, out);
  }
}

// A quad comes from the longer exposure unless that clips, or shows something else because the scene has moved.
// All four pixels go together, or colours would be made of two moments.
void blend_longer(const float* longer, float ratio, float motion, NoiseModel noise, int width, float* merged) {
  // The longer exposure fades out between 0.75 and 0.95 of clipping.
  constexpr float fade_start = 0.75F;
  constexpr float fade_slope = 5;
  // The exposures' ratio is known only roughly, so a difference of this share is not yet motion.
  constexpr float ratio_error = 0.12F;
  const auto shot = static_cast<float>(noise.shot);
  const auto read = static_cast<float>(noise.read);
  for_each_column(0, width / 2, [=](int quad) {
    const int top = 2 * quad;
    const int bottom = top + width;
    const float peak = std::max(std::max(longer[top], longer[top + 1]), std::max(longer[bottom], longer[bottom + 1]));
    const float seen = (longer[top] + longer[top + 1] + longer[bottom] + longer[bottom + 1]) / 4;
    const float expected = ratio * (merged[top] + merged[top + 1] + merged[bottom] + merged[bottom + 1]) / 4;
    const float level = std::max(std::max(seen, expected), 0.F);
    const float tolerance = 2 * std::sqrt(ratio * (shot * level + ratio * read)) + ratio_error * level + 1e-6F;
    const float share = std::max(ramp_up((peak - fade_start) * fade_slope),
                                 motion * ramp_up(std::abs(seen - expected) / tolerance - 1));
    const auto blend = [&](int at) { merged[at] = longer[at] + (merged[at] * ratio - longer[at]) * share; };
    blend(top);
    blend(top + 1);
    blend(bottom);
    blend(bottom + 1);
  });
}

}  // namespace

void merge_exposures(const Image& frame, const IspParameters& parameters, int first_pair, int end_pair, Image& merged) {
  const Size size = frame.size();
  const int shortest = frame.format().exposures - 1;
  const Stages* stages = parameters.stages.get();
  const float motion =
      stages != nullptr && stages->settings->decompand.empty() ? stages->of(&StageSettings::hdr_motion) : 0;
  const float softness = softness_for(parameters.hdr_white);
  const auto plane = [&](int x, int y) {
    return GainRows<float>::Plane{bayer_channel(frame.format().bayer, x, y), x, 2};
  };
  GainRows<float> gains(parameters, size, {plane(0, 0), plane(1, 0), plane(0, 1), plane(1, 1)}, 1);
  // Where even the shortest exposure clips, all channels are cut alike.
  const float ceiling =
      darkest(parameters.gains) * parameters.hdr_ratios[0] * (shortest > 1 ? parameters.hdr_ratios[1] : 1);
  std::vector<float> light(2 * static_cast<std::size_t>(size.width));
  std::vector<float> longer(light.size());
  for (int y = 2 * first_pair; y < 2 * end_pair; y += 2) {
    read_pair(frame, parameters, shortest, y, light.data());
    for (int exposure = shortest - 1; exposure >= 0; --exposure) {
      read_pair(frame, parameters, exposure, y, longer.data());
      blend_longer(longer.data(), parameters.hdr_ratios[exposure], motion,
                   stages != nullptr ? stages->noise : NoiseModel{}, size.width, light.data());
    }
    for (std::size_t row = 0; row < 2; ++row) {
      const float down = gains.seek(y + static_cast<int>(row));
      const std::array above{gains.above(2 * row), gains.above(2 * row + 1)};
      const std::array below{gains.below(2 * row), gains.below(2 * row + 1)};
      const float* in = &light[row * size.width];
      auto* out = reinterpret_cast<std::uint16_t*>(merged.row(y + static_cast<int>(row)));
      for_each_column(0, size.width / 2, [=](int quad) {
        const auto store = [&](int side) {
          const float level = std::min(
              ceiling, in[2 * quad + side] * (above[side][quad] + (below[side][quad] - above[side][quad]) * down));
          const float compressed =
              std::min(level, hdr_knee) + softness * quick_log(1 + std::max(0.F, level - hdr_knee) / softness);
          out[2 * quad + side] = static_cast<std::uint16_t>(code_of(compressed * 65535, 65535));
        };
        store(0);
        store(1);
      });
    }
  }
}

void merge_zones(std::span<Zone> zones, std::span<const Zone> shorter, float ratio) {
  for (std::size_t i = 0; i < zones.size(); ++i) {
    if (zones[i].clipped > 0) {
      zones[i] = {shorter[i].mean * ratio, shorter[i].clipped};
    }
  }
}

}  // namespace chorus
