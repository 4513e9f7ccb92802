#pragma once

#include "chorus/core/data_sheets.hpp"
#include "hw/src/v4l2/control.hpp"

namespace chorus {

/// A raw sensor's gain control, and what its values mean.
class GainControl {
 public:
  /// `described` may be null. `in_tenths_of_db` says how to read a control that starts at 0 and is not described.
  GainControl(std::optional<Control> control, const SensorDescription* described, bool in_tenths_of_db);

  /// Gives the mode its table of gains.
  void describe(SensorMode& mode, std::vector<std::string>& warnings) const;

  [[nodiscard]] const std::optional<Control>& control() const { return control_; }
  [[nodiscard]] std::int64_t value_of(int code) const { return origin_ + unit_ * code; }
  [[nodiscard]] int code_of(std::int64_t value) const { return static_cast<int>((value - origin_) / unit_); }

 private:
  void take_described(const Control& control, const SensorDescription& sensor);
  void take_range(const Control& control);

  std::optional<Control> control_;
  // A code is the control's value, unless that has steps, or too many values for a table.
  std::int64_t origin_ = 0;
  std::int64_t unit_ = 1;
  int first_code_ = 0;
  std::vector<double> table_;
  std::string warning_;
};

}  // namespace chorus
