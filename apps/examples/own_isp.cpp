// Chorus's 3A beside your own drivers and ISP. It links chorus::group, and no pixel code.
#include <array>
#include <iostream>

#include "chorus/core/devices.hpp"
#include "chorus/group/stepper.hpp"

namespace {

constexpr const char* rig_text = R"(
group.mode = "shared"
[defaults]
sensor = "imx415"
source.type = "external"
[[camera]]
name = "left"
[[camera]]
name = "right"
)";

// Stands for your ISP: 15×15 means of red, green and blue in 10 bits, here of a plain wall.
chorus::Statistics measure(double light, const chorus::Exposure& exposure) {
  chorus::IspMeasurement measurement;
  measurement.colour.size = {15, 15};
  measurement.colour.full_scale = chorus::Rgb::all(1023);
  for (std::size_t zone = 0; zone < measurement.colour.size.area(); ++zone) {
    for (const double response : {0.5, 1.0, 0.6}) {
      measurement.colour.values.push_back(1023 * std::min(1.0, response * light * exposure.total().count()));
    }
  }
  return chorus::to_statistics(measurement);
}

}  // namespace

int main() {
  chorus::Stepper stepper(chorus::Rig::parse(rig_text, "rig.toml", chorus::external_devices()));
  for (int frame = 0; frame < 12; ++frame) {
    const chorus::Statistics left = measure(20, stepper.controls()[0].exposure);
    const chorus::Statistics right = measure(30, stepper.controls()[1].exposure);
    // Here you would write each camera's registers to its sensor, and its parameters to the ISP.
    const chorus::CameraControls& controls = stepper.step(std::array{&left, &right}).front();
    std::cout << "lines " << controls.registers.exposure_lines << ", gain code " << controls.registers.gain_code
              << ", red gain " << controls.parameters.gains.r << '\n';
  }
}
