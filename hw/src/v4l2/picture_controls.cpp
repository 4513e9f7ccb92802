#include "hw/src/v4l2/picture_controls.hpp"

#include <cmath>

#include <linux/videodev2.h>

#include "hw/src/v4l2/sensor_geometry.hpp"

namespace chorus {

PictureControls::PictureControls(const CameraNodes& nodes, Size frame, Seconds period)
    : nodes_(nodes),
      exposure_(nodes.control(V4L2_CID_EXPOSURE_ABSOLUTE)),
      exposure_unit_(100e-6),
      gain_(nodes.control(V4L2_CID_GAIN)),
      temperature_(nodes.control(V4L2_CID_WHITE_BALANCE_TEMPERATURE)) {
  if (!exposure_) {
    // A sensor with an ISP of its own counts lines. Where their time is unknown, the most are taken to fill a frame.
    exposure_ = nodes.control(V4L2_CID_EXPOSURE);
    const double most = exposure_ ? static_cast<double>(std::max<std::int64_t>(1, exposure_->most)) : 1;
    exposure_unit_ = read_line_timing(nodes, frame).line_time.value_or(period / most);
  }
  gain_ = gain_ ? gain_ : nodes.control(V4L2_CID_ANALOGUE_GAIN);
  // Some cameras number presets here.
  constexpr std::int64_t least_kelvin = 1000;
  if (temperature_ && temperature_->least < least_kelvin) {
    temperature_.reset();
  }
}

std::optional<ManualRange> PictureControls::range(std::vector<std::string>& warnings) const {
  if (!exposure_ || !exposure_->writable() || exposure_->most <= std::max<std::int64_t>(1, exposure_->least)) {
    warnings.emplace_back("has no exposure control, so no mode can take it over; stitch mode matches it digitally");
    return std::nullopt;
  }
  if (!temperature_) {
    warnings.emplace_back("has no white-balance temperature to take over, so it balances itself");
  }
  const auto values = [&](const auto& of) {
    const auto number = [&](const std::optional<Control>& control) {
      return control ? static_cast<int>(of(*control)) : 0;
    };
    return ManualControls{exposure_unit_ * std::max(1, number(exposure_)), number(gain_), number(temperature_)};
  };
  const std::optional<Control> mains = nodes_.control(V4L2_CID_POWER_LINE_FREQUENCY);
  const std::int64_t frequency = mains ? mains->get().value_or(0) : 0;
  return ManualRange{values([](const Control& control) { return control.least; }),
                     values([](const Control& control) { return control.most; }),
                     values([](const Control& control) { return control.step; }),
                     values([](const Control& control) { return control.get().value_or(control.fallback); }),
                     frequency == V4L2_CID_POWER_LINE_FREQUENCY_50HZ   ? 50
                     : frequency == V4L2_CID_POWER_LINE_FREQUENCY_60HZ ? 60
                                                                       : 0};
}

bool PictureControls::apply(const std::optional<ManualControls>& wanted) {
  if (!wanted || wanted->kelvin == 0) {
    borrowed_white_.reset();
  }
  if (!wanted || !exposure_) {
    borrowed_exposure_.reset();
    held_.reset();
    return true;
  }
  // A camera takes values only while its own control is off. So that goes first, and comes back last.
  if (!borrowed_exposure_) {
    borrowed_exposure_.emplace().borrow_exposure({nodes_.sensor_node(), &nodes_.video()});
    borrowed_exposure_->borrow(exposure_);
    borrowed_exposure_->borrow(gain_);
  }
  if (!borrowed_white_ && wanted->kelvin != 0) {
    borrowed_white_.emplace().borrow(nodes_.control(V4L2_CID_AUTO_WHITE_BALANCE), 0);
    borrowed_white_->borrow(temperature_);
  }
  // Each write is a transfer over USB, so only changes are sent.
  bool taken = true;
  if (!held_ || held_->time != wanted->time) {
    taken = exposure_->set(std::llround(wanted->time / exposure_unit_)).has_value();
  }
  if (gain_ && (!held_ || held_->gain_code != wanted->gain_code)) {
    taken = gain_->set(wanted->gain_code).has_value() && taken;
  }
  if (temperature_ && wanted->kelvin != 0 && (!held_ || held_->kelvin != wanted->kelvin)) {
    taken = temperature_->set(wanted->kelvin).has_value() && taken;
  }
  held_ = taken ? wanted : std::nullopt;
  return taken;
}

}  // namespace chorus
