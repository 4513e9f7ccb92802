#include "tests/support/kernel/pisp_model.hpp"
#ifdef CHORUS_WITH_PISP

#include <algorithm>
#include <array>
#include <stdexcept>
#include <vector>

namespace chorus::test {
namespace {

using Triple = std::array<std::int64_t, 3>;

constexpr std::int64_t in_16_bits(std::int64_t value) { return std::clamp<std::int64_t>(value, 0, 65535); }
/// Drops the ten bits that gains and matrices have behind the point.
constexpr std::int64_t whole(std::int64_t value) { return in_16_bits((value + 512) >> 10); }

template <typename Byte>
Byte& byte_at(std::span<Byte> buffer, std::size_t offset) {
  if (offset >= buffer.size()) {
    throw std::out_of_range("a tile leaves its buffer");
  }
  return buffer[offset];
}

class TileModel {
 public:
  TileModel(const pisp_be_config& config, const pisp_tile& tile, std::span<const std::uint8_t> input)
      : config_(config), tile_(tile) {
    for (int y = 0; y < tile.input_height; ++y) {
      for (int x = 0; x < tile.input_width; ++x) {
        mosaic_.push_back(static_cast<int>(corrected(read(input, x, y), x, y)));
      }
    }
  }

  void write(std::span<std::uint8_t> luma, std::span<std::uint8_t> chroma) const {
    const pisp_be_output_format_config& out = config_.output_format[0];
    const auto code = [](std::int64_t value, int low, int high) {
      return static_cast<std::uint8_t>(
          std::min<std::int64_t>(255, (std::clamp<std::int64_t>(value, low, high) + 128) >> 8));
    };
    for (int y = 0; y < tile_.output_height[0]; y += 2) {
      for (int x = 0; x < tile_.output_width[0]; x += 2) {
        Triple sum{};
        for (int site = 0; site < 4; ++site) {
          const int column = x + site % 2;
          const int row = y + site / 2;
          const Triple pixel = rendered(column + tile_.crop_x_start[0], row + tile_.crop_y_start[0]);
          byte_at(luma, tile_.output_addr_offset[0] + row * out.image.stride + column) = code(pixel[0], out.lo, out.hi);
          sum = {0, sum[1] + pixel[1], sum[2] + pixel[2]};
        }
        const std::size_t pair = tile_.output_addr_offset2[0] + y / 2 * out.image.stride2 + x;
        byte_at(chroma, pair) = code(sum[1] / 4, out.lo2, out.hi2);
        byte_at(chroma, pair + 1) = code(sum[2] / 4, out.lo2, out.hi2);
      }
    }
  }

 private:
  [[nodiscard]] bool bayer_has(std::uint32_t stage) const { return (config_.global.bayer_enables & stage) != 0; }
  [[nodiscard]] bool rgb_has(std::uint32_t stage) const { return (config_.global.rgb_enables & stage) != 0; }
  [[nodiscard]] bool is_grey() const { return config_.global.bayer_order == PISP_BAYER_ORDER_GREYSCALE; }

  /// 0 for red, 1 for the green beside it, 2 for the other green, and 3 for blue.
  [[nodiscard]] int site_at(int x, int y) const {
    // Of the first pixel in RGGB, GBRG, BGGR and GRBG.
    constexpr std::array first{0, 2, 3, 1};
    return is_grey() ? 1 : first.at(config_.global.bayer_order) ^ (x % 2 + 2 * (y % 2));
  }

  [[nodiscard]] std::int64_t read(std::span<const std::uint8_t> input, int x, int y) const {
    const std::uint32_t format = config_.input_format.format;
    const std::size_t row = tile_.input_addr_offset + y * config_.input_format.stride;
    if (PISP_IMAGE_FORMAT_BPS_8(format)) {
      return byte_at(input, row + x) << 8;
    }
    const std::size_t at = row + 2 * static_cast<std::size_t>(x);
    return in_16_bits((byte_at(input, at) | byte_at(input, at + 1) << 8) << PISP_IMAGE_FORMAT_SHIFT(format));
  }

  /// With ten bits behind the point.
  [[nodiscard]] double shading_gain(int channel, int x, int y) const {
    const auto node = [&](int column, int row) {
      const std::uint32_t word = config_.lsc.lut_packed[std::min(row, 32)][std::min(column, 32)];
      const std::uint32_t code = word >> 10 * channel & 1023;
      return static_cast<double>(word >> 30 == 0 ? 512 + code : code << (word >> 30));
    };
    constexpr double cell = 1 << PISP_BE_LSC_STEP_PRECISION;
    const double u = (tile_.lsc_grid_offset_x + x * config_.lsc.grid_step_x) / cell;
    const double v = (tile_.lsc_grid_offset_y + y * config_.lsc.grid_step_y) / cell;
    const int column = static_cast<int>(u);
    const int row = static_cast<int>(v);
    const auto along = [&](int at) {
      return node(column, at) + (u - column) * (node(column + 1, at) - node(column, at));
    };
    return along(row) + (v - row) * (along(row + 1) - along(row));
  }

