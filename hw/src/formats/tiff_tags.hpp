#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

// The tags of a file in TIFF's structure, such as a DNG. LibRaw does not hand them out, and libtiff is optional.
namespace chorus {

enum class TiffTag : std::uint16_t {
  subfile_type = 254,
  width = 256,
  height = 257,
  bits = 258,
  compression = 259,
  photometric = 262,
  strip_offsets = 273,
  orientation = 274,
  strip_bytes = 279,
  tile_offsets = 324,
  tile_bytes = 325,
  subdirectories = 330,
  dng_version = 50706,
  active_area = 50829,
  opcode_list_1 = 51008,
  opcode_list_2 = 51009,
  opcode_list_3 = 51022,
  gain_table_map = 52525,
};

/// One directory. It refers to the file's bytes. All calls throw `InputError` for what lies beyond their end.
class TiffTags {
 public:
  /// The first directory of a file.
  explicit TiffTags(std::string_view file);

  [[nodiscard]] bool has(TiffTag tag) const { return entry_of(tag) != 0; }
  /// Empty if the tag is absent.
  [[nodiscard]] std::string_view bytes(TiffTag tag) const;
  /// One of the tag's whole numbers, or 0 if it does not have that many.
  [[nodiscard]] std::uint32_t number(TiffTag tag, std::size_t index = 0) const;
  [[nodiscard]] std::size_t count(TiffTag tag) const;
  [[nodiscard]] std::vector<TiffTags> subdirectories() const;
  /// Whether its picture is a sensor's data.
  [[nodiscard]] bool holds_raw_data() const;

 private:
  TiffTags(std::string_view file, std::size_t at) : file_(file), at_(at) {}

  template <typename T>
  [[nodiscard]] T read(std::string_view from, std::size_t offset) const;
  [[nodiscard]] std::size_t entry_of(TiffTag tag) const;

  std::string_view file_;
  std::size_t at_ = 0;
};

/// BigTIFF counts too.
[[nodiscard]] bool has_tiff_header(std::string_view bytes);
/// Whether a file with a TIFF header is a DNG or a camera maker's raw file, and not a picture.
[[nodiscard]] bool is_camera_raw(std::string_view bytes);

}  // namespace chorus
