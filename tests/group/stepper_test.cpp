#include "chorus/group/stepper.hpp"

#include <sstream>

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

constexpr double zone_pixels = 400;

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

std::vector<double> zone_figures(const VendorGrid& vendor, Rgb level, const std::vector<double>& bin_levels) {
  const auto code = [&](int channel) { return std::round(std::min(1.F, level[channel]) * vendor.full_scale[channel]); };
  if (vendor.form == Form::ratios) {
    return {std::round(level.r / level.g * vendor.full_scale.r), std::round(level.b / level.g * vendor.full_scale.b)};
  }
  if (vendor.form == Form::bins) {
    std::vector<double> bins(bin_levels.size());
    std::ranges::transform(bin_levels, bins.begin(), [&](double centre) {
      return std::round(zone_pixels * std::max(0.0, 1 - 4 * std::abs(std::min(1.F, level.g) - centre)));
    });
    return bins;
  }
  if (vendor.figures == 1) {
    return {code(1)};
  }
  return vendor.figures == 3 ? std::vector<double>{code(0), code(1), code(2)}
                             : std::vector<double>{code(0), code(1), code(1), code(2)};
}

// Row by row from the top left, as all five vendors give them.
ZoneGrid reported(const VendorGrid& vendor, const Painter& signal, Rgb gains) {
  ZoneGrid grid{.size = vendor.size,
                .form = vendor.form,
                .bin_levels = {0, 0.25, 0.5, 0.75, 1},
                .full_scale = vendor.full_scale,
                .gains = vendor.balanced ? gains / gains.g : Rgb::all(1)};
  grid.counts.assign(vendor.size.area(), zone_pixels);
  for (int y = 0; y < vendor.size.height; ++y) {
    for (int x = 0; x < vendor.size.width; ++x) {
      const Rgb level = signal(cell_position(x, vendor.size.width), cell_position(y, vendor.size.height)) * grid.gains;
      for (const double figure : zone_figures(vendor, level, grid.bin_levels)) {
        grid.values.push_back(figure * (vendor.form == Form::sums ? zone_pixels : 1));
      }
    }
  }
  return grid;
}

const std::array vendors{
    Vendor{"Rockchip", {{15, 15}, Form::sums, 3, Rgb::all(255)}, {{5, 5}, Form::means, 3, {1023, 4095, 1023}, true}},
    Vendor{"HiSilicon", {{17, 15}, Form::means, 4, Rgb::all(65535), true}},
    Vendor{"Allwinner", {{32, 24}, Form::means, 3, Rgb::all(255), true}, {{24, 18}, Form::means, 1, Rgb::all(4095)}},
    Vendor{"SigmaStar", {{128, 90}, Form::means, 3, Rgb::all(255)}, {{32, 32}, Form::means, 1, Rgb::all(255)}},
    Vendor{"Horizon", {{33, 33}, Form::ratios, 2, Rgb::all(256)}, {{33, 33}, Form::bins, 5, Rgb::all(1)}}};

constexpr const char* two_external_cameras = R"(
group = { mode = "stitch", overlap = [{ cameras = ["a", "b"], rectangles = [[1300, 0, 600, 1080], [0, 0, 600, 1080]] }] }
defaults = { sensor = "imx219", source.type = "external" }
camera = [{ name = "a" }, { name = "b" }]
)";

TEST_CASE("each zone of five vendors' grids keeps its place, and a luma grid fills in where one says nothing") {
  // No flip or transposition leaves this as it is.
  const Painter signal = [](float u, float v) {
    return Rgb{0.4F + 0.4F * v, 1, 0.9F - 0.4F * u} * (0.2F + 0.2F * u + 0.4F * v);
  };
  for (const Vendor& vendor : vendors) {
    INFO(std::string(vendor.name));
    const Rgb gains{1.2F, 1, 1.1F};
    IspMeasurement measurement{reported(vendor.colour, signal, gains), reported(vendor.luma, signal, gains)};
    const Size grid = vendor.colour.size;
    const std::size_t silent = vendor.luma.size.area() > 0 ? grid.index(grid.width / 5, 3 * grid.height / 4) : SIZE_MAX;
    if (silent != SIZE_MAX) {
      measurement.colour.counts[silent] = 0;
    }
    const Statistics statistics = to_statistics(measurement);
    REQUIRE(statistics.grid == grid);
    for (std::size_t zone = 0; zone < grid.area(); ++zone) {
      const auto index = static_cast<int>(zone);
      const Rgb truth =
          signal(cell_position(index % grid.width, grid.width), cell_position(index / grid.width, grid.height));
      const Rgb error = statistics.zones[zone].mean - (zone == silent ? Rgb{0, truth.g, 0} : truth);
      REQUIRE_LT(std::max(brightest(error), -darkest(error)), 0.005);
    }
  }
}

