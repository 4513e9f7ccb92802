#include "hw/src/gstreamer/packet_checks.hpp"

#include <algorithm>
#include <array>
#include <cstdio>
#include <optional>
#include <vector>

#include <jpeglib.h>

#include "chorus/core/error.hpp"

// This header needs jpeglib.h before it.
#include <jerror.h>

namespace chorus {
namespace {

/// Takes the next NAL unit off a packet, and returns its first byte.
std::optional<std::uint8_t> take_nal_header(std::span<const std::uint8_t>& rest, std::size_t length_bytes) {
  if (length_bytes == 0) {
    constexpr std::array<std::uint8_t, 3> start_code{0, 0, 1};
    const auto after = std::search(rest.begin(), rest.end(), start_code.begin(), start_code.end()) - rest.begin();
    rest = rest.subspan(std::min(rest.size(), static_cast<std::size_t>(after) + start_code.size()));
    return rest.empty() ? std::nullopt : std::optional(rest.front());
  }
  if (rest.size() <= length_bytes) {
    return std::nullopt;
  }
  std::size_t length = 0;
  for (const std::uint8_t byte : rest.first(length_bytes)) {
    length = length << 8 | byte;
  }
  const std::uint8_t header = rest[length_bytes];
  rest = rest.subspan(length_bytes);
  rest = rest.subspan(std::min(rest.size(), length));
  return header;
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
  while (const std::optional<std::uint8_t> header = take_nal_header(packet, framing.length_bytes)) {
    const int type = framing.hevc ? *header >> 1 : *header & 0x1f;
    if (framing.hevc && type < 32) {
      // Table 7-1 of H.265: the even types below 16 are not referred to.
      return type < 16 && type % 2 == 0;
    }
    if (!framing.hevc && type >= 1 && type <= 5) {
      const int nal_ref_idc = *header >> 5;
      return nal_ref_idc == 0;
    }
  }
  return false;
}

bool ends_as_jpeg(std::span<const std::uint8_t> packet) {
  while (!packet.empty() && packet.back() == 0) {
    packet = packet.first(packet.size() - 1);
  }
  return packet.size() >= 2 && packet[packet.size() - 2] == 0xff && packet.back() == JPEG_EOI;
}

std::string jpeg_damage(std::span<const std::uint8_t> packet) {
  jpeg_error_mgr errors{};
  jpeg_decompress_struct codec{};
  codec.err = jpeg_std_error(&errors);
  errors.error_exit = stop_at_jpeg_error;
  errors.emit_message = stop_at_lost_jpeg_data;
  std::string damage;
  try {
    read_all_jpeg_codes(codec, packet);
  } catch (const InputError& error) {
    damage = std::string("its JPEG is cut short or garbled (") + error.what() + ")";
  }
  jpeg_destroy_decompress(&codec);
  return damage;
}

}  // namespace chorus
