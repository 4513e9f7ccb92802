#pragma once

#include "chorus/core/sensor.hpp"
#include "tests/support/kernel/delayed_value.hpp"
#include "tests/support/kernel/fake_subdevice.hpp"

namespace chorus::test {

/// What a raw sensor's driver and its data sheet say. All of these send 10 bits.
struct SensorFacts {
  /// Mainline's and Raspberry Pi's drivers follow the kernel's documentation.
  enum class Vendor { mainline, rockchip, nvidia };
  struct Mode {
    Size size;
    v4l2_rect crop{};
    int line_pixels = 0;
    std::int64_t pixel_rate = 0;
    int least_blanking = 0;
    int frame_lines = 0;
    Seconds line_time{line_pixels / static_cast<double>(pixel_rate)};
    int embedded_bytes = 0;  ///< On a second pad, if there are any.
  };

  std::vector<Mode> modes;
  v4l2_rect bounds{};
  int order = 0;  ///< As in `BayerFormat`, without flips.
  int black = 64;
  int margin_lines = 4;
  FakeControl gain_codes;
  double (*gain)(double code) = nullptr;
  ControlDelays delays{2, 1, 2};
  Vendor vendor = Vendor::mainline;
};

/// A raw sensor that looks at a wall.
class FakeSensor final : public FakeSubdevice {
 public:
  // NVIDIA's private controls.
  static constexpr std::uint32_t tegra_gain = 0x009a2009;
  static constexpr std::uint32_t tegra_exposure = 0x009a200a;
  static constexpr std::uint32_t tegra_frame_rate = 0x009a200b;

  explicit FakeSensor(SensorFacts given);

  int ioctl(int file, unsigned long request, void* argument) override;
  void set_format(Port port, const Format& wanted) override;
  [[nodiscard]] std::optional<Format> format(Port port) const override;
  [[nodiscard]] const SensorFacts::Mode& mode_near(Size size) const;

  void start_streaming();
  /// Latches the registers. Returns how long the frame lasts.
  Seconds expose();
  /// The pixels of a row of that frame. A code is the `light` times the gain, for each 20 µs.
  [[nodiscard]] std::vector<std::uint16_t> row(int y, int width) const;

  SensorFacts facts;
  double light = 1;
  Rgb wall = Rgb::of(0.55, 1, 0.73);

 private:
  void reset_controls();
  void limit_exposure();
  [[nodiscard]] int order() const;
  [[nodiscard]] Seconds line_time() const;

  SensorFacts::Mode mode_;
  DelayedValue exposure_;
  DelayedValue gain_;
  DelayedValue length_;
  double signal_ = 0;
};

}  // namespace chorus::test
