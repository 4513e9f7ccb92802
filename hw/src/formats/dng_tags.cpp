#include "hw/src/formats/dng_tags.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "hw/src/formats/stored_picture.hpp"
#include "hw/src/formats/tiff_tags.hpp"

namespace chorus {
namespace {

std::optional<TiffTags> main_raw_directory(const TiffTags& first) {
  std::vector<TiffTags> all = first.subdirectories();
  all.insert(all.begin(), first);
  const auto found = std::ranges::find_if(
      all, [](const TiffTags& tags) { return tags.holds_raw_data() && tags.number(TiffTag::subfile_type) == 0; });
  return found != all.end() ? std::optional(*found) : std::nullopt;
}

void check_dng_data(std::string_view bytes, const TiffTags& raw, Size size) {
  constexpr std::uint32_t uncompressed = 1;
  constexpr std::uint32_t lossless_jpeg = 7;
  const std::uint32_t compression = raw.number(TiffTag::compression);
  // Huffman coding takes a bit for each pixel at least, and Deflate a bit for 129 bytes.
  const std::size_t least_bits = compression <= uncompressed    ? size.area() * std::min(32U, raw.number(TiffTag::bits))
                                 : compression == lossless_jpeg ? size.area()
                                                                : size.area() / 129;
  const bool tiled = raw.has(TiffTag::tile_offsets);
  const TiffTag offsets = tiled ? TiffTag::tile_offsets : TiffTag::strip_offsets;
  const std::size_t pieces = raw.count(offsets);
  std::size_t stored = 0;
  for (std::size_t i = 0; i < pieces; ++i) {
    const std::size_t offset = std::min<std::size_t>(raw.number(offsets, i), bytes.size());
    std::size_t length = raw.number(tiled ? TiffTag::tile_bytes : TiffTag::strip_bytes, i);
    // Some writers get the length of a single strip wrong, and no reader needs it.
    length = pieces == 1 || length == 0 ? bytes.size() - offset : length;
    const std::string_view piece = bytes.substr(offset, length);
    if (piece.size() < length) {
      throw InputError("is cut short");
    }
    if (compression == lossless_jpeg &&
        (!piece.starts_with("\xFF\xD8\xFF") || piece.rfind("\xFF\xD9") == std::string_view::npos)) {
      throw InputError("has a damaged strip or tile");
    }
    stored += length;
  }
  if (std::min(stored, bytes.size()) < least_bits / 8) {
    throw InputError(fmt::format("is cut short: it has too little data for {}×{} pixels", size.width, size.height));
  }
}

void read_dng_corrections(const TiffTags& raw, DngTags& tags) {
  std::vector<std::string> left_out;
  for (const TiffTag list : {TiffTag::opcode_list_1, TiffTag::opcode_list_2, TiffTag::opcode_list_3}) {
    try {
      DngOpcodes opcodes = parse_dng_opcodes(raw.bytes(list));
      // Only the second list is about the linear mosaic.
      if (list == TiffTag::opcode_list_2) {
        tags.gain_maps = std::move(opcodes.gain_maps);
      } else if (!opcodes.gain_maps.empty()) {
        left_out.emplace_back("GainMap outside OpcodeList2");
      }
      left_out.insert(left_out.end(), opcodes.others.begin(), opcodes.others.end());
    } catch (const InputError& error) {
      tags.warnings.push_back(fmt::format("has an opcode list that is not applied, since it {}", error.what()));
    }
  }
  if (raw.has(TiffTag::gain_table_map)) {
    left_out.emplace_back("ProfileGainTableMap");
  }
  if (!left_out.empty()) {
    tags.warnings.push_back(fmt::format("asks for corrections that are not applied: {}", fmt::join(left_out, ", ")));
  }
}

void read_active_area(const TiffTags& raw, Size size, DngTags& tags) {
  const auto edge = [&](std::size_t index, int side) {
    return static_cast<int>(std::min<std::uint32_t>(raw.number(TiffTag::active_area, index), side));
  };
  const Size active{edge(3, size.width) - edge(1, size.width), edge(2, size.height) - edge(0, size.height)};
  const bool given = active.width > 0 && active.height > 0;
  tags.active_area = given ? active : size;
  tags.active_top = given ? edge(0, size.height) : 0;
  tags.active_left = given ? edge(1, size.width) : 0;
}

}  // namespace

DngTags read_dng_tags(std::string_view bytes) {
  DngTags tags;
  if (!has_tiff_header(bytes)) {
    return tags;
  }
  try {
    const TiffTags first(bytes);
    tags.orientation = orientation_numbered(first.number(TiffTag::orientation));
    if (const auto raw = first.has(TiffTag::dng_version) ? main_raw_directory(first) : std::nullopt) {
      const Size size = checked_picture_size(raw->number(TiffTag::width), raw->number(TiffTag::height));
      check_dng_data(bytes, *raw, size);
      read_active_area(*raw, size, tags);
      read_dng_corrections(*raw, tags);
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("is a DNG that {}", error.what()));
  }
  return tags;
}

}  // namespace chorus
