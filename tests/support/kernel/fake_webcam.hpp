#pragma once

#include <random>

#include "chorus/core/sensor.hpp"
#include "tests/support/kernel/delayed_value.hpp"
#include "tests/support/kernel/fake_capture.hpp"

namespace chorus::test {

/// What is left of a USB 2.0 bus for streams, in bytes a second.
struct UsbBus {
  double free = 48e6;
};

/// A UVC camera with the formats and controls of a Logitech C920, and an exposure and white balance of its own.
class FakeWebcam final : public FakeCapture {
 public:
  static constexpr Size cells{32, 24};

  FakeWebcam(FakeKernel& kernel, std::shared_ptr<UsbBus> usb);

  int ioctl(int file, unsigned long request, void* argument) override;

  /// The light in each cell of its view. A light of 1 gives white after 10 ms at the least gain.
  std::function<Rgb(int x, int y)> view = [](int /*x*/, int /*y*/) { return Rgb::all(0.18F); };
  double kelvin = 5000;  ///< Of that light.

  // No standard fixes these, and no control tells of them.
  double (*gain)(double code) = [](double code) { return 1 + code / 32; };
  double contrast = 1.15;  ///< Against the sRGB curve.
  int time_delay = 3;
  int gain_delay = 3;
  int white_delay = 3;
  bool obeys_exposure = true;

 private:
  [[nodiscard]] std::vector<std::uint32_t> fourccs() const override { return {V4L2_PIX_FMT_YUYV, V4L2_PIX_FMT_MJPEG}; }
  Format settle(std::uint32_t fourcc, Size size, bool active) override;
  int start_streaming() override;
  void stop_streaming() override { usb_->free += bandwidth(); }
  Seconds expose() override;
  void draw(Buffer& buffer) override;

  [[nodiscard]] double bandwidth() const;
  /// Y, Cb and Cr for each pixel.
  [[nodiscard]] std::vector<std::uint8_t> picture(bool full_range);

  std::shared_ptr<UsbBus> usb_;
  std::uint32_t fps_ = 30;
  DelayedValue time_;
  DelayedValue gain_;
  DelayedValue white_;
  double own_exposure_ = 1;
  Rgb response_;
  std::minstd_rand noise_;
};

}  // namespace chorus::test
