#include "hw/src/v4l2/controls.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <linux/videodev2.h>

#include "core/internal/sensor/external.hpp"
#include "core/internal/sensor/motors.hpp"

namespace chorus {

std::optional<Control> Control::find(std::initializer_list<const Node*> nodes, std::uint32_t id) {
  for (const Node* node : nodes) {
    v4l2_query_ext_ctrl query{.id = id};
    if (node != nullptr && node->try_ioctl(VIDIOC_QUERY_EXT_CTRL, query) == 0 &&
        (query.flags & V4L2_CTRL_FLAG_DISABLED) == 0) {
      return Control{node, id, query.minimum, query.maximum, query.type == V4L2_CTRL_TYPE_INTEGER64};
    }
  }
  return std::nullopt;
}

std::optional<std::int64_t> Control::get() const {
  v4l2_ext_control control{.id = id};
  v4l2_ext_controls list{.count = 1, .controls = &control};
  if (node->try_ioctl(VIDIOC_G_EXT_CTRLS, list) != 0) {
    return std::nullopt;
  }
  return wide ? std::int64_t{control.value64} : std::int64_t{control.value};
}

// The kernel clamps the value to the control's present range, and returns the result.
std::optional<int> Control::set(int value) const {
  v4l2_control control{id, value};
  return node->try_ioctl(VIDIOC_S_CTRL, control) == 0 ? std::optional(control.value) : std::nullopt;
}

SensorControls::SensorControls(const Node& video, const Node* sensor, const Node* lens, Size frame)
    : video_(video), sensor_(sensor), frame_(frame) {
  const auto find = [&](std::uint32_t id) { return Control::find({sensor, &video, lens}, id); };
  exposure_ = find(V4L2_CID_EXPOSURE);
  exposure_ = exposure_ ? exposure_ : find(V4L2_CID_EXPOSURE_ABSOLUTE);
  gain_ = find(V4L2_CID_ANALOGUE_GAIN);
  gain_ = gain_ ? gain_ : find(V4L2_CID_GAIN);
  blanking_ = line_time() ? find(V4L2_CID_VBLANK) : std::nullopt;
  focus_ = find(V4L2_CID_FOCUS_ABSOLUTE);
  zoom_ = find(V4L2_CID_ZOOM_ABSOLUTE);
  iris_ = find(V4L2_CID_IRIS_ABSOLUTE);
}

std::optional<Seconds> SensorControls::line_time() const {
  const auto value = [&](std::uint32_t id) {
    const auto control = Control::find({sensor_, &video_}, id);
    return control ? control->get() : std::nullopt;
  };
  const auto rate = value(V4L2_CID_PIXEL_RATE);
  const auto blank = value(V4L2_CID_HBLANK);
  if (!rate || !blank || *rate <= 0 || *blank < 0) {
    return std::nullopt;
  }
  return Seconds{static_cast<double>(frame_.width + *blank) / static_cast<double>(*rate)};
}

void SensorControls::fit_gains(SensorMode& mode, bool described, std::vector<std::string>& warnings) const {
  constexpr std::int64_t most_codes = 65536;
  const int first = mode.first_gain_code;
  const std::vector<double> table = std::exchange(mode.gain_table, {});
  mode.first_gain_code =
      gain_ ? static_cast<int>(described ? std::max<std::int64_t>(first, gain_->least) : gain_->least) : 0;
  for (std::int64_t code = mode.first_gain_code;
       gain_ && code <= gain_->most && code < mode.first_gain_code + most_codes; ++code) {
    if (described && code - first < std::ssize(table)) {
      mode.gain_table.push_back(table[code - first]);
    } else if (!described && gain_->least > 0) {
      mode.gain_table.push_back(static_cast<double>(code) / static_cast<double>(gain_->least));
    }
  }
  if (mode.gain_table.empty()) {
    mode.gain_table = {1};
    warnings.emplace_back(
        "keeps its analogue gain fixed: it has no such control, or `sensor` does not describe its codes");
  } else if (!described) {
    warnings.emplace_back("names no sensor, so its gain codes are taken as linear; `chorus probe` checks that");
  }
}

void SensorControls::fit_frame_length(SensorMode& mode, Seconds period) const {
  constexpr double rate_tolerance = 0.001;
  std::int64_t present_lines = mode.frame_lines;
  if (blanking_) {
    const auto fps = [&](std::int64_t blank) {
      return 1 / (mode.line_time.count() * static_cast<double>(frame_.height + blank));
    };
    const std::int64_t blank =
        std::clamp<std::int64_t>(mode.frame_lines - frame_.height, blanking_->least, blanking_->most);
    if (std::abs(fps(blank) * period.count() - 1) > rate_tolerance) {
      throw DeviceError(
          fmt::format("it runs at {:.4g} to {:.4g} fps at this size", fps(blanking_->most), fps(blanking_->least)),
          ERANGE);
    }
    mode.frame_lines = static_cast<int>(frame_.height + blank);
    present_lines = frame_.height + blanking_->get().value_or(blank);
  }
  // The longest exposure that the driver reports is that of the present frame length.
  const std::int64_t margin = exposure_ ? present_lines - exposure_->most : 0;
  mode.margin_lines = static_cast<int>(std::max<std::int64_t>(mode.margin_lines, margin));
}

std::optional<SensorMode> SensorControls::mode(const CameraSpec& camera, std::vector<std::string>& warnings) const {
  if (camera.motors->focus && !focus_) {
    warnings.emplace_back("has motors.focus, but no focus control; see source.lens_device");
  }
  if (!exposure_) {
    warnings.emplace_back("has no exposure control, and works by digital gain alone; see source.sensor_device");
    return std::nullopt;
  }
  // V4L2 defines the absolute exposure control in these units.
  constexpr Seconds absolute_exposure_step{100e-6};
  SensorMode mode = mode_of(camera);
  const bool rolling = mode.readout > Seconds{};
  mode.line_time =
      exposure_->id == V4L2_CID_EXPOSURE_ABSOLUTE ? absolute_exposure_step : line_time().value_or(mode.line_time);
  mode.frame_lines = static_cast<int>(std::lround(camera.period / mode.line_time));
  mode.least_lines = static_cast<int>(std::max<std::int64_t>(1, exposure_->least));
  mode.readout = rolling ? std::min(camera.period, mode.line_time * frame_.height) : Seconds{};
  mode.conversion_gain = 1;
  mode.iris_steps = iris_ ? mode.iris_steps : std::vector<double>{1};
  fit_frame_length(mode, camera.period);
  fit_gains(mode, camera.sensor != nullptr, warnings);
  return mode;
}

void SensorControls::disable_auto_controls() const {
  for (const auto& [id, value] :
       {std::pair<std::uint32_t, int>{V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL}, {V4L2_CID_AUTOGAIN, 0}}) {
    if (const auto control = Control::find({sensor_, &video_}, id)) {
      control->set(value);
    }
  }
}

Registers SensorControls::write(const Registers& wanted) {
  const Registers before = held_.value_or(Registers{-1, -1, -1, false, {}, -1});
  Registers held = wanted;
  const auto put = [&](const std::optional<Control>& control, int Registers::*field, int offset, bool anyway = false) {
    if (control && (anyway || wanted.*field != before.*field)) {
      const std::optional<int> taken = control->set(wanted.*field - offset);
      held.*field = taken ? *taken + offset : held_ ? before.*field : wanted.*field;
    }
  };
  // Blanking comes first, since it moves the range of the exposure, and may move its value.
  put(blanking_, &Registers::frame_lines, frame_.height);
  put(exposure_, &Registers::exposure_lines, 0, held.frame_lines != before.frame_lines);
  put(gain_, &Registers::gain_code, 0);
  if (iris_ && wanted.iris_step != before.iris_step) {
    iris_->set(static_cast<int>(iris_->most) - wanted.iris_step);
  }
  held_ = held;
  return held;
}

void SensorControls::actuate(const Actuators& actuators, const Motors& motors) const {
  if (focus_ && motors.focus) {
    focus_->set(actuators.focus);
  }
  if (zoom_ && motors.zoom) {
    zoom_->set(actuators.zoom);
  }
}

}  // namespace chorus
