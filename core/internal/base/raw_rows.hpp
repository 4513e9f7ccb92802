#pragma once

#include <array>
#include <span>
#include <vector>

#include "chorus/core/image.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The bytes that a row of Bayer pixels takes.
[[nodiscard]] std::size_t stored_row_bytes(RawStorage storage, int bits, int width);

/// Reads `stored_row_bytes` bytes, for codes of more than 8 bits.
void unpack_codes(RawStorage storage, int bits, const std::uint8_t* stored, std::span<std::uint16_t> codes);

/// Gives an image's rows as plain ones, however they are stored. Plain rows are not copied. Others are unpacked into
/// memory that stays in the cache, so a pass over a packed frame needs no unpacked one.
class RawRows {
 public:
  explicit RawRows(const Image& image);

  /// From now on only these columns are wanted.
  void limit_to(int left, int right);

  /// The row stays valid until another of the same parity is asked for.
  [[nodiscard]] const std::uint8_t* operator()(int plane, int y) {
    return stored_.empty() ? image_.plane_row(plane, y) : unpacked(plane, y);
  }

 private:
  [[nodiscard]] const std::uint8_t* unpacked(int plane, int y);

  const Image& image_;
  int left_ = 0;
  int right_;
  std::vector<std::uint8_t> stored_;  ///< Empty if the image is plain.
  std::array<std::vector<std::uint16_t>, 2> codes_;
  std::array<const std::uint8_t*, 2> origins_{};  ///< The stored row that each of those holds.
};

}  // namespace chorus
#pragma GCC visibility pop