TEST_CASE("five vendors' statistics expose, balance and match two unlike cameras, through registers alone") {
  // The wall grows brighter downwards and to the right. The second camera sees it from 1300 of 1920 pixels on.
  const auto wall = [](std::size_t camera, float u, float v) {
    return 1 + 0.3F * (u + (camera == 0 ? -0.84F : -0.163F)) + 0.8F * (v - 0.5F);
  };
  const SensorDescription sensor = shipped_sensor("imx219");
  const SensorMode mode = sensor.mode(Seconds{1.0 / 30});
  const std::array lights{sensor.daylight_white * 3, sensor.daylight_white * Rgb{4, 3.8F, 3.6F}};
  for (const Vendor& vendor : vendors) {
    INFO(std::string(vendor.name));
    Stepper stepper(Rig::parse(two_external_cameras, "rig.toml", external_devices()), {9, 7});
    // This sensor's gain shows in the frame after a write, and its exposure in the one after that.
    std::array lines{stepper.controls()[0].registers.exposure_lines, stepper.controls()[1].registers.exposure_lines};
    std::array<Rgb, 2> shown;
    std::array<Rgb, 2> shown_above;
    // In 8 bits the first, dark frames are a code or two. The meshes must soon forget their rounding.
    for (int frame = 0; frame < 40; ++frame) {
      std::array<Statistics, 2> measured;
      for (std::size_t camera = 0; camera < 2; ++camera) {
        const CameraControls& controls = stepper.controls()[camera];
        Registers in_force = controls.registers;
        std::swap(in_force.exposure_lines, lines[camera]);
        CHECK(mode.exposure(in_force).total() == controls.exposure.total());
        const Rgb signal = lights[camera] * static_cast<float>(mode.exposure(in_force).total().count());
        const IspParameters& isp = controls.parameters;
        const Painter view = [&](float u, float v) { return signal * wall(camera, u, v); };
        measured[camera] =
            to_statistics({reported(vendor.colour, view, isp.gains), reported(vendor.luma, view, isp.gains)});
        const float u = camera == 0 ? 0.84F : 0.163F;
        shown[camera] = view(u, 0.5F) * isp.gains * isp.mesh->at(u, 0.5F);
        shown_above[camera] = view(u, 0.1F) * isp.gains * isp.mesh->at(u, 0.1F);
      }
      stepper.step(std::array<const Statistics*, 2>{measured.data(), &measured[1]});
    }
    CHECK(stepper.controls()[0].parameters.mesh->nodes == Size{9, 7});
    CHECK_NEAR(shown[0].g, 0.18, 0.03);
    CHECK_LT(angle_between(shown[0], Rgb::all(1)), 3);
    for (int channel = 0; channel < 3; ++channel) {
      CHECK_NEAR(shown[0][channel] / shown[1][channel], 1, 0.04);
      CHECK_NEAR(shown_above[0][channel] / shown_above[1][channel], 1, 0.04);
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

TEST_CASE("the example for one's own ISP shows a grey wall alike in both cameras, and links no pixel code") {
  const std::filesystem::path programs = std::filesystem::path(program_path()).parent_path();
  const Outcome outcome = Process({programs / "own_isp"}).wait();
  CHECK_EQ(outcome.err, "");
  std::istringstream printed(outcome.out);
  std::array<std::array<int, 3>, 2> spots{};
  for (auto& spot : spots) {
    std::string name;
    printed >> name >> spot[0] >> spot[1] >> spot[2];
  }
  for (std::size_t channel = 0; channel < 3; ++channel) {
    // The brighter tiles lie a quarter above the target of 0.16, which is code 124 in sRGB.
    CHECK_NEAR(spots[0][channel], 124, 8);
    CHECK_NEAR(spots[1][channel], spots[0][channel], 1);
  }

  const auto libraries_of = [&](const char* program) { return Process({"ldd", programs / program}).wait().out; };
  CHECK_HAS(libraries_of("pictures"), "libchorus_hw");
  CHECK_HAS(libraries_of("own_isp"), "libchorus_group");
  CHECK_EQ(libraries_of("own_isp").find("libchorus_hw"), std::string::npos);
}

}  // namespace
}  // namespace chorus::test
