#pragma once

#include <deque>
#include <span>

#include "core/internal/context/context.hpp"

namespace chorus {

/// Holds a camera's rendering back until its sensor has caught up, where hurrying would show.
///
/// Digital gain can brighten a frame at once. But a frame that was exposed for a brighter picture has clipped
/// where a darker one needs detail, so darkening waits for the first frame that was captured for it.
class Landing {
 public:
  explicit Landing(const ExposureGoal& opening) : landed_(opening) {}

  /// The sensor has been asked for `goal` from a set on.
  void expect(std::int64_t set, const ExposureGoal& goal) {
    while (!pending_.empty() && pending_.back().first >= set) {
      pending_.pop_back();
    }
    pending_.emplace_back(set, goal);
  }

  /// How to render a set, given the latest goal. Sets must not go back.
  [[nodiscard]] ExposureGoal rendering(std::int64_t set, const ExposureGoal& latest) {
    for (; !pending_.empty() && pending_.front().first <= set; pending_.pop_front()) {
      landed_ = pending_.front().second;
    }
    if (latest.brightness < landed_.brightness) {
      // What the sensor has kept in reserve can be spent at once.
      const TotalExposure brightness =
          std::max(latest.brightness, std::min(landed_.brightness, landed_.capture * latest.white));
      return {brightness, landed_.capture, brightness < landed_.brightness ? latest.white : landed_.white};
    }
    return {latest.brightness, latest.capture,
            std::min(latest.white, landed_.white * (latest.brightness / landed_.brightness))};
  }

 private:
  ExposureGoal landed_;
  std::deque<std::pair<std::int64_t, ExposureGoal>> pending_;
};

/// Holds every camera's rendering back as far as the one that has to wait longest, or a seam would show meanwhile.
inline void wait_for_the_slowest(std::span<Decision> renderings, std::span<const Decision> latest) {
  double lag = 1;
  double white = 1;
  for (std::size_t camera = 0; camera < latest.size(); ++camera) {
    const ExposureGoal& rendering = renderings[camera].exposure;
    if (const double own = rendering.brightness / latest[camera].exposure.brightness; own > lag) {
      lag = own;
      white = rendering.white;
    }
  }
  for (std::size_t camera = 0; lag > 1 && camera < latest.size(); ++camera) {
    renderings[camera].exposure.brightness = latest[camera].exposure.brightness * lag;
    renderings[camera].exposure.white = white;
  }
}

}  // namespace chorus
