#include "hw/src/v4l2/gain_control.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

namespace chorus {

GainControl::GainControl(std::optional<Control> control, const SensorDescription* described, bool in_tenths_of_db)
    : control_(std::move(control)) {
  if (control_ && described != nullptr) {
    take_described(*control_, *described);
  }
  if (control_ && table_.empty() && (control_->least > 0 || in_tenths_of_db)) {
    take_range(*control_);
    if (described != nullptr) {
      warning_ =
          fmt::format("has a driver whose gain runs from {} to {}, unlike the codes of {}. It is taken as linear",
                      control_->least, control_->most, described->name);
    } else {
      warning_ = in_tenths_of_db ? "" : "names no sensor, so its gain codes are taken as linear";
    }
    warning_ += warning_.empty() ? "" : "; `chorus probe` checks that";
  }
  if (table_.empty()) {
    first_code_ = control_ ? static_cast<int>(control_->least) : 0;
    table_ = {1};
    warning_ = "keeps its analogue gain fixed: it has no such control, or `sensor` does not describe its codes";
  }
}

void GainControl::take_described(const Control& control, const SensorDescription& sensor) {
  const std::int64_t first = std::max<std::int64_t>(sensor.first_gain_code, control.least);
  const std::int64_t last = std::min(control.most, sensor.first_gain_code + std::ssize(sensor.gain_table) - 1);
  first_code_ = static_cast<int>(first);
  for (std::int64_t code = first; code <= last; ++code) {
    table_.push_back(sensor.gain_table[code - sensor.first_gain_code]);
  }
}

void GainControl::take_range(const Control& control) {
  constexpr std::int64_t most_codes = 16384;
  // 120 dB. No sensor has more, so the control has another unit.
  constexpr std::int64_t most_tenths_of_db = 1200;
  if (control.least <= 0 && control.most > most_tenths_of_db) {
    return;
  }
  unit_ = control.step * ((control.most - control.least) / control.step / most_codes + 1);
  origin_ = unit_ > 1 ? control.least : 0;
  first_code_ = code_of(control.least);
  for (std::int64_t value = control.least; value <= control.most; value += unit_) {
    table_.push_back(control.least > 0 ? static_cast<double>(value) / static_cast<double>(control.least)
                                       : std::pow(10, static_cast<double>(value) / 200));
  }
}

void GainControl::describe(SensorMode& mode, std::vector<std::string>& warnings) const {
  mode.first_gain_code = first_code_;
  mode.gain_table = table_;
  if (!warning_.empty()) {
    warnings.push_back(warning_);
  }
}

}  // namespace chorus
