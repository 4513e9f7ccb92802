#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "chorus/core/devices.hpp"

namespace chorus {

/// The rhythm in which a clip or a stream has its frames.
struct Cadence {
  Seconds period{};    ///< The usual time from one frame to the next. Gaps do not count.
  bool steady = true;  ///< Nearly all frames keep to it.
};

/// From rising times. A stated period is taken where they agree with it, or are too few to tell.
[[nodiscard]] std::optional<Cadence> measure_cadence(std::span<const Duration> times, std::optional<Seconds> stated);

/// Whether a source has clearly more frames than its camera takes.
[[nodiscard]] bool needs_decimation(Seconds source_period, Seconds camera_period);

/// A camera runs at its source's rate, or at its own `fps` if that is lower. This sets `info.period` to match, and adds
/// one warning if the two clearly differ.
void fit_rate(const Cadence& cadence, Seconds camera_period, SourceInfo& info);

/// Picks, of a faster source's frames, the one nearest to each of a camera's periods.
class Decimator {
 public:
  Decimator(Seconds source_period, Seconds camera_period)
      : source_period_(source_period), camera_period_(camera_period) {}

  /// Takes each frame's time from the start. Returns the number of the period that it serves, or nothing to skip it.
  [[nodiscard]] std::optional<std::int64_t> pick(Seconds time);

 private:
  Seconds source_period_;
  Seconds camera_period_;
  std::optional<std::int64_t> last_;
};

}  // namespace chorus
