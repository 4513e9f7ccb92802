#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "chorus/core/values.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Sensor clocks may run this much faster than they should, and all promises still hold.
inline constexpr double clock_tolerance = 0.001;

/// One camera's jobs on one ISP.
struct JobStream {
  Duration cost{};  ///< With a context switch.
  Seconds period{};
  Duration deadline{};
  double share = 1;       ///< Of ticks that `keeps` lets through.
  Seconds tick_period{};  ///< The camera's own period, or that of its sets if it sheds whole sets.
};

/// Whether a tick survives shedding. Of any n ticks in a row, n·share survive, rounded up or down.
[[nodiscard]] bool keeps(std::int64_t tick, double share);

/// The share of an ISP's time that the streams take.
[[nodiscard]] double load_of(std::span<const JobStream> streams);

/// The longest that each stream's jobs can take from arrival to end, whatever their phases, when the earliest
/// deadline goes first and no job is interrupted. Nothing if a deadline can be missed.
[[nodiscard]] std::optional<std::vector<Duration>> worst_latencies(std::span<const JobStream> streams);

}  // namespace chorus
#pragma GCC visibility pop
