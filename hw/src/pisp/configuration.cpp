#include "hw/src/pisp/configuration.hpp"
#ifdef CHORUS_WITH_PISP

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/internal/colour/yuv.hpp"
#include "hw/src/pisp/tiles.hpp"

namespace chorus {
namespace {

/// Pixels have 16 bits throughout, and gains and matrices 10 behind the point.
constexpr double pisp_white = 65535;
constexpr double pisp_unit = 1024;

template <typename Field>
Field fixed_field(double value, double low, double high) {
  return static_cast<Field>(std::lround(std::clamp(value, low, high)));
}

std::uint8_t pisp_bayer_order(BayerOrder order) {
  constexpr std::array orders{PISP_BAYER_ORDER_RGGB, PISP_BAYER_ORDER_GRBG, PISP_BAYER_ORDER_GBRG,
                              PISP_BAYER_ORDER_BGGR, PISP_BAYER_ORDER_GREYSCALE};
  return orders.at(static_cast<std::size_t>(order));
}

pisp_image_format_config image_config(const Image& image, std::uint32_t format) {
  return {static_cast<std::uint16_t>(image.size().width), static_cast<std::uint16_t>(image.size().height), format,
          static_cast<std::int32_t>(image.planes().front().stride),
          image.planes().size() > 1 ? static_cast<std::int32_t>(image.planes()[1].stride) : 0};
}

void set_input(const Image& frame, pisp_be_config& config) {
  const int bits = frame.format().bits;
  const int shift = frame.storage() == RawStorage::high ? 0 : 16 - bits;
  config.global.bayer_order = pisp_bayer_order(frame.format().bayer);
  config.input_format = image_config(
      frame, bits == 8 ? std::uint32_t{PISP_IMAGE_FORMAT_BPS_8}
                       : PISP_IMAGE_FORMAT_BPS_16 | static_cast<std::uint32_t>(shift * PISP_IMAGE_FORMAT_SHIFT_1));
}

/// One node of the lens-shading table, in the finest of the four ranges that holds all three gains.
std::uint32_t shading_word(Rgb gains) {
  constexpr double largest_code = 1023;
  const auto code = [](double gain, int range) { return range == 0 ? (gain - 0.5) * 1024 : gain * (1024 >> range); };
  int range = darkest(gains) < 0.5F ? 1 : 0;
  while (range < 3 && code(brightest(gains), range) > largest_code) {
    ++range;
  }
  std::uint32_t word = static_cast<std::uint32_t>(range) << 30;
  for (int channel = 0; channel < 3; ++channel) {
    word |= fixed_field<std::uint32_t>(code(gains[channel], range), 0, largest_code) << 10 * channel;
  }
  return word;
}

// The hardware clips after the gains and again after the table. That tints nothing only while the table darkens
// nothing, so the gains take the least that a channel has anywhere, and the table takes the rest.
void set_gains_and_shading(Size frame, Rgb gains, const GainMesh* mesh, pisp_be_config& config) {
  constexpr int nodes = PISP_BE_LSC_LUT_SIZE;
  constexpr int grid_length = PISP_BE_LSC_GRID_SIZE << PISP_BE_LSC_STEP_PRECISION;
  constexpr double largest_gain_code = (1 << 14) - 1;
  // On a frame of under 129 pixels the step is too short to span the table, which then reaches beyond the frame.
  config.lsc.grid_step_x = static_cast<std::uint16_t>(std::min(grid_length / frame.width, UINT16_MAX));
  config.lsc.grid_step_y = static_cast<std::uint16_t>(std::min(grid_length / frame.height, UINT16_MAX));
  const auto share = [](int node, int step, int pixels) {
    return static_cast<float>(std::ldexp(node, PISP_BE_LSC_STEP_PRECISION) / step / (pixels - 1));
  };
  std::array<Rgb, std::size_t{nodes} * nodes> total;
  Rgb least = Rgb::all(std::numeric_limits<float>::max());
  for (int node = 0; node < nodes * nodes; ++node) {
    const Rgb gain = total[node] =
        gains * (mesh != nullptr ? mesh->at(share(node % nodes, config.lsc.grid_step_x, frame.width),
                                            share(node / nodes, config.lsc.grid_step_y, frame.height))
                                 : Rgb::all(1));
    least = {std::min(least.r, gain.r), std::min(least.g, gain.g), std::min(least.b, gain.b)};
  }
  const auto code = [&](float gain) {
    return fixed_field<std::uint16_t>(std::floor(gain * pisp_unit), 1, largest_gain_code);
  };
  config.wbg = {code(least.r), code(least.g), code(least.b)};
  const Rgb applied = Rgb::of(config.wbg.gain_r, config.wbg.gain_g, config.wbg.gain_b) / pisp_unit;
  for (int node = 0; node < nodes * nodes; ++node) {
    config.lsc.lut_packed[node / nodes][node % nodes] = shading_word(total[node] / applied);
  }
}

/// The largest entry of each row takes up what rounding leaves, so that grey stays grey.
pisp_be_ccm_config matrix_config(const Matrix3& matrix, double scale, std::array<double, 3> offsets = {}) {
  constexpr double limit = 1 << 13;
  pisp_be_ccm_config config{};
  for (std::size_t row = 0; row < 3; ++row) {
    std::array<double, 3> codes{};
    std::ranges::transform(matrix[row], codes.begin(),
                           [&](double entry) { return std::round(entry * scale * pisp_unit); });
    const double sum = std::round((matrix[row][0] + matrix[row][1] + matrix[row][2]) * scale * pisp_unit);
    *std::ranges::max_element(codes) += sum - (codes[0] + codes[1] + codes[2]);
    for (std::size_t column = 0; column < 3; ++column) {
      config.coeffs[3 * row + column] = fixed_field<std::int16_t>(codes[column], -limit, limit - 1);
    }
    config.offsets[row] = static_cast<std::int32_t>(offsets[row] * pisp_unit);
  }
  return config;
}

void set_gamma(const ToneCurve& tone, pisp_be_config& config) {
  constexpr double largest_rise = (1 << 14) - 1;
  // The output's top byte becomes the picture's code.
  constexpr double code_step = 256;
  const auto level_at = [&](int knot) {
    const int input = knot < 32 ? 512 * knot : knot < 48 ? 1024 * (knot - 16) : 2048 * (knot - 32);
    return fixed_field<std::uint32_t>(tone(static_cast<float>(input) / 65536) * 255 * code_step, 0, pisp_white);
  };
  for (int knot = 0; knot < PISP_BE_GAMMA_LUT_SIZE; ++knot) {
    const double rise = static_cast<double>(level_at(knot + 1)) - level_at(knot);
    config.gamma.lut[knot] = level_at(knot) | fixed_field<std::uint32_t>(rise, 0, largest_rise) << 16;
  }
}

void set_output(const Image& picture, pisp_be_config& config) {
  constexpr int code_step = 256;
  const YuvEncoding encoding = picture.format().encoding;
  const double chroma = neutral_chroma * code_step;
  config.csc[0] = matrix_config(yuv_matrix(encoding), 1, {1.0 * black_luma(encoding) * code_step, chroma, chroma});
  pisp_be_output_format_config output{image_config(picture, PISP_IMAGE_FORMAT_THREE_CHANNEL |
                                                                PISP_IMAGE_FORMAT_SAMPLING_420 |
                                                                PISP_IMAGE_FORMAT_PLANARITY_SEMI_PLANAR)};
  output.lo = output.lo2 = encoding.limited ? 16 * code_step : 0;
  output.hi = encoding.limited ? 235 * code_step : UINT16_MAX;
  output.hi2 = encoding.limited ? 240 * code_step : UINT16_MAX;
  config.output_format[0] = output;
}

pisp_tile tile_config(const TileSpan& column, const TileSpan& row, const Image& frame, const pisp_be_config& config) {
  const auto word = [](int value) { return static_cast<std::uint16_t>(value); };
  const int pixel_bytes = frame.format().bits > 8 ? 2 : 1;
  const pisp_image_format_config output = config.output_format[0].image;
  pisp_tile tile{};
  tile.edge = (column.context_before == 0 ? PISP_LEFT_EDGE : 0) | (column.context_after == 0 ? PISP_RIGHT_EDGE : 0) |
              (row.context_before == 0 ? PISP_TOP_EDGE : 0) | (row.context_after == 0 ? PISP_BOTTOM_EDGE : 0);
  // The driver takes a dmabuf from its start, so each tile carries the frame's offset within it.
  tile.input_addr_offset = static_cast<std::uint32_t>(frame.planes().front().offset) +
                           row.input_start() * config.input_format.stride + column.input_start() * pixel_bytes;
  tile.input_offset_x = word(column.input_start());
  tile.input_offset_y = word(row.input_start());
  tile.input_width = word(column.input_length());
  tile.input_height = word(row.input_length());
  tile.lsc_grid_offset_x = column.input_start() * config.lsc.grid_step_x;
  tile.lsc_grid_offset_y = row.input_start() * config.lsc.grid_step_y;
  tile.crop_x_start[0] = word(column.context_before);
  tile.crop_x_end[0] = word(column.context_after);
  tile.crop_y_start[0] = word(row.context_before);
  tile.crop_y_end[0] = word(row.context_after);
  tile.resample_in_width[0] = tile.output_width[0] = word(column.length);
  tile.resample_in_height[0] = tile.output_height[0] = word(row.length);
  tile.output_offset_x[0] = word(column.start);
  tile.output_offset_y[0] = word(row.start);
  tile.output_addr_offset[0] = row.start * output.stride + column.start;
  tile.output_addr_offset2[0] = row.start / 2 * output.stride2 + column.start;
  return tile;
}

}  // namespace

bool pisp_can_read(const Image& frame) {
  constexpr std::size_t stride_alignment = 16;
  const ImagePlane& plane = frame.planes().front();
  return (plane.storage == RawStorage::plain || plane.storage == RawStorage::high) &&
         plane.stride % stride_alignment == 0 && plane.offset % PISP_BACK_END_INPUT_ALIGN == 0;
}

void configure_pisp(const Image& frame, const IspParameters& parameters, const Image& picture,
                    pisp_be_tiles_config& job) {
  job = {};
  pisp_be_config& config = job.config;
  config.global.bayer_enables = PISP_BE_BAYER_ENABLE_INPUT | PISP_BE_BAYER_ENABLE_BLC | PISP_BE_BAYER_ENABLE_WBG |
                                PISP_BE_BAYER_ENABLE_LSC | PISP_BE_BAYER_ENABLE_DEMOSAIC;
  config.global.rgb_enables =
      PISP_BE_RGB_ENABLE_CCM | PISP_BE_RGB_ENABLE_GAMMA | PISP_BE_RGB_ENABLE_CSC0 | PISP_BE_RGB_ENABLE_OUTPUT0;
  set_input(frame, config);

  const int bits = frame.format().bits;
  const double full_scale = ((1 << bits) - 1) << (16 - bits);
  const auto black = fixed_field<std::uint16_t>(parameters.black_level * full_scale, 0, pisp_white);
  config.blc = {black, black, black, black};
  // The hardware cuts only at its own white. So the gains take `clip` there, and the matrix takes it back.
  constexpr double least_clip = 1.0 / 64;
  const double clip = std::clamp<double>(parameters.clip, least_clip, 1);
  const double stretch = pisp_white / std::max(1.0, parameters.white_level * full_scale - black) / clip;
  set_gains_and_shading(frame.size(), parameters.gains * static_cast<float>(stretch), parameters.mesh.get(), config);
  config.demosaic = {.sharper = 8, .fc_mode = 1};
  config.ccm =
      matrix_config(frame.format().bayer == BayerOrder::mono ? identity_matrix : parameters.colour_matrix, clip);
  set_gamma(parameters.tone, config);
  set_output(picture, config);

  const TileGrid grid(frame.size());
  for (const TileSpan& row : grid.rows) {
    for (const TileSpan& column : grid.columns) {
      job.tiles[job.num_tiles++] = tile_config(column, row, frame, config);
    }
  }
}

}  // namespace chorus

#endif
