#pragma once

#include <cmath>
#include <string>
#include <string_view>

#include <doctest/doctest.h>

#include "chorus/core/error.hpp"
#include "tests/support/files.hpp"

#define CHECK_NEAR(value, expected, tolerance) CHECK_LE(std::abs(static_cast<double>(value) - (expected)), tolerance)
#define CHECK_HAS(text, part) CHECK_EQ(doctest::String(std::string(text).c_str()), doctest::Contains(part))

#define NEEDS_DATA()               \
  if (!chorus::test::has_data()) { \
    return;                        \
  }

namespace chorus::test {

/// The message of the error that `action` throws, or nothing.
template <typename Thrown = InputError, typename Action>
[[nodiscard]] std::string thrown_by(const Action& action) {
  try {
    static_cast<void>(action());
  } catch (const Thrown& error) {
    return error.what();
  }
  return {};
}

}  // namespace chorus::test
