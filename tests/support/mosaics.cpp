#include "tests/support/mosaics.hpp"

#include <cmath>

#include "core/internal/base/grid.hpp"
#include "core/internal/rendering/stage_settings.hpp"
#include "core/internal/rendering/tone.hpp"
#include "core/internal/settings/toml.hpp"
#include "hw/src/isp/stripe.hpp"
#include "tests/support/dice.hpp"

namespace chorus::test {

std::uint16_t& code_at(Image& mosaic, int x, int y) { return reinterpret_cast<std::uint16_t*>(mosaic.row(y))[x]; }

Image mosaic_of(Size size, const std::vector<Painter>& exposures, NoiseModel noise, std::uint32_t seed) {
  Image mosaic({PixelLayout::bayer, size, 12, BayerOrder::rggb, static_cast<int>(exposures.size())});
  Dice dice(seed);
  for (int row = 0; row < mosaic.format().rows(); ++row) {
    for (int x = 0, y = row % size.height; x < size.width; ++x) {
      const double light = exposures[row / size.height](
          cell_position(x, size.width), cell_position(y, size.height))[bayer_channel(BayerOrder::rggb, x, y)];
      const double normal = dice.real(-1, 1) + dice.real(-1, 1) + dice.real(-1, 1);
      code_at(mosaic, x, row) = static_cast<std::uint16_t>(
          std::lround(4095 * std::clamp(light + normal * std::sqrt(noise.shot * light + noise.read), 0.0, 1.0)));
    }
  }
  return mosaic;
}

IspParameters only_stages(const std::vector<std::string>& stages, NoiseModel noise) {
  SettingValue table;
  for (const std::string& stage : stages) {
    table.overwrite_with(parse_assignment(stage));
  }
  StageSettings settings{.full = true, .defects = {}, .hdr_motion = {}, .denoise = {}, .local_tone = {}, .sharpen = {}};
  read_settings(table, [&](Section& section) { read_stages(section, settings); });
  return {.tone = make_tone_curve(1, 1),
          .stages = std::make_shared<const Stages>(
              Stages{.settings = std::make_shared<const StageSettings>(settings), .noise = noise})};
}

Spread spread_of(const Image& picture, int left, int top, Size size) {
  double sum = 0;
  double squares = 0;
  for (int y = top; y < top + size.height; ++y) {
    for (int x = left; x < left + size.width; ++x) {
      sum += picture.row(y)[x];
      squares += picture.row(y)[x] * picture.row(y)[x];
    }
  }
  const auto count = static_cast<double>(size.area());
  return {sum / count, std::sqrt(std::max(0.0, squares / count - sum * sum / count / count))};
}

int largest_difference(const Image& a, const Image& b) {
  int largest = a.format() == b.format() ? 0 : 255;
  for (int plane = 0; largest < 255 && plane < a.format().plane_count(); ++plane) {
    const std::size_t length = a.format().plane_row_bytes(plane);
    for (int y = 0; y < a.format().plane_rows(plane); ++y) {
      const std::uint8_t* first = a.plane_row(plane, y);
      const std::uint8_t* second = b.plane_row(plane, y);
      for (std::size_t x = 0; x < length; ++x) {
        largest = std::max(largest, std::abs(first[x] - second[x]));
      }
    }
  }
  return largest;
}

}  // namespace chorus::test
