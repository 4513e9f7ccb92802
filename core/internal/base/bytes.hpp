#pragma once

#include <bit>
#include <cstring>
#include <string>
#include <string_view>

#include "chorus/core/error.hpp"

#pragma GCC visibility push(default)
namespace chorus {

// Little-endian numbers in binary files.

static_assert(std::endian::native == std::endian::little);

/// Throws `InputError` if the bytes end before the number does.
template <typename T>
[[nodiscard]] T number_at(std::string_view bytes, std::size_t offset) {
  if (offset > bytes.size() || bytes.size() - offset < sizeof(T)) {
    throw InputError("is cut short");
  }
  T number{};
  std::memcpy(&number, &bytes[offset], sizeof(T));
  return number;
}

template <typename... T>
void append_numbers(std::string& bytes, T... numbers) {
  (bytes.append(reinterpret_cast<const char*>(&numbers), sizeof numbers), ...);
}

}  // namespace chorus
#pragma GCC visibility pop