  [[nodiscard]] std::int64_t corrected(std::int64_t value, int x, int y) const {
    const int site = site_at(x, y);
    const int channel = (site + 1) / 2;
    if (bayer_has(PISP_BE_BAYER_ENABLE_BLC)) {
      const pisp_bla_config& blc = config_.blc;
      const std::array<int, 4> black{blc.black_level_r, blc.black_level_gr, blc.black_level_gb, blc.black_level_b};
      value = in_16_bits(value - black.at(site) + blc.output_black_level);
    }
    if (bayer_has(PISP_BE_BAYER_ENABLE_WBG)) {
      value = whole(value * std::array<int, 3>{config_.wbg.gain_r, config_.wbg.gain_g, config_.wbg.gain_b}.at(channel));
    }
    return bayer_has(PISP_BE_BAYER_ENABLE_LSC)
               ? whole(static_cast<std::int64_t>(static_cast<double>(value) * shading_gain(channel, x, y)))
               : value;
  }

  /// Beyond an edge of the frame the mosaic is mirrored. Beyond any other edge of the tile there is nothing.
  [[nodiscard]] std::int64_t at(int x, int y) const {
    const auto mirrored = [&](int place, int length, int first_edge, int last_edge) {
      return place < 0         ? (tile_.edge & first_edge) != 0 ? -place : -1
             : place >= length ? (tile_.edge & last_edge) != 0 ? 2 * (length - 1) - place : -1
                               : place;
    };
    x = mirrored(x, tile_.input_width, PISP_LEFT_EDGE, PISP_RIGHT_EDGE);
    y = mirrored(y, tile_.input_height, PISP_TOP_EDGE, PISP_BOTTOM_EDGE);
    return x < 0 || y < 0 ? 0 : mosaic_[y * tile_.input_width + x];
  }

  [[nodiscard]] Triple demosaiced(int x, int y) const {
    const std::int64_t own = at(x, y);
    if (is_grey() || !bayer_has(PISP_BE_BAYER_ENABLE_DEMOSAIC)) {
      return {own, own, own};
    }
    const std::int64_t beside = at(x - 1, y) + at(x + 1, y);
    const std::int64_t above = at(x, y - 1) + at(x, y + 1);
    const std::int64_t far_beside = at(x - 2, y) + at(x + 2, y);
    const std::int64_t far_above = at(x, y - 2) + at(x, y + 2);
    const std::int64_t corners = at(x - 1, y - 1) + at(x + 1, y - 1) + at(x - 1, y + 1) + at(x + 1, y + 1);
    const int site = site_at(x, y);
    if (site == 1 || site == 2) {
      const std::int64_t in_row = in_16_bits((10 * own + 8 * beside - 2 * corners - 2 * far_beside + far_above) / 16);
      const std::int64_t in_column = in_16_bits((10 * own + 8 * above - 2 * corners - 2 * far_above + far_beside) / 16);
      return site == 1 ? Triple{in_row, own, in_column} : Triple{in_column, own, in_row};
    }
    const std::int64_t green = in_16_bits((4 * own + 2 * (beside + above) - far_beside - far_above) / 8);
    const std::int64_t other = in_16_bits((12 * own + 4 * corners - 3 * (far_beside + far_above)) / 16);
    return site == 0 ? Triple{own, green, other} : Triple{other, green, own};
  }

  [[nodiscard]] static Triple multiplied(const pisp_be_ccm_config& matrix, const Triple& in) {
    Triple out{};
    for (std::size_t row = 0; row < 3; ++row) {
      out[row] = whole(matrix.coeffs[3 * row] * in[0] + matrix.coeffs[3 * row + 1] * in[1] +
                       matrix.coeffs[3 * row + 2] * in[2] + matrix.offsets[row]);
    }
    return out;
  }

  [[nodiscard]] std::int64_t through_gamma(std::int64_t value) const {
    const int shift = value < 16384 ? 9 : value < 32768 ? 10 : 11;
    const std::uint32_t word = config_.gamma.lut[(value >> shift) + std::int64_t{16} * (shift - 9)];
    return in_16_bits((word & 0xFFFF) + ((word >> 16 & 0x3FFF) * (value % (1 << shift)) >> shift));
  }

  [[nodiscard]] Triple rendered(int x, int y) const {
    Triple pixel = demosaiced(x, y);
    pixel = rgb_has(PISP_BE_RGB_ENABLE_CCM) ? multiplied(config_.ccm, pixel) : pixel;
    for (std::int64_t& value : pixel) {
      value = rgb_has(PISP_BE_RGB_ENABLE_GAMMA) ? through_gamma(value) : value;
    }
    return rgb_has(PISP_BE_RGB_ENABLE_CSC0) ? multiplied(config_.csc[0], pixel) : pixel;
  }

  const pisp_be_config& config_;
  const pisp_tile& tile_;
  std::vector<int> mosaic_;
};

}  // namespace

void run_pisp_model(const pisp_be_tiles_config& job, std::span<const std::uint8_t> input, std::span<std::uint8_t> luma,
                    std::span<std::uint8_t> chroma) {
  constexpr std::uint32_t nv12 = 0x40000210;
  if (job.config.output_format[0].image.format != nv12) {
    throw std::invalid_argument("the model writes only NV12");
  }
  for (std::uint32_t index = 0; index < job.num_tiles; ++index) {
    TileModel(job.config, job.tiles[index], input).write(luma, chroma);
  }
}

}  // namespace chorus::test

#endif
