#include "chorus/hw/pictures.hpp"

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/colour/colour.hpp"
#include "core/internal/colour/yuv.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "hw/internal/codecs.hpp"

namespace chorus {

void decode_picture(const std::filesystem::path& path, const PictureTarget& target) {
  const std::string bytes = read_file(path, largest_frame_file);
  const auto within_limits = [&](Size size) -> Image& {
    if (std::min(size.width, size.height) < frame_side.low || std::max(size.width, size.height) > frame_side.high) {
      throw InputError(fmt::format("is {}×{}; each side must be between {} and {}", size.width, size.height,
                                   frame_side.low, frame_side.high));
    }
    return target(size);
  };
  try {
    if (bytes.starts_with("\x89PNG")) {
      decode_png(bytes, within_limits);
    } else if (bytes.starts_with("\xFF\xD8\xFF")) {
      decode_jpeg(bytes, within_limits);
    } else {
      throw InputError("is neither PNG nor JPEG");
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", printable(path.string()), printable(error.what())));
  }
}

Image read_picture(const std::filesystem::path& path) {
  Image picture;
  decode_picture(path, [&](Size size) -> Image& { return picture = Image({PixelLayout::rgb, size}); });
  return picture;
}

void write_png(const std::filesystem::path& path, const Image& picture) {
  write_file(path, picture.format().layout == PixelLayout::rgb ? encode_png(picture) : encode_png(to_rgb(picture)));
}

Image to_rgb(const Image& picture) {
  if (picture.format().layout == PixelLayout::bayer) {
    throw Error("a raw frame must be developed before it is a picture");
  }
  if (picture.format().layout == PixelLayout::rgb) {
    return picture;
  }
  const Size size = picture.size();
  Image rgb({PixelLayout::rgb, size});
  for (int y = 0; y < size.height; ++y) {
    const std::uint8_t* luma_row = picture.row(y);
    // Chroma lies in the middle of each two by two pixels, so a pixel has three quarters of the nearest each way.
    const std::uint8_t* near = picture.row(size.height + y / 2);
    const std::uint8_t* far = picture.row(size.height + std::clamp(y / 2 + y % 2 * 2 - 1, 0, size.height / 2 - 1));
    std::uint8_t* out = rgb.row(y);
    for (int x = 0; x < size.width; ++x) {
      const int own = x & ~1;
      const int next = std::clamp(own + x % 2 * 4 - 2, 0, size.width - 2);
      const auto chroma = [&](int i) {
        return (9 * near[own + i] + 3 * (near[next + i] + far[own + i]) + far[next + i] + 8) / 16;
      };
      for (const std::uint8_t code : decoder_for(picture.format().encoding)(luma_row[x], chroma(0), chroma(1))) {
        *out++ = code;
      }
    }
  }
  return rgb;
}

}  // namespace chorus
