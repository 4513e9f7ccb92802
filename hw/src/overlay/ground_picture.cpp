#include "hw/src/overlay/ground_picture.hpp"

#include <bit>

#include <fmt/core.h>
#include <png.h>

#include "chorus/core/error.hpp"
#include "chorus/hw/pictures.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/grid.hpp"
#include "core/internal/base/text.hpp"
#include "hw/internal/codecs.hpp"

namespace chorus {
namespace {

/// Two bytes a pixel, of which the second is its alpha. Empty for a file of another format, which has none.
std::vector<std::uint8_t> grey_and_alpha_of(const std::filesystem::path& path, Size size) {
  const std::string bytes = read_file(path, largest_frame_file);
  png_image png{.version = PNG_IMAGE_VERSION};
  if (png_image_begin_read_from_memory(&png, bytes.data(), bytes.size()) == 0) {
    return {};
  }
  png.format = PNG_FORMAT_GA;
  std::vector<std::uint8_t> pixels(2 * size.area());
  if (PNG_IMAGE_SIZE(png) != pixels.size() || png_image_finish_read(&png, nullptr, pixels.data(), 0, nullptr) == 0) {
    png_image_free(&png);
    throw InputError(fmt::format("{}: has an alpha channel that cannot be read", printable(path.string())));
  }
  return pixels;
}

/// `share` is that of `to`, in 256ths.
Rgba blend_rgba(Rgba from, Rgba to, std::uint32_t share) {
  constexpr std::uint32_t mask = 0xFF00FF;
  const auto two_channels = [&](int shift) {
    const auto of = [&](Rgba colour) { return std::bit_cast<std::uint32_t>(colour) >> shift & mask; };
    return ((of(from) * (256 - share) + of(to) * share + 0x800080) >> 8 & mask) << shift;
  };
  return std::bit_cast<Rgba>(two_channels(0) | two_channels(8));
}

Rgba sample_bilinear(Size size, std::span<const Rgba> pixels, float u, float v) {
  const auto place = [](float share, int side) {
    return std::clamp(static_cast<int>(share * 256 * static_cast<float>(side)) - 128, 0, 256 * (side - 1));
  };
  const int x = place(u, size.width);
  const int y = place(v, size.height);
  const auto along_row = [&](int row) {
    return blend_rgba(pixels[size.index(x / 256, row)], pixels[size.index((x + 255) / 256, row)], x % 256);
  };
  return blend_rgba(along_row(y / 256), along_row((y + 255) / 256), y % 256);
}

}  // namespace

GroundPicture::GroundPicture(const std::filesystem::path& path, const GroundBox& box)
    : to_ground_{{{0, -box.length(), box.x.high}, {-box.width(), 0, box.y.high}, {0, 0, 1}}} {
  const Image colours = read_picture(path);
  const std::vector<std::uint8_t> grey_and_alpha = grey_and_alpha_of(path, colours.size());
  Level level{colours.size()};
  const Rgba shadow = opaque(vehicle_shadow);
  for (std::size_t at = 0; at < level.size.area(); ++at) {
    const std::uint8_t* rgb = colours.row(0) + 3 * at;
    const std::uint32_t alpha = grey_and_alpha.empty() ? 255 : grey_and_alpha[2 * at + 1];
    level.pixels.push_back(blend_rgba(shadow, {rgb[0], rgb[1], rgb[2], 255}, alpha + alpha / 128));
  }
  levels_.push_back(std::move(level));
  while (levels_.back().size.width > 1) {
    const Level& whole = levels_.back();
    Level half{{(whole.size.width + 1) / 2, (whole.size.height + 1) / 2}};
    for (int y = 0; y < half.size.height; ++y) {
      for (int x = 0; x < half.size.width; ++x) {
        half.pixels.push_back(sample_bilinear(whole.size, whole.pixels, cell_position(x, half.size.width),
                                              cell_position(y, half.size.height)));
      }
    }
    levels_.push_back(std::move(half));
  }
}

Rgba GroundPicture::sample(float u, float v, float width_in_view) const {
  constexpr float most_pixels_per_sample = 1.5F;
  const auto level = std::ranges::find_if(levels_.begin(), levels_.end() - 1, [&](const Level& each) {
    return static_cast<float>(each.size.width) <= most_pixels_per_sample * width_in_view;
  });
  return sample_bilinear(level->size, level->pixels, u, v);
}

Overlay GroundPicture::draw(const Matrix3& ground_to_view, Size view) const {
  const Matrix3 to_view = multiply(ground_to_view, to_ground_);
  std::vector<ScreenPoint> corners;
  for (const Vector3 corner : {Vector3{0, 0, 1}, {1, 0, 1}, {0, 1, 1}, {1, 1, 1}}) {
    if (const Vector3 seen = transform(to_view, corner); seen.z > VirtualCamera::near_plane) {
      corners.push_back({static_cast<float>(seen.x / seen.z), static_cast<float>(seen.y / seen.z)});
    }
  }
  // With a corner behind the eye, it may lie anywhere.
  Overlay overlay =
      corners.size() == 4 ? Overlay::around(corners, view) : Overlay({0, 0, view.width, view.height}, view);
  const Matrix3 m = inverted(to_view);
  for (int y = overlay.box().top; y < overlay.box().bottom; ++y) {
    for (int x = overlay.box().left; x < overlay.box().right; ++x) {
      const Vector3 point = transform(m, Vector3{x + 0.5, y + 0.5, 1});
      const double depth = 1 / point.z;
      const double u = point.x * depth;
      const double v = point.y * depth;
      // How far a share of the picture changes from one pixel to the next.
      const auto step = [&](std::size_t row, double share) {
        return depth * std::max(std::abs(m[row][0] - share * m[2][0]), std::abs(m[row][1] - share * m[2][1]));
      };
      if (!(depth > 0 && std::abs(u - 0.5) < 0.6 && std::abs(v - 0.5) < 0.6)) {
        continue;
      }
      const double width = 1 / step(0, u);
      const double inside = std::min(std::min(u, 1 - u) * width, std::min(v, 1 - v) / step(1, v)) + 0.5;
      if (inside > 0) {
        const Rgba colour = sample(static_cast<float>(u), static_cast<float>(v), static_cast<float>(width));
        overlay.at(x, y) = inside < 1 ? blend_rgba({}, colour, static_cast<std::uint32_t>(256 * inside)) : colour;
      }
    }
  }
  return overlay;
}

Overlay GroundPicture::draw(const VirtualCamera& camera) const {
  const Vector3 eye = camera.eye();
  return draw(multiply(camera.to_view(), {{{1, 0, -eye.x}, {0, 1, -eye.y}, {0, 0, -eye.z}}}), camera.size());
}

}  // namespace chorus
