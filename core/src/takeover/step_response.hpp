#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

namespace chorus {

/// Finds the frame in which a figure answers one write, and how far it moves.
class StepResponse {
 public:
  /// The most frames that are waited for an answer.
  static constexpr int patience = 12;

  /// A change of less than `threshold` in one frame is taken for the scene's own. `sign` is that of the answer, or 0 if
  /// it may have either.
  StepResponse(double threshold, int sign) : threshold_(threshold), sign_(sign) {}

  /// `frame` counts from the write. `change` is that since the frame before, if it could be measured.
  void observe(int frame, std::optional<double> change) {
    blind_ = blind_ || (!change && frame > 0);
    const double along = change ? *change * (sign_ != 0 ? sign_ : *change < 0 ? -1 : 1) : 0;
    if (!delay_ && frame > 0 && along > threshold_) {
      delay_ = frame;
      sign_ = change.value_or(0) < 0 ? -1 : 1;
    }
    // Some cameras spread a step over several frames.
    const bool moves = delay_ && along > threshold_ / 2;
    size_ += moves ? change.value_or(0) : 0;
    finished_ = (delay_ && !moves) || frame >= patience;
  }

  [[nodiscard]] bool finished() const { return finished_; }
  /// Nothing until an answer has come.
  [[nodiscard]] std::optional<int> delay() const { return delay_; }
  [[nodiscard]] double size() const { return size_; }
  /// Whether a frame could not be measured, so that an answer may have been missed.
  [[nodiscard]] bool blind() const { return blind_; }

 private:
  double threshold_;
  int sign_;
  std::optional<int> delay_;
  double size_ = 0;
  bool blind_ = false;
  bool finished_ = false;
};

}  // namespace chorus
