#pragma once

#include "chorus/hw/seam_meter.hpp"

namespace chorus {

/// What the report plots. It thins itself out as a run goes on, so its memory is bounded.
class History {
 public:
  struct CameraPoint {
    double exposure_ev;  ///< Time and analogue gain, from 1 ms at a gain of 1.
    double gain_ev;
    Rgb wb_gains;
  };
  struct Point {
    double time;
    std::optional<Seam> seam;
    std::vector<std::optional<CameraPoint>> cameras;
  };
  struct Event {
    double time;
    Notice notice;
  };

  void add(const FrameSet& set, const std::optional<Seam>& seam);

  [[nodiscard]] const std::vector<Point>& points() const { return points_; }
  /// The first hundred notices.
  [[nodiscard]] const std::vector<Event>& events() const { return events_; }

 private:
  std::vector<Point> points_;
  std::vector<Event> events_;
  std::int64_t stride_ = 1;
};

}  // namespace chorus
