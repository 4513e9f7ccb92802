#include "chorus/hw/pictures.hpp"

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/image_checks.hpp"
#include "core/internal/base/text.hpp"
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
  require_mapped(picture);
  write_file(path, picture.format().layout == PixelLayout::rgb ? encode_png(picture) : encode_png(to_rgb(picture)));
}

Image to_rgb(const Image& picture) { return convert_image(picture, PixelLayout::rgb); }

}  // namespace chorus
