#include <memory>

#include <libexif/exif-data.h>

#include "hw/src/formats/stored_picture.hpp"

namespace chorus {

Orientation orientation_numbered(unsigned value) {
  constexpr std::array<Orientation, 8> numbered{
      {{false, 0}, {true, 0}, {false, 2}, {true, 2}, {true, 3}, {false, 1}, {true, 1}, {false, 3}}};
  return value >= 1 && value <= numbered.size() ? numbered.at(value - 1) : Orientation{};
}

Orientation orientation_in_exif(std::string_view block) {
  // libexif reads no further than a JPEG segment reaches, and wants that segment's signature.
  constexpr std::size_t longest_block = 65536;
  constexpr std::string_view signature{"Exif\0\0", 6};
  const std::string segment =
      std::string(block.starts_with(signature) ? "" : signature).append(block, 0, longest_block);
  const std::unique_ptr<ExifData, decltype(&exif_data_unref)> data(exif_data_new(), exif_data_unref);
  if (!data) {
    throw std::bad_alloc();
  }
  exif_data_unset_option(data.get(), EXIF_DATA_OPTION_FOLLOW_SPECIFICATION);
  exif_data_load_data(data.get(), reinterpret_cast<const unsigned char*>(segment.data()),
                      static_cast<unsigned>(segment.size()));
  const ExifEntry* entry = exif_content_get_entry(data->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION);
  if (entry == nullptr || entry->data == nullptr || entry->size < 2) {
    return {};
  }
  const ExifByteOrder order = exif_data_get_byte_order(data.get());
  const bool is_long = entry->format == EXIF_FORMAT_LONG && entry->size >= 4;
  return orientation_numbered(is_long ? exif_get_long(entry->data, order) : exif_get_short(entry->data, order));
}

}  // namespace chorus
