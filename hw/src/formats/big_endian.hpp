#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "core/internal/base/bytes.hpp"

namespace chorus {

/// As `number_at`, with the most significant byte first.
template <typename T>
[[nodiscard]] T big_endian_at(std::string_view bytes, std::size_t offset) {
  auto stored = number_at<std::array<char, sizeof(T)>>(bytes, offset);
  std::reverse(stored.begin(), stored.end());
  return std::bit_cast<T>(stored);
}

}  // namespace chorus
