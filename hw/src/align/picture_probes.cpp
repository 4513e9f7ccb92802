#include "hw/src/align/picture_probes.hpp"

#include "core/internal/base/median.hpp"
#include "core/internal/geometry/optics.hpp"
#include "hw/internal/canvas.hpp"
#include "hw/src/align/detail.hpp"

namespace chorus {

float luma_near(const Image& picture, FramePoint point) {
  const Size size = picture.size();
  const Pixel pixel = pixel_of(point, size);
  const int x = std::clamp(static_cast<int>(pixel.x), 0, size.width - 2);
  const int y = std::clamp(static_cast<int>(pixel.y), 0, size.height - 2);
  return luma(light_at(picture, x, y) + light_at(picture, x + 1, y + 1)) / 2;
}

// Each block is measured twice, on different pixels. The product of the two has no share of noise on average.
double coarse_detail_ev(const Image& picture) {
  constexpr Size blocks{14, 10};
  constexpr int samples = 4;
  // The corners of a fisheye's frame are black, whatever it looks at.
  constexpr float middle_share = 0.7F;
  std::array<std::array<float, blocks.area()>, 2> ev{};
  for (int block = 0; block < blocks.width * blocks.height; ++block) {
    const auto share = [&](int cell, int cells, int sample) {
      const float place = static_cast<float>(cell * samples + sample) / static_cast<float>(cells * samples);
      return 0.5F + middle_share * (place - 0.5F);
    };
    std::array<float, 2> sums{};
    for (int i = 0; i < samples * samples; ++i) {
      sums[(i + i / samples) % 2] += luma_near(picture, {share(block % blocks.width, blocks.width, i % samples),
                                                         share(block / blocks.width, blocks.height, i / samples)});
    }
    for (std::size_t half = 0; half < 2; ++half) {
      ev[half][block] = log_luma(sums[half] * 2 / (samples * samples));
    }
  }
  std::vector<float> products;
  for (int y = 1; y + 1 < blocks.height; ++y) {
    for (int x = 1; x + 1 < blocks.width; ++x) {
      const auto curvature = [&](const auto& values) {
        const auto at = [&](int dx, int dy) { return values[blocks.index(x + dx, y + dy)]; };
        return at(0, 0) - (at(-1, 0) + at(1, 0) + at(0, -1) + at(0, 1)) / 4;
      };
      products.push_back(curvature(ev[0]) * curvature(ev[1]));
    }
  }
  return std::sqrt(std::max(0.F, median(products)));
}

}  // namespace chorus
