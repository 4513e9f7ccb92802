#include "tests/support/kernel/fake_sensor.hpp"

#include <cerrno>
#include <cmath>

#include <linux/v4l2-subdev.h>

#include "tests/support/kernel/bayer_formats.hpp"

namespace chorus::test {

using Vendor = SensorFacts::Vendor;

FakeSensor::FakeSensor(SensorFacts given) : facts(std::move(given)), mode_(facts.modes.front()) {
  if (facts.vendor == Vendor::nvidia) {
    controls[tegra_gain] = {facts.gain_codes.least, facts.gain_codes.most, facts.gain_codes.value, 0, true, "Gain"};
    controls[tegra_exposure] = {13, 683709, 2495, 0, true, "Exposure"};
  } else {
    const std::uint32_t flip_flags = facts.vendor == Vendor::mainline ? V4L2_CTRL_FLAG_MODIFY_LAYOUT : 0;
    controls[V4L2_CID_HFLIP] = controls[V4L2_CID_VFLIP] = {0, 1, 0, flip_flags};
    controls[V4L2_CID_TEST_PATTERN] = {0, 4};
    controls[V4L2_CID_ANALOGUE_GAIN] = facts.gain_codes;
    controls[V4L2_CID_EXPOSURE] = {4, 0, 100};
  }
  if (facts.vendor == Vendor::mainline) {
    controls[V4L2_CID_DIGITAL_GAIN] = {256, 4095};
  }
  reset_controls();
  controls.refusal = [this](std::uint32_t id) {
    return running_streams > 0 && (id == V4L2_CID_HFLIP || id == V4L2_CID_VFLIP) ? EBUSY : 0;
  };
  controls.on_change = [this](std::uint32_t id) {
    if (id == V4L2_CID_VBLANK) {
      limit_exposure();
    }
  };
}

void FakeSensor::reset_controls() {
  if (facts.vendor == Vendor::nvidia) {
    const std::int64_t most_rate = std::llround(1e6 / (mode_.line_time.count() * mode_.frame_lines));
    controls[tegra_frame_rate] = {2'000'000, most_rate, most_rate, 0, true, "Frame Rate"};
    return;
  }
  const int blanking = mode_.line_pixels - mode_.size.width;
  controls[V4L2_CID_PIXEL_RATE] = {mode_.pixel_rate, mode_.pixel_rate, mode_.pixel_rate, V4L2_CTRL_FLAG_READ_ONLY,
                                   true};
  controls[V4L2_CID_HBLANK] = facts.vendor == Vendor::mainline
                                  ? FakeControl{blanking, 0x7ff0 - mode_.size.width}
                                  : FakeControl{blanking, blanking, blanking, V4L2_CTRL_FLAG_READ_ONLY};
  controls[V4L2_CID_VBLANK] = {mode_.least_blanking, 0xffff - mode_.size.height, mode_.frame_lines - mode_.size.height};
  limit_exposure();
}

void FakeSensor::limit_exposure() {
  FakeControl& exposure = controls[V4L2_CID_EXPOSURE];
  exposure.most = mode_.size.height + controls.value(V4L2_CID_VBLANK) - facts.margin_lines;
  exposure.value = std::min(exposure.value, exposure.most);
}

const SensorFacts::Mode& FakeSensor::mode_near(Size size) const {
  return *std::ranges::min_element(facts.modes, {}, [&](const SensorFacts::Mode& mode) {
    return std::abs(mode.size.width - size.width) + std::abs(mode.size.height - size.height);
  });
}

void FakeSensor::set_format(Port port, const Format& wanted) {
  if (port.first == 0 && mode_near(wanted.size).size != mode_.size) {
    mode_ = mode_near(wanted.size);
    reset_controls();
  }
}

int FakeSensor::order() const {
  const auto flips = static_cast<int>(controls.value(V4L2_CID_HFLIP) + 2 * controls.value(V4L2_CID_VFLIP));
  return facts.order ^ (facts.vendor == Vendor::mainline ? flips : 0);
}

std::optional<FakeSubdevice::Format> FakeSensor::format(Port port) const {
  constexpr std::uint32_t sensor_data = 0x7002;
  if (port == Port{1, 0} && mode_.embedded_bytes > 0) {
    return Format{sensor_data, {mode_.embedded_bytes, 1}};
  }
  return port == Port{} ? std::optional(Format{bayer_format(10, order()).code, mode_.size}) : std::nullopt;
}

int FakeSensor::ioctl(int file, unsigned long request, void* argument) {
  if (request == VIDIOC_SUBDEV_G_SELECTION && facts.vendor != Vendor::nvidia) {
    auto& selection = ioctl_argument<v4l2_subdev_selection>(argument);
    selection.r = selection.target == V4L2_SEL_TGT_CROP ? mode_.crop : facts.bounds;
    return facts.vendor == Vendor::mainline || selection.target == V4L2_SEL_TGT_CROP_BOUNDS ? 0 : EINVAL;
  }
  if (request == VIDIOC_SUBDEV_G_FRAME_INTERVAL && facts.vendor == Vendor::rockchip) {
    ioctl_argument<v4l2_subdev_frame_interval>(argument).interval = {
        10000, static_cast<std::uint32_t>(std::lround(10000 / (mode_.line_time.count() * mode_.frame_lines)))};
    return 0;
  }
  return FakeSubdevice::ioctl(file, request, argument);
}

Seconds FakeSensor::line_time() const {
  const auto pixels = static_cast<double>(mode_.size.width + controls.value(V4L2_CID_HBLANK));
  return mode_.line_time * pixels / mode_.line_pixels;
}

// What is written before the stream starts is in force from its first frame.
void FakeSensor::start_streaming() {
  exposure_ = gain_ = length_ = {};
  expose();
}

Seconds FakeSensor::expose() {
  constexpr double code_time = 20e-6;
  const auto value = [&](std::uint32_t id) { return static_cast<double>(controls.value(id)); };
  const bool tegra = facts.vendor == Vendor::nvidia;
  const double line = line_time().count();
  const double time =
      exposure_.latch(tegra ? value(tegra_exposure) * 1e-6 : value(V4L2_CID_EXPOSURE) * line, facts.delays.exposure);
  const double gain = gain_.latch(facts.gain(value(tegra ? tegra_gain : V4L2_CID_ANALOGUE_GAIN)), facts.delays.gain);
  signal_ = light * time / code_time * gain * std::max(1.0, value(V4L2_CID_DIGITAL_GAIN) / 256);
  return Seconds{
      length_.latch(tegra ? 1e6 / value(tegra_frame_rate) : (mode_.size.height + value(V4L2_CID_VBLANK)) * line,
                    facts.delays.frame_length)};
}

std::vector<std::uint16_t> FakeSensor::row(int y, int width) const {
  constexpr double rounding = 1e-6;
  std::vector<std::uint16_t> codes(width);
  for (int x = 0; x < width; ++x) {
    const int site = (x % 2 + 2 * (y % 2)) ^ order();
    const double code = controls.value(V4L2_CID_TEST_PATTERN) != 0 ? 1023 * (8 * x / width % 2)
                                                                   : facts.black + signal_ * (site == 0   ? wall.r
                                                                                              : site == 3 ? wall.b
                                                                                                          : wall.g);
    codes[x] = static_cast<std::uint16_t>(std::min(code + rounding, 1023.0));
  }
  return codes;
}

}  // namespace chorus::test
