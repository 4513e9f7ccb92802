#pragma once

#include <deque>
#include <string>

#include "chorus/core/control_status.hpp"
#include "core/internal/focus/af_settings.hpp"
#include "core/src/focus/peak.hpp"
#include "core/src/focus/scene_change.hpp"

namespace chorus {

/// Contrast focus: a coarse sweep in the low band, a fine one in both, and a parabola through the best samples.
/// Positions run from 0 at infinity to 1 at macro.
class AutoFocus {
 public:
  /// Returns where the lens is to go. `position` is where it was during the frame, `arrived` whether it has since
  /// reached the last answer, and `elapsed` the time since the last update.
  double update(const AfSettings& settings, const Statistics& statistics, double position, bool arrived,
                Seconds elapsed);
  [[nodiscard]] FocusState state() const { return state_; }
  /// The last update's numbers and reason, in one line for the log. Text is formatted only here.
  [[nodiscard]] std::string explain(const AfSettings& settings) const;

 private:
  /// Why a search starts.
  enum class Trigger { none, start, request, new_window, scene_change };
  /// Why a frame was of no use.
  enum class Obstacle { none, no_statistics, clipping };

  /// A frame keeps its zones, since their weights can still change during the search.
  struct SweptFrame {
    double position;
    std::vector<FocusZone> zones;
  };

  [[nodiscard]] Trigger find_trigger(const AfSettings& settings, const Statistics& statistics, Seconds elapsed);
  void begin_coarse_sweep(const AfSettings& settings, Size grid, double position);
  void begin_fine_sweep();
  void advance_search();
  void finish_search();
  void mask_highlights(const Statistics& statistics);
  [[nodiscard]] double sharpness(const std::vector<FocusZone>& zones) const;
  [[nodiscard]] std::vector<SharpnessSample> sharpness_samples() const;
  [[nodiscard]] std::string explain_search() const;

  FocusState state_ = FocusState::held;
  double target_ = 0;
  SceneChangeDetector scene_change_;

  // The present search, or the last.
  AfSettings search_settings_;
  std::vector<float> weights_;  ///< For each focus zone.
  bool fine_ = false;
  std::deque<double> waypoints_;
  std::vector<SweptFrame> swept_;
  double contrast_ = 0;  ///< Its best sharpness over its worst, once it has ended.

  // The inputs of the last update, for the log.
  Trigger trigger_ = Trigger::none;
  Obstacle obstacle_ = Obstacle::none;
};

}  // namespace chorus
