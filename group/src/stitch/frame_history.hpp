#pragma once

#include "chorus/core/statistics.hpp"
#include "group/src/stitch/log_gain.hpp"

namespace chorus {

/// What a processed camera's frames say of the camera itself, without any neighbour.
class FrameHistory {
 public:
  void observe(const Statistics& statistics);

  /// How most of the last frame differs from the one before: what the camera's own exposure and white balance did,
  /// unless the light did it.
  [[nodiscard]] LogGain change() const { return change_; }
  /// Whether the last frame that showed anything had no trace of colour, which no colour camera achieves.
  [[nodiscard]] bool monochrome() const { return monochrome_; }

 private:
  std::vector<Zone> samples_;
  LogGain change_{};
  bool monochrome_ = false;
};

}  // namespace chorus
