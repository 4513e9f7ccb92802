#include "tests/support/reference_isp.hpp"

#include <string_view>

#include "core/internal/base/grid.hpp"
#include "core/internal/colour/highlights.hpp"
#include "core/internal/colour/yuv_row.hpp"
#include "core/internal/geometry/vector.hpp"

namespace chorus::test {
namespace {

using Kernel = std::array<std::array<float, 5>, 5>;

// Malvar, He and Cutler's filters, in eighths.
constexpr Kernel green_at_colour{
    {{0, 0, -1, 0, 0}, {0, 0, 2, 0, 0}, {-1, 2, 4, 2, -1}, {0, 0, 2, 0, 0}, {0, 0, -1, 0, 0}}};
constexpr Kernel colour_in_row{
    {{0, 0, 0.5, 0, 0}, {0, -1, 0, -1, 0}, {-1, 4, 5, 4, -1}, {0, -1, 0, -1, 0}, {0, 0, 0.5, 0, 0}}};
constexpr Kernel colour_in_column{
    {{0, 0, -1, 0, 0}, {0, -1, 4, -1, 0}, {0.5, 0, 5, 0, 0.5}, {0, -1, 4, -1, 0}, {0, 0, -1, 0, 0}}};
constexpr Kernel colour_at_other{
    {{0, 0, -1.5, 0, 0}, {0, 2, 0, 2, 0}, {-1.5, 0, 6, 0, -1.5}, {0, 2, 0, 2, 0}, {0, 0, -1.5, 0, 0}}};

int channel_at(const Image& frame, int x, int y) {
  constexpr std::array<std::string_view, 4> orders{"0112", "1021", "1201", "2110"};
  return orders.at(static_cast<std::size_t>(frame.format().bayer))[y % 2 * 2 + x % 2] - '0';
}

float signal_at(const Image& frame, const IspParameters& parameters, int x, int y) {
  const int bits = frame.format().bits;
  const int largest = (1 << bits) - 1;
  const std::uint8_t* pixel = frame.row(y) + (bits > 8 ? 2 * x : x);
  const int code = std::min(largest, bits > 8 ? pixel[0] | pixel[1] << 8 : pixel[0]);
  return (static_cast<float>(code) / static_cast<float>(largest) - parameters.black_level) /
         (parameters.white_level - parameters.black_level);
}

/// The constants of BT.601 and BT.709, as the standards give them.
struct YuvStandard {
  explicit YuvStandard(YuvEncoding encoding)
      : red(encoding.bt601 ? 0.299F : 0.2126F),
        blue(encoding.bt601 ? 0.114F : 0.0722F),
        black(encoding.limited ? 16 : 0),
        luma_range(encoding.limited ? 219 : 255),
        chroma_range(encoding.limited ? 224 : 255) {}

  float red;
  float blue;
  float black;
  float luma_range;
  float chroma_range;
};

/// From 0 to 1. YUV is cut to RGB's gamut, and a pixel takes the chroma sample that covers it.
Rgb encoded_pixel(const Image& frame, int x, int y) {
  if (!frame.format().is_yuv()) {
    const std::uint8_t* codes = frame.row(y) + 3 * x;
    return Rgb::of(codes[0], codes[1], codes[2]) / 255;
  }
  const YuvStandard standard(frame.format().encoding);
  const auto row = yuv_row(frame, y);
  const float grey = (static_cast<float>(row.luma(x)) - standard.black) / standard.luma_range;
  const float r = grey + 2 * (1 - standard.red) * static_cast<float>(row.cr(x / 2) - 128) / standard.chroma_range;
  const float b = grey + 2 * (1 - standard.blue) * static_cast<float>(row.cb(x / 2) - 128) / standard.chroma_range;
  const float g = (grey - standard.red * r - standard.blue * b) / (1 - standard.red - standard.blue);
  return {std::clamp(r, 0.F, 1.F), std::clamp(g, 0.F, 1.F), std::clamp(b, 0.F, 1.F)};
}

Rgb linear_pixel(const Image& frame, int x, int y) {
  const Rgb encoded = encoded_pixel(frame, x, y);
  return {srgb_decode(encoded.r), srgb_decode(encoded.g), srgb_decode(encoded.b)};
}

Rgb gain_at(const IspParameters& parameters, Size size, int x, int y) {
  const float u = node_position(x, std::max(2, size.width));
  const float v = node_position(y, std::max(2, size.height));
  return parameters.gains * (parameters.mesh ? parameters.mesh->at(u, v) : Rgb::all(1));
}

Rgb demosaic(const Image& frame, const std::vector<float>& mosaic, int x, int y) {
  const Size size = frame.size();
  const auto mirrored = [](int at, int count) { return at < 0 ? -at : at >= count ? 2 * count - 2 - at : at; };
  const auto estimate = [&](int channel) {
    const int own = channel_at(frame, x, y);
    if (channel == own) {
      return mosaic[size.index(x, y)];
    }
    const Kernel& kernel = channel == 1                             ? green_at_colour
                           : own != 1                               ? colour_at_other
                           : channel_at(frame, x + 1, y) == channel ? colour_in_row
                                                                    : colour_in_column;
    float sum = 0;
    for (int tap = 0; tap < 25; ++tap) {
      sum += kernel[tap / 5][tap % 5] *
             mosaic[size.index(mirrored(x + tap % 5 - 2, size.width), mirrored(y + tap / 5 - 2, size.height))];
    }
    return std::clamp(sum / 8, 0.F, 1.F);
  };
  return {estimate(0), estimate(1), estimate(2)};
}

std::uint8_t code_of(float value) { return static_cast<std::uint8_t>(std::lround(std::clamp(value, 0.F, 255.F))); }

Image develop_raw(const Image& frame, const IspParameters& parameters) {
  const Size size = frame.size();
  std::vector<float> mosaic;
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const float gain = gain_at(parameters, size, x, y)[channel_at(frame, x, y)];
      mosaic.push_back(std::clamp(signal_at(frame, parameters, x, y) * gain, 0.F, parameters.clip));
    }
  }
  Image picture({PixelLayout::nv12, size});
  for (int top = 0; top < size.height; top += 2) {
    for (int left = 0; left < size.width; left += 2) {
      Rgb mean;
      for (int corner = 0; corner < 4; ++corner) {
        const Rgb linear =
            transform(parameters.colour_matrix, demosaic(frame, mosaic, left + corner % 2, top + corner / 2));
        const Rgb toned = Rgb{parameters.tone(linear.r), parameters.tone(linear.g), parameters.tone(linear.b)} * 255;
        picture.row(top + corner / 2)[left + corner % 2] = code_of(luma(toned));
        mean += toned / 4;
      }
      picture.row(size.height + top / 2)[left] = code_of(128 + (mean.b - luma(mean)) / 1.8556F);
      picture.row(size.height + top / 2)[left + 1] = code_of(128 + (mean.r - luma(mean)) / 1.5748F);
    }
  }
  return picture;
}

