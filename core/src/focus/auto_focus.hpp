#pragma once

#include <deque>

#include "chorus/core/control_status.hpp"
#include "core/internal/focus/af_settings.hpp"

namespace chorus {

/// Contrast focus: a coarse sweep in the low band, a fine one in both, and a parabola through the best samples.
/// Positions are nearnesses, from 0 at infinity to 1 at macro.
class AutoFocus {
 public:
  /// `position` is where the lens was during the frame; `arrived`, that it has since reached the last answer.
  double update(const AfSettings& settings, const Statistics& statistics, double position, bool arrived);
  [[nodiscard]] FocusState state() const { return state_; }

 private:
  struct Sample {
    double position;
    std::vector<FocusZone> zones;
  };

  void begin_search(const AfSettings& settings, Size grid, double position);
  void search(bool arrived);
  void shun_highlights(const Statistics& statistics);
  [[nodiscard]] bool scene_has_changed(const std::vector<FocusZone>& zones);
  [[nodiscard]] double sharpness(const std::vector<FocusZone>& zones) const;
  [[nodiscard]] double peak() const;

  FocusState state_ = FocusState::held;
  AfSettings searched_with_;
  double target_ = 0;
  std::deque<double> waypoints_;
  std::vector<Sample> samples_;
  std::vector<float> weights_;
  bool fine_ = false;
  double settled_sharpness_ = 0;
  double last_sharpness_ = 0;
  int changed_for_ = 0;
  int still_for_ = 0;
};

}  // namespace chorus
