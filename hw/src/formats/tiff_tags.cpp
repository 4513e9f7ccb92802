#include "hw/src/formats/tiff_tags.hpp"

#include "hw/src/formats/big_endian.hpp"

namespace chorus {
namespace {

/// An entry has a tag and a type of two bytes each, a count of four, and four for its values or their offset.
constexpr std::size_t tiff_entry_bytes = 12;

std::size_t bytes_of_tiff_type(std::uint16_t type) {
  constexpr std::array<std::size_t, 14> sizes{1, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4};
  return type < sizes.size() ? sizes.at(type) : 1;
}

bool has_classic_tiff_header(std::string_view bytes) {
  using namespace std::string_view_literals;
  return bytes.starts_with("II*\0"sv) || bytes.starts_with("MM\0*"sv);
}

}  // namespace

template <typename T>
T TiffTags::read(std::string_view from, std::size_t offset) const {
  return file_.starts_with('M') ? big_endian_at<T>(from, offset) : number_at<T>(from, offset);
}

TiffTags::TiffTags(std::string_view file) : file_(file), at_(read<std::uint32_t>(file, 4)) {}

std::size_t TiffTags::entry_of(TiffTag tag) const {
  const std::size_t end = at_ + 2 + tiff_entry_bytes * read<std::uint16_t>(file_, at_);
  for (std::size_t entry = at_ + 2; entry < end; entry += tiff_entry_bytes) {
    if (read<std::uint16_t>(file_, entry) == static_cast<std::uint16_t>(tag)) {
      return entry;
    }
  }
  return 0;
}

std::size_t TiffTags::count(TiffTag tag) const {
  const std::size_t entry = entry_of(tag);
  return entry == 0 ? 0 : read<std::uint32_t>(file_, entry + 4);
}

std::string_view TiffTags::bytes(TiffTag tag) const {
  const std::size_t entry = entry_of(tag);
  if (entry == 0) {
    return {};
  }
  const std::size_t length = count(tag) * bytes_of_tiff_type(read<std::uint16_t>(file_, entry + 2));
  const std::size_t at = length <= 4 ? entry + 8 : read<std::uint32_t>(file_, entry + 8);
  if (at + length > file_.size()) {
    throw InputError("is cut short");
  }
  return file_.substr(at, length);
}

std::uint32_t TiffTags::number(TiffTag tag, std::size_t index) const {
  const std::size_t numbers = count(tag);
  if (index >= numbers) {
    return 0;
  }
  const std::string_view values = bytes(tag);
  switch (values.size() / numbers) {
    case 1:
      return read<std::uint8_t>(values, index);
    case 2:
      return read<std::uint16_t>(values, 2 * index);
    default:
      return read<std::uint32_t>(values, 4 * index);
  }
}

std::vector<TiffTags> TiffTags::subdirectories() const {
  constexpr std::size_t most = 16;
  std::vector<TiffTags> found;
  for (std::size_t i = 0; i < std::min(most, count(TiffTag::subdirectories)); ++i) {
    found.push_back({file_, number(TiffTag::subdirectories, i)});
  }
  return found;
}

bool TiffTags::holds_raw_data() const {
  constexpr std::uint32_t colour_filter_array = 32803;
  constexpr std::uint32_t linear_raw = 34892;
  const std::uint32_t photometric = number(TiffTag::photometric);
  return photometric == colour_filter_array || photometric == linear_raw;
}

bool has_tiff_header(std::string_view bytes) {
  using namespace std::string_view_literals;
  return has_classic_tiff_header(bytes) || bytes.starts_with("II+\0\x08\0"sv) || bytes.starts_with("MM\0+\0\x08"sv);
}

bool is_camera_raw(std::string_view bytes) {
  if (!has_classic_tiff_header(bytes)) {
    return false;
  }
  try {
    const TiffTags first(bytes);
    // Most makers put a preview first, and the sensor's data below it. Canon marks the header.
    const bool preview = (first.number(TiffTag::subfile_type) & 1) != 0 && first.has(TiffTag::subdirectories);
    return first.has(TiffTag::dng_version) || first.holds_raw_data() || preview || bytes.substr(8).starts_with("CR\2");
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace chorus
