#pragma once

#include <filesystem>

#include "hw/src/formats/picture_mosaic.hpp"

namespace chorus {

/// What a rig says of the pictures that it reads.
struct PictureKeys {
  std::optional<MosaicKeys> mosaic;  ///< Makes a Bayer frame of a grey picture, unless that is a JPEG.
  bool honours_tags = true;
  /// Data behind a JPEG's pixels is a sign of damage, but some cameras always leave it.
  bool accepts_leftovers = false;
  // Either of these overrules a file's own tag of that kind, and its ICC profile.
  std::optional<Transfer> transfer;
  std::optional<Chromaticities> primaries;
};

/// What a picture file says beside its pixels.
struct PictureNotes {
  Orientation tag;
  int stored_bits = 8;
  unsigned highest_code = 0;          ///< Of a Bayer frame.
  std::vector<std::string> warnings;  ///< Each follows the file's name.
};

/// Whether these bytes begin as a PNG, JPEG, BMP, PGM or PPM file does, or as a TIFF that is no camera's raw file.
[[nodiscard]] bool is_picture(std::string_view bytes);

/// Decodes any of those, as 8-bit sRGB or as a Bayer frame, without turning it. Throws `InputError`.
/// `image` is empty, or has the format that the picture must have.
PictureNotes decode_picture(std::string_view bytes, const PictureKeys& keys, Image& image);

/// The same from a file, which its refusals name.
PictureNotes read_picture_file(const std::filesystem::path& path, const PictureKeys& keys, Image& image);

}  // namespace chorus
