#include "hw/src/v4l2/sensor_controls.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <linux/videodev2.h>

#include "core/internal/sensor/external.hpp"

namespace chorus {
namespace {

/// NVIDIA's private controls, from Jetson Linux 31 on.
namespace jetson {
constexpr std::uint32_t base = V4L2_CTRL_CLASS_CAMERA | 0x2000;
constexpr std::uint32_t gain = base + 9;
constexpr std::uint32_t exposure = base + 10;
constexpr std::uint32_t frame_rate = base + 11;
constexpr std::uint32_t bypass_mode = base + 100;
constexpr std::uint32_t override_enable = base + 101;
constexpr Seconds exposure_unit{1e-6};
constexpr double rate_unit = 1e-6;
}  // namespace jetson

/// V4L2 defines the absolute exposure control in these units.
constexpr Seconds absolute_exposure_unit{100e-6};

// Other vendors, and older releases, give those numbers to other controls.
bool has_jetson_controls(const CameraNodes& nodes) {
  return nodes.control(jetson::exposure).value_or(Control{}).name == "Exposure" &&
         nodes.control(jetson::gain).value_or(Control{}).name == "Gain";
}

std::optional<Control> either_control(const CameraNodes& nodes, std::uint32_t first, std::uint32_t second) {
  const std::optional<Control> control = nodes.control(first);
  return control ? control : nodes.control(second);
}

}  // namespace

std::optional<Range> frame_rates_of(const CameraNodes& nodes, Size frame) {
  const CameraSpec camera;
  return SensorControls(nodes, camera, frame).frame_rates();
}

SensorControls::SensorControls(const CameraNodes& nodes, const CameraSpec& camera, Size frame,
                               std::optional<Seconds> line_time)
    : nodes_(nodes),
      camera_(camera),
      jetson_(has_jetson_controls(nodes)),
      timing_(read_line_timing(nodes, frame)),
      exposure_(jetson_ ? nodes.control(jetson::exposure)
                        : either_control(nodes, V4L2_CID_EXPOSURE, V4L2_CID_EXPOSURE_ABSOLUTE)),
      gain_(jetson_ ? nodes.control(jetson::gain) : either_control(nodes, V4L2_CID_ANALOGUE_GAIN, V4L2_CID_GAIN),
            jetson_ ? nullptr : camera.sensor.get(), jetson_),
      focus_(nodes.control(V4L2_CID_FOCUS_ABSOLUTE)),
      zoom_(nodes.control(V4L2_CID_ZOOM_ABSOLUTE)),
      iris_(nodes.control(V4L2_CID_IRIS_ABSOLUTE)) {
  timing_.line_time = line_time ? line_time : timing_.line_time;
  if (jetson_) {
    length_ = nodes.control(jetson::frame_rate);
  } else if (timing_.line_time && exposure_ && exposure_->id == V4L2_CID_EXPOSURE) {
    length_ = nodes.control(V4L2_CID_VBLANK);
  }
}

std::int64_t SensorControls::length_value(int frame_lines) const {
  return jetson_ ? std::llround(1 / (jetson::exposure_unit.count() * frame_lines * jetson::rate_unit))
                 : frame_lines - timing_.rows;
}

int SensorControls::frame_lines_of(std::int64_t value) const {
  const double rate = static_cast<double>(std::max<std::int64_t>(value, 1)) * jetson::rate_unit;
  return static_cast<int>(std::min(
      jetson_ ? std::round(1 / (rate * jetson::exposure_unit.count())) : static_cast<double>(value + timing_.rows),
      1e9));
}

std::optional<Range> SensorControls::frame_rates() const {
  if (!length_) {
    return std::nullopt;
  }
  const Seconds line = jetson_ ? jetson::exposure_unit : timing_.line_time.value_or(Seconds{});
  const auto [low, high] = std::minmax(
      {1 / (line.count() * frame_lines_of(length_->least)), 1 / (line.count() * frame_lines_of(length_->most))});
  return Range{low, high};
}

void SensorControls::fit_frame_length(SensorMode& mode) const {
  constexpr double rate_tolerance = 0.001;
  std::int64_t present_lines = mode.frame_lines;
  if (const std::optional<Range> rates = frame_rates(); rates && length_) {
    const double wanted = 1 / camera_.period.count();
    if (std::abs(std::clamp(wanted, rates->low, rates->high) / wanted - 1) > rate_tolerance) {
      throw DeviceError(fmt::format("it runs at {:.4g} to {:.4g} fps at this size", rates->low, rates->high), ERANGE);
    }
    const std::int64_t value = std::clamp(length_value(mode.frame_lines), length_->least, length_->most);
    mode.frame_lines = frame_lines_of(value);
    // The longest exposure that the driver reports is that of the present frame length.
    present_lines = frame_lines_of(jetson_ ? value : length_->get().value_or(value));
  }
  const std::int64_t margin = exposure_ ? present_lines - exposure_->most : 0;
  mode.margin_lines = static_cast<int>(std::max<std::int64_t>(mode.margin_lines, margin));
}

std::optional<SensorMode> SensorControls::mode(std::vector<std::string>& warnings) const {
  if (camera_.motors->focus && !focus_) {
    warnings.emplace_back("has motors.focus, but no focus control; see source.lens_device");
  }
  if (!exposure_) {
    warnings.emplace_back("has no exposure control, and works by digital gain alone; see source.sensor_device");
    return std::nullopt;
  }
  SensorMode mode = mode_of(camera_);
  const Seconds line = timing_.line_time.value_or(mode.line_time);
  mode.readout = mode.readout > Seconds{} ? std::min(camera_.period, line * timing_.rows) : Seconds{};
  if (jetson_) {
    mode.line_time = jetson::exposure_unit;
    mode.margin_lines = static_cast<int>(std::ceil(line * mode.margin_lines / mode.line_time));
    mode.exposure_offset = {};
  } else if (exposure_->id == V4L2_CID_EXPOSURE_ABSOLUTE) {
    mode.line_time = absolute_exposure_unit;
    mode.exposure_offset = {};
  } else {
    mode.line_time = line;
  }
  mode.frame_lines = static_cast<int>(std::lround(camera_.period / mode.line_time));
  mode.least_lines = static_cast<int>(std::max<std::int64_t>(1, exposure_->least));
  mode.line_step = static_cast<int>(exposure_->step);
  mode.conversion_gain = 1;
  mode.iris_steps = iris_ ? mode.iris_steps : std::vector<double>{1};
  fit_frame_length(mode);
  gain_.describe(mode, warnings);
  return mode;
}

void SensorControls::take_over() {
  borrowed_.borrow_exposure({nodes_.sensor_node(), &nodes_.video()});
  if (const std::optional<Control> gain = nodes_.control(V4L2_CID_DIGITAL_GAIN)) {
    gain->ensure(gain->fallback);
  }
  if (jetson_) {
    // NVIDIA's own stack leaves the receiver bypassed. Without the override, a stream starts with default values.
    borrowed_.borrow(nodes_.control(jetson::bypass_mode), 0);
    borrowed_.borrow(nodes_.control(jetson::override_enable), 1);
  }
}

Registers SensorControls::write(const Registers& wanted) {
  const Registers before = held_.value_or(Registers{-1, -1, -1, false, {}, -1});
  Registers held = wanted;
  // After a failed write the control is asked what it holds.
  const auto put = [&](const std::optional<Control>& control, int Registers::*field, std::int64_t value,
                       const auto& register_of, bool anyway = false) {
    if (control && (anyway || wanted.*field != before.*field)) {
      std::optional<std::int64_t> taken = control->set(value);
      taken = taken ? taken : control->get();
      held.*field = taken == value ? wanted.*field
                    : taken        ? register_of(*taken)
                    : held_        ? before.*field
                                   : register_of(control->fallback);
    }
  };
  // The frame length comes first, since it moves the range of the exposure, and may move its value.
  put(length_, &Registers::frame_lines, length_value(std::max(1, wanted.frame_lines)),
      [&](std::int64_t value) { return frame_lines_of(value); });
  put(
      exposure_, &Registers::exposure_lines, wanted.exposure_lines,
      [](std::int64_t value) { return static_cast<int>(value); }, held.frame_lines != before.frame_lines);
  put(gain_.control(), &Registers::gain_code, gain_.value_of(wanted.gain_code),
      [&](std::int64_t value) { return gain_.code_of(value); });
  if (iris_ && wanted.iris_step != before.iris_step) {
    iris_->set(iris_->most - wanted.iris_step);
  }
  note_exposure_limit(wanted, held);
  held_ = held;
  return held;
}

void SensorControls::note_exposure_limit(const Registers& wanted, const Registers& held) {
  if (!exposure_ || held.exposure_lines >= wanted.exposure_lines || held.frame_lines != wanted.frame_lines) {
    return;
  }
  const std::int64_t most = nodes_.control(exposure_->id).value_or(*exposure_).most;
  if (most < wanted.exposure_lines && std::exchange(reported_limit_, most) != most) {
    notice_ =
        fmt::format("has a driver that now limits its exposure to {} lines; digital gain makes up the rest", most);
  }
}

void SensorControls::actuate(const Actuators& actuators) const {
  if (focus_ && camera_.motors->focus) {
    focus_->set(actuators.focus);
  }
  if (zoom_ && camera_.motors->zoom) {
    zoom_->set(actuators.zoom);
  }
}

}  // namespace chorus
