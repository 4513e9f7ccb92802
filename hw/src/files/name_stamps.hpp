#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "chorus/core/values.hpp"

// What the names of a series of files say about the order and the times of their frames.
namespace chorus {

/// A number for each of a series' names.
struct NameStamps {
  bool nanoseconds = false;  ///< They were written as dates, or as seconds with a fraction. If not, as whole numbers.
  std::vector<std::int64_t> values;
};

/// Takes from each name its date and time, or else the last of its numbers, whichever tells all the names apart.
/// Nothing if none does.
[[nodiscard]] std::optional<NameStamps> find_stamps(std::span<const std::string> names);

/// The unit in which whole numbers, rising, seem to count time. Nothing if they seem to count frames.
[[nodiscard]] std::optional<Duration> guess_time_unit(std::span<const std::int64_t> numbers, Seconds camera_period);

}  // namespace chorus
