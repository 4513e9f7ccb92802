#pragma once

#include <string_view>

#pragma GCC visibility push(default)
namespace chorus {

// The notices of a group that a recorder reads: a camera that leaves and joins between two sets shows nowhere else.
inline constexpr std::string_view left_notice = "has left";
inline constexpr std::string_view joined_notice = "has joined";

// Those of whatever gathers sets.
inline constexpr std::string_view late_notice = "is late: its sets close without it";
inline constexpr std::string_view back_notice = "is back";

}  // namespace chorus
#pragma GCC visibility pop
