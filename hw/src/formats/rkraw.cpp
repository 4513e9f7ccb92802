#include "hw/src/formats/rkraw.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "core/internal/base/bytes.hpp"
#include "core/internal/base/image_checks.hpp"
#include "core/internal/base/raw_rows.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "hw/internal/raw_guess.hpp"
#include "hw/src/isp/raw_code.hpp"

namespace chorus {
namespace {

using U8 = std::uint8_t;
using U16 = std::uint16_t;
using U32 = std::uint32_t;

enum Tag : U16 {
  version_1 = 0x8080,
  start_tag = 0xFF00,
  format_tag,
  linear_tag,
  short_tag,
  middle_tag,
  long_tag,
  exposure_tag,
  last_tag = 0xFF0B,
  end_tag = 0x00FF
};

constexpr std::size_t header_bytes = 128;      ///< Of version 1.
constexpr std::size_t block_header_bytes = 6;  ///< Of version 2: a tag and a length.
constexpr std::array rk_orders{BayerOrder::bggr, BayerOrder::gbrg, BayerOrder::grbg, BayerOrder::rggb};

/// The tags of a frame's exposures, the longest first.
std::vector<Tag> tags_for(int exposures) {
  return exposures == 1   ? std::vector{linear_tag}
         : exposures == 2 ? std::vector{middle_tag, short_tag}
                          : std::vector{long_tag, middle_tag, short_tag};
}

/// Where an exposure's time, and then its gain, lie within the exposure block.
std::size_t exposure_offset(Tag tag) {
  return tag == linear_tag ? 12 : tag == long_tag ? 28 : tag == middle_tag ? 44 : 60;
}

// Both versions store width, height, bits, order and exposures from the offset `size` on, and the packing and the
// stride from the offset `storage` on.
RawLayout layout_at(std::string_view bytes, std::size_t size, std::size_t storage) {
  const int order = number_at<U8>(bytes, size + 5);
  RawLayout layout{{PixelLayout::bayer,
                    {number_at<U16>(bytes, size), number_at<U16>(bytes, size + 2)},
                    number_at<U8>(bytes, size + 4),
                    rk_orders.at(order % 4),
                    std::max<int>(1, number_at<U8>(bytes, size + 6))}};
  const ImageFormat& format = layout.format;
  layout.packing = number_at<U8>(bytes, storage) == 0 && format.bits % 8 != 0 ? RawLayout::Packing::rockchip
                                                                              : RawLayout::Packing::none;
  layout.stride = number_at<U16>(bytes, storage + 1);
  const auto fits = [](int side) { return side >= frame_side.low && side <= frame_side.high && side % 2 == 0; };
  if (!fits(format.size.width) || !fits(format.size.height) || format.bits < 8 || format.bits > 16 || order > 3 ||
      format.exposures > 3 || layout.row_bytes() < layout.used_row_bytes()) {
    throw InputError(
        fmt::format("has an RK-RAW header that makes no sense: {}×{}, {} bits, Bayer code {}, {} exposures, stride {}",
                    format.size.width, format.size.height, format.bits, order, format.exposures, layout.stride));
  }
  return layout;
}

void check_room(const RawLayout& layout, std::size_t length) {
  if (length < layout.bytes()) {
    throw InputError(
        fmt::format("is cut short: it has {} bytes of pixels where its header asks for {}", length, layout.bytes()));
  }
}

// Each exposure has its own header, which says which it is.
StoredFrame read_version_1_frame(std::string_view bytes, std::size_t& at, std::optional<RawLayout> first) {
  const bool begins_file = at == 0;
  std::vector<std::pair<int, std::size_t>> exposures;
  // The exposures of an HDR frame may also come in a file each.
  while (exposures.empty() ||
         (std::ssize(exposures) < first.value().format.exposures && !(begins_file && at == bytes.size()))) {
    const std::string_view rest = bytes.substr(at);
    if (number_at<U16>(rest, 0) != version_1) {
      throw InputError(fmt::format("has no RK-RAW header at byte {}", at));
    }
    const RawLayout own = layout_at(rest, 8, 16);
    const RawLayout layout = *(first = first.value_or(own));
    if (own.format != layout.format || own.bytes() != layout.bytes()) {
      throw InputError(fmt::format("changes its format at byte {}", at));
    }
    check_room(layout, rest.size() - std::min(rest.size(), header_bytes));
    exposures.emplace_back(number_at<U8>(rest, 15), at + header_bytes);
    at += header_bytes + layout.bytes();
  }
  std::ranges::sort(exposures, std::greater{});
  StoredFrame frame{first.value()};
  frame.layout.format.exposures = static_cast<int>(exposures.size());
  std::ranges::transform(exposures, std::back_inserter(frame.offsets), [](const auto& each) { return each.second; });
  return frame;
}

std::optional<Exposure> exposure_in(std::string_view exposure_block, const std::vector<Tag>& tags) {
  Exposure exposure;
  for (std::size_t i = 0; i < tags.size() && !exposure_block.empty(); ++i) {
    const double seconds = number_at<float>(exposure_block, exposure_offset(tags[i]));
    const double gain = number_at<float>(exposure_block, exposure_offset(tags[i]) + 4);
    if (!(seconds > 1e-7 && seconds < 1e3 && gain > 0.01 && gain < 1e6)) {
      return std::nullopt;
    }
    if (i == 0) {
      exposure = {Seconds{seconds}, gain};
    } else {
      exposure.short_times.at(i - 1) = Seconds{seconds * gain / exposure.analog_gain};
    }
  }
  return exposure_block.empty() ? std::nullopt : std::optional(exposure);
}

StoredFrame read_version_2_frame(std::string_view bytes, std::size_t& at, const RawLayout& given) {
  if (number_at<U16>(bytes, at) != start_tag) {
    throw InputError(fmt::format("has no RK-RAW start tag at byte {}", at));
  }
  std::array<std::string_view, exposure_tag - start_tag + 1> blocks;
  for (at += 2; number_at<U16>(bytes, at) != end_tag;) {
    const std::size_t length = block_header_bytes + std::size_t{number_at<U32>(bytes, at + 2)};
    if (length > bytes.size() - at) {
      throw InputError(fmt::format("is cut short within the block at byte {}", at));
    }
    if (const U16 tag = number_at<U16>(bytes, at); tag > start_tag && tag <= exposure_tag) {
      blocks.at(tag - start_tag) = bytes.substr(at, length);
    }
    at += length;
  }
  at += 2;
  const auto block = [&](Tag tag) { return blocks.at(tag - start_tag); };
  StoredFrame frame{given};
  if (!block(format_tag).empty()) {
    frame.layout = layout_at(block(format_tag), 76, 83);
    frame.layout.big_endian = number_at<U8>(block(format_tag), 88) == 0;
  } else if (given.format.bits == 0 || given.format.size.area() == 0 || given.format.is_yuv()) {
    throw InputError("has no format block; give size, bits, bayer and packing");
  }
  std::vector<Tag> tags = block(linear_tag).empty() ? tags_for(3) : tags_for(1);
  std::erase_if(tags, [&](Tag tag) { return block(tag).empty(); });
  if (tags.empty()) {
    throw InputError("has no block of pixels");
  }
  for (const Tag tag : tags) {
    const std::size_t length = block(tag).size() - block_header_bytes;
    if (length == 16 || length == 28) {
      throw InputError("holds a pointer record, which named a buffer on the device, in place of pixels");
    }
    check_room(frame.layout, length);
    frame.offsets.push_back(static_cast<std::size_t>(block(tag).data() - bytes.data()) + block_header_bytes);
  }
  frame.layout.format.exposures = static_cast<int>(tags.size());
  frame.exposure = exposure_in(block(exposure_tag), tags);
  return frame;
}

/// Appends one exposure as a stream of bits, the lowest first, in rows of `stride` bytes.
void append_compact_plane(std::string& bytes, const Image& frame, int plane, std::size_t stride) {
  const ImageFormat& format = frame.format();
  require_mapped(frame);
  RawRows rows(frame);
  for (int y = 0; y < format.size.height; ++y) {
    const std::size_t end = bytes.size() + stride;
    const std::uint8_t* row = rows(plane, y);
    U32 held = 0;
    int count = 0;
    for (int x = 0; x < format.size.width; ++x) {
      held |= static_cast<U32>(std::min(raw_code(row, format.bits, x), (1 << format.bits) - 1)) << count;
      for (count += format.bits; count >= 8; count -= 8, held >>= 8) {
        bytes.push_back(static_cast<char>(held));
      }
    }
    bytes.append(count > 0 ? 1 : 0, static_cast<char>(held));
    bytes.resize(end);
  }
}

}  // namespace

bool is_rkraw(std::string_view bytes) {
  if (bytes.size() < 4) {
    return false;
  }
  const U16 second = number_at<U16>(bytes, 2);
  return number_at<U16>(bytes, 0) == version_1
             ? second == header_bytes
             : number_at<U16>(bytes, 0) == start_tag && second > start_tag && second <= last_tag;
}

std::vector<StoredFrame> index_rkraw(std::string_view bytes, const RawLayout& given) {
  constexpr std::size_t most_frames = 1'000'000;
  constexpr int most_damaged_in_a_row = 32;
  const bool old = number_at<U16>(bytes, 0) == version_1;
  std::size_t at = 0;
  std::vector frames{old ? read_version_1_frame(bytes, at, std::nullopt) : read_version_2_frame(bytes, at, given)};
  const std::size_t first_length = at;
  for (int damaged = 0; at < bytes.size() && damaged < most_damaged_in_a_row;) {
    if (frames.size() == most_frames) {
      throw InputError(fmt::format("holds more than {} frames", most_frames));
    }
    const std::size_t start = at;
    const RawLayout layout = frames.back().layout;
    try {
      frames.push_back(old ? read_version_1_frame(bytes, at, layout) : read_version_2_frame(bytes, at, layout));
      damaged = 0;
    } catch (const InputError& error) {
      frames.push_back({.layout = layout, .damage = error.what()});
      ++damaged;
      // A file's frames are equally long, so the next one can still be found.
      at = start + first_length;
    }
  }
  // No header says how words are aligned.
  RawLayout first = frames.front().layout;
  first.aligned_high = false;
  const bool high = given.aligned_high || looks_aligned_high(bytes.substr(frames.front().offsets.front()), first);
  for (StoredFrame& frame : frames) {
    frame.layout.aligned_high = high;
  }
  return frames;
}

std::string encode_rkraw(const Image& frame, const Exposure& exposure) {
  const ImageFormat& format = frame.format();
  if (format.layout != PixelLayout::bayer || format.bayer == BayerOrder::mono) {
    throw InputError("RK-RAW holds only Bayer frames");
  }
  // The vendor's replay takes pixels as its receiver stores them, whatever the header says.
  constexpr std::size_t alignment = 256;
  const std::size_t used = stored_row_bytes(RawStorage::rockchip, format.bits, format.size.width);
  const std::size_t stride = (used + alignment - 1) / alignment * alignment;
  std::string bytes;
  append_numbers(bytes, start_tag, format_tag, U32{83}, U16{0x0200}, std::array<char, 64>{}, U32{0},
                 static_cast<U16>(format.size.width), static_cast<U16>(format.size.height),
                 static_cast<U8>(format.bits),
                 static_cast<U8>(std::ranges::find(rk_orders, format.bayer) - rk_orders.begin()),
                 static_cast<U8>(format.exposures), U8{0}, static_cast<U16>(stride), static_cast<U16>(used), U8{1});
  std::array<float, 18> exposure_block{};
  exposure_block[16] = exposure_block[17] = 1;
  const std::size_t length = stride * static_cast<std::size_t>(format.size.height);
  int index = 0;
  for (const Tag tag : tags_for(format.exposures)) {
    append_numbers(bytes, tag, static_cast<U32>(length));
    append_compact_plane(bytes, frame, index, stride);
    exposure_block.at(exposure_offset(tag) / 4 - 3) =
        static_cast<float>((index == 0 ? exposure.time : exposure.short_times.at(index - 1)).count());
    exposure_block.at(exposure_offset(tag) / 4 - 2) = static_cast<float>(exposure.analog_gain);
    ++index;
  }
  append_numbers(bytes, exposure_tag, U32{78}, U16{0x0200}, U32{0}, exposure_block, end_tag);
  return bytes;
}

}  // namespace chorus
