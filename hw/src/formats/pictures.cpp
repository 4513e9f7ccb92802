#include "chorus/hw/pictures.hpp"

#include "core/internal/base/files.hpp"
#include "core/internal/base/image_checks.hpp"
#include "hw/internal/codecs.hpp"
#include "hw/src/formats/picture_file.hpp"

namespace chorus {

Image read_picture(const std::filesystem::path& path) {
  Image picture;
  read_picture_file(path, {.honours_tags = false, .accepts_leftovers = true}, picture);
  return picture;
}

void write_png(const std::filesystem::path& path, const Image& picture) {
  require_mapped(picture);
  write_file(path, picture.format().layout == PixelLayout::rgb ? encode_png(picture) : encode_png(to_rgb(picture)));
}

Image to_rgb(const Image& picture) { return convert_image(picture, PixelLayout::rgb); }

}  // namespace chorus
