#include "hw/src/gstreamer/packet_checks.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <vector>

#include <jpeglib.h>

#include "chorus/core/error.hpp"
#include "hw/src/formats/jpeg_leftovers.hpp"

// This header needs jpeglib.h before it.
#include <jerror.h>

namespace chorus {
namespace {

std::span<const std::uint8_t> without_final_zeros(std::span<const std::uint8_t> bytes) {
  while (!bytes.empty() && bytes.back() == 0) {
    bytes = bytes.first(bytes.size() - 1);
  }
  return bytes;
}

std::span<const std::uint8_t> take_bytes(std::span<const std::uint8_t>& rest, std::size_t most) {
  const std::span<const std::uint8_t> taken = rest.first(std::min(most, rest.size()));
  rest = rest.subspan(taken.size());
  return taken;
}

/// Takes the next NAL unit off a packet. It may be empty.
std::span<const std::uint8_t> take_nal_unit(std::span<const std::uint8_t>& rest, std::size_t length_bytes) {
  if (length_bytes == 0) {
    constexpr std::array<std::uint8_t, 3> start_code{0, 0, 1};
    const auto end = std::search(rest.begin(), rest.end(), start_code.begin(), start_code.end());
    const std::span<const std::uint8_t> unit = take_bytes(rest, static_cast<std::size_t>(end - rest.begin()));
    take_bytes(rest, start_code.size());
    return unit;
  }
  std::size_t length = 0;
  for (const std::uint8_t byte : take_bytes(rest, length_bytes)) {
    length = length << 8 | byte;
  }
  return take_bytes(rest, length);
}

/// Takes NAL units off a packet up to its next slice. Empty if there is none.
std::span<const std::uint8_t> take_slice(std::span<const std::uint8_t>& rest, NalFraming framing) {
  while (!rest.empty()) {
    const std::span<const std::uint8_t> unit = take_nal_unit(rest, framing.length_bytes);
    if (!without_final_zeros(unit).empty()) {
      const int type = framing.hevc ? unit.front() >> 1 : unit.front() & 0x1f;
      if (framing.hevc ? type < 32 : type >= 1 && type <= 5) {
        return unit;
      }
    }
  }
  return {};
}

// libjpeg's error handler must not return. Throwing through the library is safe: `jpeg_destroy` frees all.
[[noreturn]] void stop_at_jpeg_error(j_common_ptr codec) {
  std::array<char, JMSG_LENGTH_MAX> message{};
  codec->err->format_message(codec, message.data());
  throw InputError(message.data());
}

// Many cameras leave out the closing marker, or put spare bytes ahead of it. Neither costs a pixel.
void stop_at_lost_jpeg_data(j_common_ptr codec, int /*level*/) {
  const int code = codec->err->msg_code;
  if (code == JWRN_HIT_MARKER || code == JWRN_HUFF_BAD_CODE || code == JWRN_MUST_RESYNC) {
    stop_at_jpeg_error(codec);
  }
}

/// Whether more than padding lies between the last block and the closing marker.
bool has_jpeg_leftovers(jpeg_decompress_struct& codec) {
  if (codec.unread_marker != 0 || jpeg_has_multiple_scans(&codec) != FALSE) {
    return false;
  }
  const std::string_view rest(reinterpret_cast<const char*>(codec.src->next_input_byte), codec.src->bytes_in_buffer);
  return is_jpeg_leftover(rest.substr(0, rest.find("\xFF\xD9")));
}

/// Decodes only the mean luma of each block, which is the least work that reads every code.
void read_all_jpeg_codes(jpeg_decompress_struct& codec, std::span<const std::uint8_t> packet) {
  constexpr long most_bytes = 256 << 20;
  jpeg_create_decompress(&codec);
  codec.mem->max_memory_to_use = most_bytes;
  jpeg_mem_src(&codec, packet.data(), packet.size());
  jpeg_read_header(&codec, TRUE);
  codec.scale_denom = DCTSIZE;
  codec.out_color_space = codec.jpeg_color_space == JCS_YCbCr ? JCS_GRAYSCALE : codec.jpeg_color_space;
  jpeg_start_decompress(&codec);
  std::vector<JSAMPLE> samples(static_cast<std::size_t>(codec.output_width) * codec.output_components);
  for (JSAMPROW row = samples.data(); codec.output_scanline < codec.output_height;) {
    jpeg_read_scanlines(&codec, &row, 1);
  }
}

}  // namespace

bool is_disposable_picture(std::span<const std::uint8_t> packet, NalFraming framing) {
  const std::span<const std::uint8_t> slice = take_slice(packet, framing);
  if (slice.empty()) {
    return false;
  }
  if (framing.hevc) {
    // Table 7-1 of H.265: the even types below 16 are not referred to.
    const int type = slice.front() >> 1;
    return type < 16 && type % 2 == 0;
  }
  const int nal_ref_idc = slice.front() >> 5;
  return nal_ref_idc == 0;
}

bool has_zeros_in_slice(std::span<const std::uint8_t> packet, NalFraming framing) {
  // Longer than a start code, or the padding to a word.
  constexpr int shortest_run = 8;
  for (auto slice = take_slice(packet, framing); !slice.empty(); slice = take_slice(packet, framing)) {
    // Between start codes, zeros may follow any unit.
    slice = framing.length_bytes == 0 ? without_final_zeros(slice) : slice;
    if (std::search_n(slice.begin(), slice.end(), shortest_run, 0) != slice.end()) {
      return true;
    }
  }
  return false;
}

bool ends_as_jpeg(std::span<const std::uint8_t> packet) {
  packet = without_final_zeros(packet);
  return packet.size() >= 2 && packet[packet.size() - 2] == 0xff && packet.back() == JPEG_EOI;
}

std::string JpegChecker::damage_in(std::span<const std::uint8_t> packet) {
  // Zeros that fill up a frame which was cut short would pass for codes. A few may be its true end.
  constexpr std::size_t most_final_zeros = 8;
  packet = packet.first(std::min(packet.size(), without_final_zeros(packet).size() + most_final_zeros));
  jpeg_error_mgr errors{};
  jpeg_decompress_struct codec{};
  codec.err = jpeg_std_error(&errors);
  errors.error_exit = stop_at_jpeg_error;
  errors.emit_message = stop_at_lost_jpeg_data;
  std::string damage;
  try {
    read_all_jpeg_codes(codec, packet);
    // Garbled codes often complete the picture early.
    if (leftovers_.counts(has_jpeg_leftovers(codec))) {
      damage = "its JPEG is garbled (data is left over behind its pixels)";
    }
  } catch (const InputError& error) {
    damage = std::string("its JPEG is cut short or garbled (") + error.what() + ")";
  }
  jpeg_destroy_decompress(&codec);
  return damage;
}

}  // namespace chorus
