#include <fmt/format.h>

#include "core/internal/base/grid.hpp"
#include "hw/src/stages/hdr_merge.hpp"
#include "hw/src/stages/mosaic_chain.hpp"
#include "hw/src/stages/noise_ramp.hpp"
#include "hw/src/stages/picture_stages.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/isp.hpp"
#include "tests/support/mosaics.hpp"

namespace chorus::test {
namespace {

// Stages again in plain floating point, a pixel at a time, against every vector target.

constexpr Size odd_size{70, 20};
constexpr MosaicLevels levels{0, 32760, {1e-3, 1e-5}};
using Near = std::function<double(int dx, int dy)>;

Rgb blotches(float u, float v) { return Rgb{0.3F, 0.4F, 0.2F} * (1.1F + std::sin(20 * u) * std::cos(9 * v)); }

/// The ramp is checked against the square root on its own, so the stages' references may use it.
double deviations(double count, double code) { return NoiseRamp(levels, count).at(static_cast<Short>(code)); }

template <typename Visit>
void same_colour(const Near& near, Visit visit) {
  for (int i = 0; i < 9; ++i) {
    if (i != 4) {
      visit(near(i % 3 * 2 - 2, i / 3 * 2 - 2));
    }
  }
}

void check_mosaic_stage(const MosaicStage& stage, const std::function<double(const Near&, int x, int y)>& plain) {
  Image mosaic = mosaic_of(odd_size, {blotches}, levels.noise);
  code_at(mosaic, 9, 9) = code_at(mosaic, 0, 19) = 4095;
  const auto mirrored = [](int at, int size) { return size - 1 - std::abs(size - 1 - std::abs(at)); };
  for_each_target([&](const char* /*name*/) {
    MosaicChain chain(mosaic, 0, {}, {&stage, 1});
    double worst = 0;
    for (int y = 0; y < odd_size.height; ++y) {
      for (int x = 0; x < odd_size.width; ++x) {
        const Near near = [&](int dx, int dy) {
          return 8 * code_at(mosaic, mirrored(x + dx, odd_size.width), mirrored(y + dy, odd_size.height));
        };
        worst = std::max(worst, std::abs(chain.row(y)[x] - plain(near, x, y)));
      }
    }
    CHECK_LE(worst, 2);
  });
}

void check_picture_stage(const PictureStage& stage, int first_row, int end_row,
                         const std::function<double(const Near&)>& plain) {
  Image in({PixelLayout::nv12, odd_size});
  Dice dice(3);
  std::generate_n(in.row(0), in.format().bytes(), [&] { return dice.whole(100, 130); });
  for_each_target([&](const char* /*name*/) {
    Image out(in.format());
    for (int y = 0; y < odd_size.height; y += 2) {
      stage(in, y, out);
    }
    double worst = 0;
    for (int y = first_row + 1; y < end_row - 1; ++y) {
      for (int x = 4; x < odd_size.width - 4; ++x) {
        worst =
            std::max(worst, std::abs(out.row(y)[x] - plain([&](int dx, int dy) { return in.row(y + dy)[x + dx]; })));
      }
    }
    CHECK_LE(worst, 1);
  });
}

double limited_mean(const Near& near, int reach, int step, double limit) {
  double pull = 0;
  for (int dy = -1; dy <= 1; ++dy) {
    for (int dx = -reach; dx <= reach; ++dx) {
      pull += std::clamp(near(dx * step, dy) - near(0, 0), -limit, limit);
    }
  }
  return near(0, 0) + pull / (3 * (2 * reach + 1));
}

TEST_CASE("the noise ramp lies within a fifth of the square root") {
  for (const double signal : {0.002, 0.01, 0.05, 0.15, 0.5, 1.0}) {
    CHECK_NEAR(deviations(2, signal * levels.range) /
                   (2 * std::sqrt(levels.noise.shot * signal + levels.noise.read) * levels.range),
               1.09, 0.11);
  }
}

TEST_CASE("the stages on the mosaic agree with their references") {
  check_mosaic_stage(denoise_mosaic(levels, 1), [](const Near& near, int /*x*/, int /*y*/) {
    const double limit = deviations(2, near(0, 0));
    double pull = 0;
    same_colour(near, [&](double code) { pull += std::clamp(code - near(0, 0), -limit, limit); });
    return near(0, 0) + pull / 9;
  });
  check_mosaic_stage(correct_defects(levels, 1), [](const Near& near, int /*x*/, int /*y*/) {
    std::vector<double> codes;
    same_colour(near, [&](double code) { codes.push_back(code); });
    const auto [low, high] = std::ranges::minmax(codes);
    const double held = std::clamp(near(0, 0), low, high);
    return std::abs(near(0, 0) - held) > high - low + deviations(3, held) ? held : near(0, 0);
  });
  check_mosaic_stage(balance_greens(levels, BayerOrder::rggb, 1), [](const Near& near, int x, int y) {
    const double other = (near(-1, -1) + near(1, -1) + near(-1, 1) + near(1, 1)) / 4;
    const double same = (4 * near(0, 0) + near(-2, 0) + near(2, 0) + near(0, -2) + near(0, 2)) / 8;
    return near(0, 0) + (x + y) % 2 * std::clamp(other - same, -near(0, 0) / 10, near(0, 0) / 10) / 2;
  });
  const MosaicStage over_time = [](const MosaicWindow& in, Short* out) {
    std::copy_n(in.rows[0], in.width, out);
    denoise_over_time(levels, 1, 1.02F, {in.rows[2], static_cast<std::size_t>(in.width)}, out);
  };
  check_mosaic_stage(over_time, [](const Near& near, int /*x*/, int /*y*/) {
    const double change = 1.02 * near(0, -2) - near(0, 0);
    return near(0, 0) + 0.85 * change * std::clamp(2 - std::abs(change) / (deviations(2, near(0, 0)) + 1), 0.0, 1.0);
  });
}

TEST_CASE("denoising, sharpening, brightness and contrast on the picture agree with their references") {
  check_picture_stage(denoise_luma(1), 0, 20, [](const Near& near) { return limited_mean(near, 1, 1, 8); });
  check_picture_stage(denoise_chroma(1), 20, 30, [](const Near& near) { return limited_mean(near, 2, 2, 10); });
  check_picture_stage(sharpen(1.5F), 0, 20, [](const Near& near) {
    const double detail = (4 * near(0, 0) - near(-1, 0) - near(1, 0) - near(0, -1) - near(0, 1)) / 8;
    return near(0, 0) + std::clamp(1.5 * (detail - std::clamp(detail, -1.0, 1.0)), -12.0, 12.0);
  });
  check_picture_stage(adjust({.brightness = 0.1, .contrast = 1.3}), 0, 20,
                      [](const Near& near) { return 128 + 1.3 * (near(0, 0) - 128) + 25.5; });
}

TEST_CASE("the HDR merge agrees with its reference") {
  const auto scene = [](float scale) {
    return Painter([scale](float u, float v) { return blotches(u, v) * (scale * 4); });
  };
  const Image exposures = mosaic_of(odd_size, {scene(1), scene(0.125F)});
  // With this softness the curve above the knee takes `hdr_white` to 1.
  constexpr double softness = 0.25;
  const IspParameters parameters{.hdr_ratios = {8, 1},
                                 .hdr_white = static_cast<float>(0.25 + softness * std::expm1(0.75 / softness))};
  for_each_target([&](const char* /*name*/) {
    Image merged({PixelLayout::bayer, odd_size, 16});
    merge_exposures(exposures, parameters, 0, odd_size.height / 2, merged);
    for (int i = 0; i < odd_size.width * odd_size.height; i += 7) {
      const int x = i % odd_size.width;
      const int y = i / odd_size.width;
      const double light = scene(1)(cell_position(x, odd_size.width), cell_position(y, odd_size.height))[x % 2 + y % 2];
      CHECK_NEAR(code_at(merged, x, y) / 65535.0,
                 light < 0.25 ? light : 0.25 + softness * std::log1p((light - 0.25) / softness), 0.002);
    }
  });
}

}  // namespace
}  // namespace chorus::test
