#include "tests/support/reference_isp.hpp"

#include <string_view>

#include "core/internal/base/grid.hpp"
#include "core/internal/colour/highlights.hpp"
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

Rgb linear_pixel(const Image& frame, int x, int y) {
  const auto light = [&](int channel) { return srgb_decode(static_cast<float>(frame.row(y)[3 * x + channel]) / 255); };
  return {light(0), light(1), light(2)};
}

Rgb gain_at(const IspParameters& parameters, Size size, int x, int y) {
  return parameters.gains * (parameters.mesh
                                 ? parameters.mesh->at(node_position(x, size.width), node_position(y, size.height))
                                 : Rgb::all(1));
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

}  // namespace

Image reference_picture(const Image& frame, const IspParameters& parameters) {
  if (frame.format().layout == PixelLayout::bayer) {
    return develop_raw(frame, parameters);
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
                  sums[3] + (brightest(light) > 0.98F ? 1 : 0)};
        }
      }
    }
    const double count = (rows(1) - rows(0)) * (columns(1) - columns(0));
    zones.push_back({Rgb::of(sums[0] / count, sums[1] / count, sums[2] / count), static_cast<float>(sums[3] / count)});
  }
  return zones;
}

}  // namespace chorus::test
