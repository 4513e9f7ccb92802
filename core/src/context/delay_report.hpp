#pragma once

#include <optional>
#include <string>

#include "core/src/exposure/delay_estimator.hpp"

namespace chorus {

/// Tells the user of delays that differ from the sensor's description.
class DelayReport {
 public:
  /// `added` is as in `SourceInfo::added_delay`.
  DelayReport(const ControlDelays& described, int added) : reported_(described), added_(added) {}

  /// Call once for each frame.
  [[nodiscard]] std::optional<std::string> take_notice(const DelayEstimator& estimator, Seconds elapsed);

 private:
  ControlDelays reported_;
  int added_;
  Seconds waited_{};
};

}  // namespace chorus
