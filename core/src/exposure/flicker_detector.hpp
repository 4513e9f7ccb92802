#pragma once

#include "chorus/core/sensor.hpp"
#include "core/src/base/zones.hpp"
#include "core/src/exposure/flicker_fit.hpp"

namespace chorus {

/// Finds the frequency of pulsing light from how the rows of zones change. Bands that move show in any two frames.
/// Bands that stand still show only when the shutter time changes.
class FlickerDetector {
 public:
  /// `readout` is the time from the first row to the last, and `elapsed` the time since the last frame.
  /// Returns what was seen, in the frames that end with a verdict. `expected_hz` is as for `find_flicker`.
  [[nodiscard]] std::optional<FlickerSighting> observe(const Statistics& statistics, const Exposure& exposure,
                                                       Time time, Seconds readout, Seconds elapsed, double expected_hz);
  /// Whether it has watched for long enough to have seen any.
  [[nodiscard]] bool has_looked() const { return verdicts_ > 0; }

 private:
  struct Frame {
    CoarseZones zones;
    TotalExposure exposure{};
    RowChanges::Shutter shutter;
  };

  [[nodiscard]] static RowChanges row_changes(const Frame& before, const Frame& after, int rows);
  [[nodiscard]] bool search_is_due();

  Frame last_;
  std::vector<RowChanges> changes_;
  int frames_ = 0;
  Seconds watched_{};
  std::int64_t verdicts_ = 0;
  std::int64_t next_search_ = 0;  ///< By the count of verdicts.
};

}  // namespace chorus
