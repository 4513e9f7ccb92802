#include "core/internal/base/raw_rows.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace chorus {
namespace {

/// Four codes fill whole bytes at 10, 12 and 14 bits, and a 64-bit word once they are unpacked.
constexpr std::size_t codes_per_group = 4;

/// Moves four fields of `width` bits, which follow each other, into 16 bits each.
template <int width>
std::uint64_t spread_fields(std::uint64_t fields) {
  constexpr std::uint64_t one = (1U << width) - 1;
  constexpr std::uint64_t two = (std::uint64_t{1} << 2 * width) - 1;
  constexpr std::uint64_t first_of_each_half = one | one << 32;
  const std::uint64_t halves = (fields & two) | (fields >> 2 * width & two) << 32;
  return (halves & first_of_each_half) | (halves >> width & first_of_each_half) << 16;
}

template <RawStorage storage, int bits>
std::uint64_t unpack_group(std::uint64_t bytes) {
  if constexpr (storage == RawStorage::rockchip) {
    return spread_fields<bits>(bytes);
  } else if constexpr (bits == 12) {
    // Here each two pixels are followed by their own low bits.
    const std::uint64_t high = (bytes & 0xFFFF) | (bytes >> 8 & 0xFFFF'0000);
    const std::uint64_t low = (bytes >> 16 & 0xFF) | (bytes >> 32 & 0xFF00);
    return spread_fields<8>(high) << 4 | spread_fields<4>(low);
  } else {
    return spread_fields<8>(bytes) << (bits - 8) | spread_fields<bits - 8>(bytes >> 32);
  }
}

template <RawStorage storage, int bits>
void unpack_groups(const std::uint8_t* stored, std::span<std::uint16_t> codes) {
  const std::uint8_t* end = stored + stored_row_bytes(storage, bits, static_cast<int>(codes.size()));
  const auto unpack = [&](std::size_t x, std::size_t bytes, std::size_t count) {
    std::uint64_t group = 0;
    std::memcpy(&group, stored, bytes);
    group = unpack_group<storage, bits>(group);
    std::memcpy(&codes[x], &group, count * sizeof(std::uint16_t));
    stored += bits / 2;
  };
  std::size_t x = 0;
  for (; end - stored >= 8 && x + codes_per_group <= codes.size(); x += codes_per_group) {
    unpack(x, 8, codes_per_group);
  }
  for (; x < codes.size(); x += codes_per_group) {
    unpack(x, std::min<std::size_t>(end - stored, 8), std::min(codes_per_group, codes.size() - x));
  }
}

void unpack_bit_stream(const std::uint8_t* stored, int bits, std::span<std::uint16_t> codes) {
  std::uint32_t held = 0;
  int count = 0;
  for (std::uint16_t& code : codes) {
    for (; count < bits; count += 8) {
      held |= std::uint32_t{*stored++} << count;
    }
    code = static_cast<std::uint16_t>(held & ((1U << bits) - 1));
    held >>= bits;
    count -= bits;
  }
}

template <RawStorage storage>
void unpack_packed(int bits, const std::uint8_t* stored, std::span<std::uint16_t> codes) {
  switch (bits) {
    case 10:
      return unpack_groups<storage, 10>(stored, codes);
    case 12:
      return unpack_groups<storage, 12>(stored, codes);
    case 14:
      return unpack_groups<storage, 14>(stored, codes);
    default:
      return unpack_bit_stream(stored, bits, codes);
  }
}

}  // namespace

std::size_t stored_row_bytes(RawStorage storage, int bits, int width) {
  const auto pixels = static_cast<std::size_t>(width);
  if (storage == RawStorage::plain || storage == RawStorage::high) {
    return bits > 8 ? 2 * pixels : pixels;
  }
  const std::size_t group = storage == RawStorage::rockchip ? 1 : bits == 12 ? 2 : codes_per_group;
  return ((pixels + group - 1) / group * group * static_cast<std::size_t>(bits) + 7) / 8;
}

void unpack_codes(RawStorage storage, int bits, const std::uint8_t* stored, std::span<std::uint16_t> codes) {
  if (storage == RawStorage::mipi) {
    return unpack_packed<RawStorage::mipi>(bits, stored, codes);
  }
  if (storage == RawStorage::rockchip) {
    return unpack_packed<RawStorage::rockchip>(bits, stored, codes);
  }
  std::memcpy(codes.data(), stored, codes.size_bytes());
  if (storage == RawStorage::high) {
    for (std::uint16_t& code : codes) {
      code = static_cast<std::uint16_t>(code >> (16 - bits));
    }
  }
}

RawRows::RawRows(const Image& image) : image_(image), right_(image.size().width) {
  if (image.storage() != RawStorage::plain) {
    stored_.resize(stored_row_bytes(image.storage(), image.format().bits, right_));
    codes_.fill(std::vector<std::uint16_t>(static_cast<std::size_t>(right_)));
  }
}

void RawRows::limit_to(int left, int right) {
  // At any depth, eight codes fill whole bytes.
  left_ = left / 8 * 8;
  right_ = right;
  origins_ = {};
}

const std::uint8_t* RawRows::unpacked(int plane, int y) {
  const auto slot = static_cast<std::size_t>(y % 2);
  const std::uint8_t* row = image_.plane_row(plane, y);
  if (std::exchange(origins_[slot], row) != row) {
    const RawStorage storage = image_.storage();
    const int bits = image_.format().bits;
    // A driver's buffer may be uncached, so it is read once, in the widest steps.
    std::memcpy(stored_.data(), row + stored_row_bytes(storage, bits, left_),
                stored_row_bytes(storage, bits, right_ - left_));
    unpack_codes(storage, bits, stored_.data(), std::span(codes_[slot]).subspan(left_, right_ - left_));
  }
  return reinterpret_cast<const std::uint8_t*>(codes_[slot].data());
}

}  // namespace chorus