/// What the correction adds to a pixel's codes of luma, Cb and Cr.
std::array<float, 3> yuv_change(const Image& frame, const IspParameters& parameters, int x, int y) {
  const YuvStandard standard(frame.format().encoding);
  const Rgb light = corrected(linear_pixel(frame, x, y), gain_at(parameters, frame.size(), x, y));
  const Rgb step = Rgb{srgb_encode(light.r), srgb_encode(light.g), srgb_encode(light.b)} - encoded_pixel(frame, x, y);
  const float grey = standard.red * step.r + (1 - standard.red - standard.blue) * step.g + standard.blue * step.b;
  return {grey * standard.luma_range, (step.b - grey) / (2 * (1 - standard.blue)) * standard.chroma_range,
          (step.r - grey) / (2 * (1 - standard.red)) * standard.chroma_range};
}

/// The picture is the frame plus the change. Chroma takes the mean change of the pixels that share it.
Image correct_yuv(const Image& frame, const IspParameters& parameters) {
  Image picture(frame.format());
  const int rows = rows_per_chroma(frame.format().layout);
  for (int top = 0; top < frame.size().height; top += rows) {
    for (int pair = 0; pair < frame.size().width / 2; ++pair) {
      auto cb = static_cast<float>(yuv_row(frame, top).cb(pair));
      auto cr = static_cast<float>(yuv_row(frame, top).cr(pair));
      for (int corner = 0; corner < 2 * rows; ++corner) {
        const int x = 2 * pair + corner % 2;
        const int y = top + corner / 2;
        const auto [more_luma, more_cb, more_cr] = yuv_change(frame, parameters, x, y);
        yuv_row(picture, y).luma(x) = code_of(static_cast<float>(yuv_row(frame, y).luma(x)) + more_luma);
        cb += more_cb / static_cast<float>(2 * rows);
        cr += more_cr / static_cast<float>(2 * rows);
      }
      yuv_row(picture, top).cb(pair) = code_of(cb);
      yuv_row(picture, top).cr(pair) = code_of(cr);
    }
  }
  return picture;
}

}  // namespace

Image reference_picture(const Image& frame, const IspParameters& parameters) {
  if (frame.format().layout == PixelLayout::bayer) {
    return develop_raw(frame, parameters);
  }
  if (frame.format().is_yuv()) {
    return correct_yuv(frame, parameters);
  }
  Image picture(frame.format());
  for (int y = 0; y < frame.size().height; ++y) {
    for (int i = 0; i < 3 * frame.size().width; ++i) {
      picture.row(y)[i] =
          srgb_code(corrected(linear_pixel(frame, i / 3, y), gain_at(parameters, frame.size(), i / 3, y))[i % 3]);
    }
  }
  return picture;
}

std::vector<Zone> reference_zones(const Image& frame, const IspParameters& parameters, Size grid) {
  const Size size = frame.size();
  std::vector<Zone> zones;
  for (int zone = 0; zone < grid.width * grid.height; ++zone) {
    const auto columns = [&](int more) { return zone_edge(zone % grid.width + more, grid.width, size.width); };
    const auto rows = [&](int more) { return zone_edge(zone / grid.width + more, grid.height, size.height); };
    std::array<double, 4> sums{};
    for (int y = rows(0); y < rows(1); ++y) {
      for (int x = columns(0); x < columns(1); ++x) {
        if (frame.format().layout == PixelLayout::bayer) {
          const float signal = signal_at(frame, parameters, x, y);
          sums[channel_at(frame, x, y)] += signal * (channel_at(frame, x, y) == 1 ? 2 : 4);
          sums[3] += signal >= 0.98F ? 1 : 0;
        } else {
          const Rgb light = linear_pixel(frame, x, y);
          sums = {sums[0] + light.r, sums[1] + light.g, sums[2] + light.b,
                  sums[3] + (srgb_code(brightest(light)) >= 253 ? 1 : 0)};
        }
      }
    }
    const double count = (rows(1) - rows(0)) * (columns(1) - columns(0));
    zones.push_back({Rgb::of(sums[0] / count, sums[1] / count, sums[2] / count), static_cast<float>(sums[3] / count)});
  }
  return zones;
}

}  // namespace chorus::test
