#include "chorus/group/stepper.hpp"

#include <deque>

#include <fmt/format.h>

#include "chorus/core/devices.hpp"
#include "core/internal/base/grid.hpp"
#include "core/internal/colour/colour.hpp"
#include "core/internal/sensor/description.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/film.hpp"
#include "tests/support/program.hpp"

namespace chorus::test {
namespace {

using Form = ZoneGrid::Form;

/// How one vendor's ISP reports a grid.
struct VendorGrid {
  Size size;
  Form form = Form::means;
  int figures = 3;
  Rgb full_scale = Rgb::all(65535);
  bool balanced = false;
};

struct Vendor {
  const char* name;
  VendorGrid colour;
  VendorGrid luma;
};

ZoneGrid reported(const VendorGrid& vendor, Rgb signal, Rgb gains) {
  constexpr double pixels = 400;
  ZoneGrid grid{.size = vendor.size,
                .form = vendor.form,
                .bin_levels = {0, 0.25, 0.5, 0.75, 1},
                .full_scale = vendor.full_scale,
                .gains = vendor.balanced ? gains / gains.g : Rgb::all(1)};
  grid.counts.assign(vendor.size.area(), pixels);
  const Rgb level = signal * grid.gains;
  const auto code = [&](int channel) { return std::round(std::min(1.F, level[channel]) * vendor.full_scale[channel]); };
  std::vector<double> zone{code(1)};
  if (vendor.form == Form::ratios) {
    zone = {std::round(level.r / level.g * vendor.full_scale.r), std::round(level.b / level.g * vendor.full_scale.b)};
  } else if (vendor.form == Form::bins) {
    zone.clear();
    for (const double centre : grid.bin_levels) {
      zone.push_back(std::round(pixels * std::max(0.0, 1 - 4 * std::abs(std::min(1.F, level.g) - centre))));
    }
  } else if (vendor.figures > 1) {
    zone = vendor.figures == 3 ? std::vector<double>{code(0), code(1), code(2)}
                               : std::vector<double>{code(0), code(1), code(1), code(2)};
  }
  for (std::size_t i = 0; i < vendor.size.area() * zone.size(); ++i) {
    grid.values.push_back(zone[i % zone.size()] * (vendor.form == Form::sums ? pixels : 1));
  }
  return grid;
}

constexpr const char* two_external_cameras = R"(
group = { mode = "stitch", overlap = [{ cameras = ["a", "b"], rectangles = [[1300, 0, 600, 1080], [0, 0, 600, 1080]] }] }
defaults = { sensor = "imx219", source.type = "external" }
camera = [{ name = "a" }, { name = "b" }]
)";

TEST_CASE("five vendors' statistics expose, balance and match two unlike cameras, through registers alone") {
  const std::array vendors{
      Vendor{"Rockchip", {{15, 15}, Form::sums, 3, Rgb::all(255)}, {{5, 5}, Form::means, 3, {1023, 4095, 1023}, true}},
      Vendor{"HiSilicon", {{17, 15}, Form::means, 4, Rgb::all(65535), true}},
      Vendor{"Allwinner", {{32, 24}, Form::means, 3, Rgb::all(255), true}, {{24, 18}, Form::means, 1, Rgb::all(4095)}},
      Vendor{"SigmaStar", {{128, 90}, Form::means, 3, Rgb::all(255)}, {{32, 32}, Form::means, 1, Rgb::all(255)}},
      Vendor{"Horizon", {{33, 33}, Form::ratios, 2, Rgb::all(256)}, {{33, 33}, Form::bins, 5, Rgb::all(1)}}};
  const SensorDescription sensor = shipped_sensor("imx219");
  const SensorMode mode = sensor.mode(Seconds{1.0 / 30});
  const std::array lights{sensor.daylight_white * 3, sensor.daylight_white * Rgb{4, 3.8F, 3.6F}};
  for (const Vendor& vendor : vendors) {
    INFO(std::string(vendor.name));
    Stepper stepper(Rig::parse(two_external_cameras, "rig.toml", external_devices()), {9, 7});
    // This sensor's gain shows in the frame after a write, and its exposure in the one after that.
    std::array lines{stepper.controls()[0].registers.exposure_lines, stepper.controls()[1].registers.exposure_lines};
    std::array<Rgb, 2> shown;
    for (int frame = 0; frame < 40; ++frame) {
      std::array<Statistics, 2> measured;
      for (std::size_t camera = 0; camera < 2; ++camera) {
        const CameraControls& controls = stepper.controls()[camera];
        Registers in_force = controls.registers;
        std::swap(in_force.exposure_lines, lines[camera]);
        CHECK(mode.exposure(in_force).total() == controls.exposure.total());
        const Rgb signal = lights[camera] * static_cast<float>(mode.exposure(in_force).total().count());
        const IspParameters& isp = controls.parameters;
        measured[camera] =
            to_statistics({reported(vendor.colour, signal, isp.gains), reported(vendor.luma, signal, isp.gains)});
        shown[camera] = signal * isp.gains * isp.mesh->at(camera == 0 ? 0.83F : 0.16F, 0.5F);
      }
      stepper.step(std::array<const Statistics*, 2>{measured.data(), &measured[1]});
    }
    CHECK(stepper.controls()[0].parameters.mesh->nodes == Size{9, 7});
    CHECK_NEAR(shown[0].g, 0.18, 0.03);
    CHECK_LT(angle_between(shown[0], Rgb::all(1)), 3);
    for (int channel = 0; channel < 3; ++channel) {
      CHECK_NEAR(shown[0][channel] / shown[1][channel], 1, 0.04);
    }
  }
}

TEST_CASE("figures that do not add up are refused") {
  CHECK_HAS(thrown_by([] {
              return to_statistics({{.size = {2, 2}, .values = {1, 2, 3}}});
            }),
            "colour grid has 3 values");
  CHECK_HAS(thrown_by([] { return to_statistics({}); }), "needs a colour grid");
  Stepper stepper(Rig::parse(two_external_cameras, "rig.toml", external_devices()));
  CHECK_NE(thrown_by([&] { return stepper.step({}); }), "");
}

TEST_CASE("the example for one's own ISP runs, and links no pixel code") {
  const std::string example = std::filesystem::path(program_path()).replace_filename("own_isp");
  CHECK_HAS(Process({example}).wait().out, "red gain");
  CHECK_EQ(contents(example).find("SoftwareIsp"), std::string::npos);
}

}  // namespace
}  // namespace chorus::test
