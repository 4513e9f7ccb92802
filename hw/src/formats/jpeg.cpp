#include <algorithm>
#include <array>
#include <cstdlib>
#include <memory>

#include "chorus/core/error.hpp"
#include "hw/internal/codecs.hpp"
#include "hw/src/formats/jpeg_leftovers.hpp"
#include "hw/src/formats/jpeg_session.hpp"
#include "hw/src/formats/stored_picture.hpp"

namespace chorus {
namespace {

[[noreturn]] void refuse_jpeg(const char* why) { throw InputError(std::string("is a JPEG that ") + why); }

struct JpegInput {
  std::string_view bytes;
  bool has_leftovers = false;

  [[nodiscard]] std::size_t position(const jpeg_decompress_struct& codec) const {
    return bytes.size() - std::min(bytes.size(), codec.src->bytes_in_buffer);
  }
};

void fail_if_damaged(j_common_ptr codec, int level) {
  fail_if_jpeg_data_is_lost(codec, level);
  if (codec->err->msg_code == JWRN_EXTRANEOUS_DATA) {
    const auto& decoder = *reinterpret_cast<j_decompress_ptr>(codec);
    auto& input = *static_cast<JpegInput*>(codec->client_data);
    const std::size_t end = input.position(decoder);
    const std::size_t count = std::min<std::size_t>(end, codec->err->msg_parm.i[0]);
    // Before the first scan, they cannot be pixels.
    if (decoder.input_scan_number > 0 && is_jpeg_leftover(input.bytes.substr(end - count, count))) {
      input.has_leftovers = true;
    }
  }
}

/// Where the next marker is, if any. Coded data has a zero behind each of its own 0xFF bytes.
std::size_t find_jpeg_marker(std::string_view bytes, std::size_t from) {
  for (std::size_t at = bytes.find('\xFF', from); at < bytes.size() - 1; at = bytes.find('\xFF', at + 1)) {
    if (bytes[at + 1] != '\0' && bytes[at + 1] != '\xFF') {
      return at;
    }
  }
  return std::string_view::npos;
}

/// libjpeg holds all coefficients of a picture of several scans at once, so its data must be there first.
/// `data` begins with the first scan.
void check_jpeg_scans(const jpeg_decompress_struct& codec, std::string_view data) {
  std::size_t blocks = 0;
  for (int i = 0; i < codec.comps_in_scan; ++i) {
    blocks += std::size_t{codec.cur_comp_info[i]->width_in_blocks} * codec.cur_comp_info[i]->height_in_blocks;
  }
  const bool several = codec.progressive_mode != FALSE || codec.comps_in_scan < codec.num_components;
  std::size_t end = several && !data.empty() ? find_jpeg_marker(data, 0) : std::string_view::npos;
  while (end != std::string_view::npos && (static_cast<std::uint8_t>(data[end + 1]) & ~7) == JPEG_RST0) {
    end = find_jpeg_marker(data, end + 2);
  }
  // With Huffman coding, a block takes a bit at least. Arithmetic coding has no such floor, and is trusted this far.
  constexpr std::size_t most_unproven_blocks = 1 << 18;
  const bool too_short =
      std::min(end, data.size()) < blocks / 8 && (codec.arith_code == FALSE || blocks > most_unproven_blocks);
  // A further scan must follow, and then the end of the picture.
  if (too_short || (several && data.find("\xFF\xD9", data.find("\xFF\xDA", end)) == std::string_view::npos)) {
    refuse_jpeg("is cut short or damaged");
  }
}

/// Lost sectors and packets read as zeros. Those decode as the first code of a table again and again, which a real
/// picture has only where it is flat and that code ends a block. Zeros may also pad the data before a restart marker.
void check_jpeg_holes(const jpeg_decompress_struct& codec, std::string_view scan) {
  const JHUFF_TBL* table = codec.ac_huff_tbl_ptrs[codec.comp_info[0].ac_tbl_no % NUM_HUFF_TBLS];
  if (codec.arith_code != FALSE || codec.progressive_mode != FALSE || codec.input_scan_number > 1 || table == nullptr ||
      table->huffval[0] == 0) {
    return;
  }
  const std::string hole(32, '\0');
  for (std::size_t at = scan.find(hole); at != std::string_view::npos; at = scan.find(hole, at)) {
    at = scan.find_first_not_of('\0', at);
    if (codec.restart_interval == 0 || at == std::string_view::npos || scan[at] != '\xFF') {
      refuse_jpeg("is damaged: it has a run of zeros among its pixels");
    }
  }
}

/// Checks what follows the last block of a scan, as far as the next marker.
void check_jpeg_end(const jpeg_decompress_struct& codec, JpegInput& input) {
  if (codec.unread_marker != 0 || codec.progressive_mode != FALSE || codec.input_scan_number > 1) {
    return;
  }
  const std::string_view bytes = input.bytes;
  const std::size_t end = input.position(codec);
  const std::size_t marker = find_jpeg_marker(bytes, end);
  input.has_leftovers = input.has_leftovers || is_jpeg_leftover(bytes.substr(end, marker - end));
  // Zeros decode as a pattern. libjpeg reads up to eight bytes ahead, so more than those were taken for pixels.
  constexpr std::size_t most_zeros = 16;
  if (marker == std::string_view::npos && end - bytes.find_last_not_of('\0', end - 1) > most_zeros) {
    refuse_jpeg("is cut short, and filled up with zeros");
  }
}

/// Each scan takes a pass over the picture, and can be a few bytes long.
void limit_jpeg_scans(j_common_ptr codec) {
  constexpr int most_scans = 100;
  if (reinterpret_cast<j_decompress_ptr>(codec)->input_scan_number > most_scans) {
    refuse_jpeg("has more than 100 scans");
  }
}

void read_jpeg_tags(jpeg_decompress_struct& codec, PictureHeader& header) {
  using namespace std::string_view_literals;
  bool has_profile = false;
  bool has_exif = false;
  for (jpeg_saved_marker_ptr marker = codec.marker_list; marker != nullptr; marker = marker->next) {
    const std::string_view data(reinterpret_cast<const char*>(marker->data), marker->data_length);
    has_profile = has_profile || data.starts_with("ICC_PROFILE\0"sv);
    if (!has_exif && marker->marker == JPEG_APP0 + 1 && data.starts_with("Exif\0\0"sv)) {
      header.orientation = orientation_in_exif(data);
      has_exif = true;
    }
  }
  JOCTET* profile = nullptr;
  unsigned length = 0;
  if (has_profile && jpeg_read_icc_profile(&codec, &profile, &length) != FALSE) {
    const std::unique_ptr<JOCTET, decltype(&std::free)> owner(profile, std::free);
    header.colour.icc_profile.assign(profile, profile + length);
  } else if (has_profile) {
    header.colour.warning = "has an ICC profile that is incomplete, and is not honoured";
  }
}

}  // namespace

PictureHeader decode_jpeg(std::string_view bytes, const SampleTarget& target) {
  JpegInput input{bytes};
  jpeg_progress_mgr progress{.progress_monitor = limit_jpeg_scans};
  JpegSession<jpeg_decompress_struct> session;
  session.errors.emit_message = fail_if_damaged;
  jpeg_decompress_struct& codec = session.codec;
  jpeg_create_decompress(&codec);
  codec.client_data = &input;
  codec.progress = &progress;
  jpeg_mem_src(&codec, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
  jpeg_save_markers(&codec, JPEG_APP0 + 1, UINT16_MAX);
  jpeg_save_markers(&codec, JPEG_APP0 + 2, UINT16_MAX);
  jpeg_read_header(&codec, TRUE);
  const bool inks = codec.out_color_space == JCS_CMYK;
  const bool grey = codec.out_color_space == JCS_GRAYSCALE;
  codec.out_color_space = inks || grey ? codec.out_color_space : JCS_RGB;
  PictureHeader header{checked_picture_size(codec.image_width, codec.image_height),
                       inks   ? 4
                       : grey ? 1
                              : 3,
                       UINT8_MAX, grey};
  read_jpeg_tags(codec, header);
  const std::size_t scan_start = input.position(codec);
  check_jpeg_scans(codec, bytes.substr(scan_start));
  const SampleRows rows = target(header);
  jpeg_start_decompress(&codec);
  for (int y = 0; y < header.size.height; ++y) {
    JSAMPROW row = rows.row(y);
    jpeg_read_scanlines(&codec, &row, 1);
    // Adobe's programs store each ink inverted.
    if (inks && codec.saw_Adobe_marker != FALSE) {
      std::transform(row, row + header.row_bytes(), row, [](JSAMPLE ink) { return UINT8_MAX - ink; });
    }
  }
  check_jpeg_holes(codec, bytes.substr(scan_start, input.position(codec) - scan_start));
  check_jpeg_end(codec, input);
  header.has_leftovers = input.has_leftovers;
  return header;
}

std::string encode_jpeg(const Image& picture, int quality) {
  JpegSession<jpeg_compress_struct> session;
  jpeg_compress_struct& codec = session.codec;
  jpeg_create_compress(&codec);
  unsigned char* bytes = nullptr;
  unsigned long size = 0;
  jpeg_mem_dest(&codec, &bytes, &size);
  codec.image_width = static_cast<JDIMENSION>(picture.size().width);
  codec.image_height = static_cast<JDIMENSION>(picture.size().height);
  codec.input_components = 3;
  codec.in_color_space = JCS_RGB;
  jpeg_set_defaults(&codec);
  jpeg_set_quality(&codec, quality, TRUE);
  jpeg_start_compress(&codec, TRUE);
  for (int y = 0; y < picture.size().height; ++y) {
    auto* row = const_cast<JSAMPROW>(picture.row(y));
    jpeg_write_scanlines(&codec, &row, 1);
  }
  jpeg_finish_compress(&codec);
  const std::unique_ptr<unsigned char, decltype(&std::free)> owner(bytes, std::free);
  return {bytes, bytes + size};
}

}  // namespace chorus
