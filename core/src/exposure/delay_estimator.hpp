#pragma once

#include <optional>
#include <vector>

#include "core/internal/context/decision.hpp"
#include "core/src/base/zones.hpp"
#include "core/src/exposure/light_forecast.hpp"

namespace chorus {

/// Finds a sensor's real delays of time and gain, from the frames in which its statistics answer the writes.
///
/// Each pair of delays predicts how the signal changes from frame to frame. Pairs that are clearly wrong lose score.
class DelayEstimator {
 public:
  explicit DelayEstimator(const ControlDelays& described);

  /// Returns the exposure that best explains the frame. That is right even for the first frame that shows a delay to be
  /// wrong, and for a single write that came late.
  [[nodiscard]] Exposure observe(const CoarseZones& zones, const Capture& capture);
  /// What `observe` returned for one of the last frames. For any other, the exposure that it has by the writes.
  [[nodiscard]] const Exposure& exposure_of(const Capture& capture) const;

  /// The described ones, until others are proven.
  [[nodiscard]] const ControlDelays& delays() const { return delays_; }
  [[nodiscard]] bool time_is_proven() const { return time_proven_; }
  [[nodiscard]] bool gain_is_proven() const { return gain_proven_; }
  /// Whether a change of exposure of this size would now stand out from the changes of the light.
  [[nodiscard]] bool would_show(double change_ev) const;

 private:
  struct Hypothesis {
    ControlDelays delays;
    double score = 0;        ///< A log-likelihood; 0 for the best.
    bool confirmed = false;  ///< A change has come just when it said. A sensor that ignores writes confirms none.
    LightForecast light;     ///< From the changes that it leaves to the light.
  };
  struct Verdict {
    std::int64_t frame = -1;
    Time time;  ///< Frames count anew in each stream.
    Exposure exposure;
  };

  [[nodiscard]] std::optional<double> signal_change_ev(const CoarseZones& zones);
  [[nodiscard]] LightForecast::Change expected_light() const;
  [[nodiscard]] ControlDelays explain(const WriteHistory& writes, double change_ev, double width_ev) const;
  [[nodiscard]] std::vector<double> expected_changes_ev(const WriteHistory& before, const WriteHistory& now) const;
  void weigh(const std::vector<double>& expected_ev, double change_ev, double width_ev, double unrest_ev);
  void confirm(const std::vector<double>& expected_ev, double measured_ev, double change_ev, double width_ev);
  void adopt_proven_delays();

  ControlDelays delays_;
  std::vector<Hypothesis> hypotheses_;
  bool time_proven_ = false;
  bool gain_proven_ = false;
  bool measured_ = false;  ///< The last frame could be compared with the one before.

  std::vector<float> last_signals_;  ///< Negative where a zone clipped.
  std::vector<float> ratios_;        ///< Kept only to save an allocation.
  std::optional<WriteHistory> last_writes_;
  TotalExposure last_exposure_{};
  std::array<Verdict, 8> verdicts_;  ///< By frame, in a ring.
};

}  // namespace chorus
