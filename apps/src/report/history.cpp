#include "apps/src/report/history.hpp"

#include <cmath>

namespace chorus {

void History::add(const FrameSet& set, const std::optional<Seam>& seam) {
  // A plot is about as many pixels wide.
  constexpr std::size_t most_points = 800;
  constexpr std::size_t most_events = 100;
  for (const Notice& notice : set.notices) {
    if (events_.size() < most_events) {
      events_.push_back({set.time.count(), notice});
    }
  }
  if (points_.size() == most_points) {
    // Drop every second point, and plot sets half as often from now on.
    for (std::size_t kept = 1; kept < most_points / 2; ++kept) {
      points_[kept] = std::move(points_[2 * kept]);
    }
    points_.resize(most_points / 2);
    stride_ *= 2;
  }
  if (set.number % stride_ == 0) {
    points_.push_back({set.time.count(), seam, std::vector<std::optional<CameraPoint>>(set.cameras.size())});
  }
  // A camera without a frame in the plotted set is plotted with its next frame, so that slow cameras show too.
  for (std::size_t camera = 0; camera < set.cameras.size() && !points_.empty(); ++camera) {
    const CameraFrame& frame = set.cameras[camera];
    if (auto& point = points_.back().cameras[camera]; !point && !frame.loss) {
      point = {std::log2(frame.exposure.total().count() * 1000), std::log2(frame.digital_gain), frame.wb_gains};
    }
  }
}

}  // namespace chorus
