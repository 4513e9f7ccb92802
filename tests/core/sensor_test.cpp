#include <rapidcheck.h>

#include "core/internal/sensor/description.hpp"
#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

double gain_of(const char* name, int code) {
  return shipped_sensor(name).mode(Seconds{0.04}).exposure({1, code, 100}).analog_gain;
}

TEST_CASE("the shipped sensors have their data sheets' gains and delays") {
  CHECK_NEAR(gain_of("imx219", 192), 4, 1e-9);
  CHECK_NEAR(gain_of("imx477", 512), 2, 1e-9);
  CHECK_NEAR(gain_of("IMX290", 200), 1000, 1e-6);
  CHECK_NEAR(gain_of("imx296", 200), 10, 1e-9);
  CHECK_NEAR(gain_of("ov5647", 40), 2.5, 1e-9);
  CHECK_NEAR(gain_of("ar0521", 0x28), 6, 1e-9);
  CHECK(shipped_sensor("imx219").delays == ControlDelays{2, 1, 2});
  CHECK(shipped_sensor("imx708").delays == ControlDelays{2, 2, 3});
  CHECK_EQ(shipped_sensor("ov5647").bad_first_frames, 2);
  CHECK_EQ(shipped_sensor_names().size(), 10);
  CHECK_HAS(thrown_by([] { return shipped_sensor("imx999"); }), "imx219");
}

TEST_CASE("registers come close to a wanted exposure and never exceed it") {
  for (const std::string& name : shipped_sensor_names()) {
    const SensorMode mode = shipped_sensor(name).mode(Seconds{1.0 / 30});
    CHECK(rc::check([&] {
      const Exposure wanted{Seconds{*rc::gen::inRange(100, 30000) * 1e-6},
                            mode.gain_table.front() * *rc::gen::inRange(100, 800) / 100};
      const Registers registers = mode.registers(wanted);
      const double ratio = mode.exposure(registers).total() / wanted.total();
      RC_ASSERT(ratio <= 1 + 1e-6 && ratio > 0.93);
      RC_ASSERT(registers.exposure_lines <= registers.frame_lines - mode.margin_lines);
    }));
  }
}

}  // namespace
}  // namespace chorus::test
