#include "hw/src/v4l2/sensor_geometry.hpp"

#include <cmath>

#include <fmt/core.h>
#include <linux/videodev2.h>

namespace chorus {
namespace {

std::optional<std::int64_t> control_value(const CameraNodes& nodes, std::uint32_t id) {
  const std::optional<Control> control = nodes.control(id);
  return control ? control->get() : std::nullopt;
}

std::optional<Seconds> line_time_by_pixel_rate(const CameraNodes& nodes, int width) {
  const std::int64_t rate = control_value(nodes, V4L2_CID_PIXEL_RATE).value_or(0);
  const std::optional<Control> blanking = nodes.control(V4L2_CID_HBLANK);
  const std::int64_t blank = !blanking ? -1 : blanking->writable() ? blanking->least : blanking->get().value_or(-1);
  if (rate <= 0 || blank < 0) {
    return std::nullopt;
  }
  return Seconds{static_cast<double>(width + blank) / static_cast<double>(rate)};
}

// Some drivers give the interval of the present blanking, and others always that of the default.
std::optional<Seconds> line_time_by_interval(const CameraNodes& nodes, const Subdevice& sensor, int rows) {
  const std::optional<Control> blanking = nodes.control(V4L2_CID_VBLANK);
  if (!blanking || !sensor.frame_interval()) {
    return std::nullopt;
  }
  BorrowedControls borrowed;
  if (blanking->get() != blanking->fallback) {
    borrowed.borrow(blanking, blanking->fallback);
  }
  return sensor.frame_interval().value_or(Seconds{}) / static_cast<double>(rows + blanking->fallback);
}

}  // namespace

Flips present_flips(const CameraNodes& nodes) {
  return {control_value(nodes, V4L2_CID_HFLIP) == 1, control_value(nodes, V4L2_CID_VFLIP) == 1};
}

void set_flips(const CameraNodes& nodes, Flips flips) {
  const auto set = [&](std::uint32_t id, bool flipped, const char* key) {
    const std::optional<Control> control = nodes.control(id);
    // A driver may fix its flips, and the rig need not know of that.
    if (control && control->writable() ? !control->ensure(flipped ? 1 : 0) : flipped && control_value(nodes, id) != 1) {
      throw DeviceError(fmt::format("its sensor does not take {} = {}{}", key, flipped,
                                    control ? "" : "; source.rotate and source.mirror work for any camera"),
                        EINVAL);
    }
  };
  set(V4L2_CID_HFLIP, flips.horizontal, "hflip");
  set(V4L2_CID_VFLIP, flips.vertical, "vflip");
}

bool is_mounted_upside_down(const CameraNodes& nodes) {
  return control_value(nodes, V4L2_CID_CAMERA_SENSOR_ROTATION) == 180;
}

LineTiming read_line_timing(const CameraNodes& nodes, Size frame) {
  const std::optional<Subdevice> sensor = nodes.open_sensor();
  const std::optional<BusFormat> sent = sensor ? sensor->format({}) : std::nullopt;
  const Size size = sent ? sent->size : frame;
  const std::optional<Seconds> by_rate = line_time_by_pixel_rate(nodes, size.width);
  const std::optional<Seconds> by_interval = sensor ? line_time_by_interval(nodes, *sensor, size.height) : std::nullopt;
  // Rockchip's drivers give the rate of the link as that of the pixels. Where the two agree, the rate is more exact.
  constexpr double tolerance = 0.02;
  const bool agree = by_rate && by_interval && std::abs(*by_rate / *by_interval - 1) < tolerance;
  return {by_interval > Seconds{} && !agree ? by_interval : by_rate, size.height};
}

std::optional<SensorWindow> read_sensor_window(const CameraNodes& nodes, Size frame) {
  const std::optional<Subdevice> sensor = nodes.open_sensor();
  if (!sensor || sensor->format({}).value_or(BusFormat{}).size != frame) {
    return std::nullopt;
  }
  const std::optional<PixelRectangle> crop = sensor->selection(V4L2_SEL_TGT_CROP);
  std::optional<PixelRectangle> array = sensor->selection(V4L2_SEL_TGT_CROP_DEFAULT);
  array = array ? array : sensor->selection(V4L2_SEL_TGT_CROP_BOUNDS);
  if (!crop || !array) {
    return std::nullopt;
  }
  const Flips flips = present_flips(nodes);
  SensorWindow window{array->size, crop->left - array->left, crop->top - array->top,
                      crop->size,  flips.horizontal,         flips.vertical};
  const int right = window.array.width - window.left - window.size.width;
  const int bottom = window.array.height - window.top - window.size.height;
  if (std::min({window.left, window.top, right, bottom}) < 0 || window.size.area() == 0) {
    return std::nullopt;
  }
  return is_mounted_upside_down(nodes)
             ? SensorWindow{window.array, right, bottom, window.size, !window.hflip, !window.vflip}
             : window;
}

}  // namespace chorus
