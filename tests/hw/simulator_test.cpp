#include "core/internal/sensor/description.hpp"
#include "core/internal/tuning/tuning.hpp"
#include "hw/src/scenes/illuminant.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/scenes.hpp"

namespace chorus::test {
namespace {

// Over the green pixels of the first row of each quad.
std::pair<double, double> mean_and_variance(const Image& raw) {
  double sum = 0;
  double squares = 0;
  double count = 0;
  for (int y = 0; y < raw.size().height; y += 2) {
    for (int x = 1; x < raw.size().width; x += 2, ++count) {
      const std::uint8_t* pixel = raw.row(y) + 2 * static_cast<std::size_t>(x);
      const double code = pixel[0] | pixel[1] << 8;
      sum += code;
      squares += code * code;
    }
  }
  return {sum / count, squares / count - sum * sum / count / count};
}

TEST_CASE("a simulated pixel has the signal, the shot noise and the read noise of its data sheet") {
  Folder folder;
  const SensorDescription sheet = shipped_sensor("imx477");
  for (const char* luminance : {"scene.luminance=300", "scene.luminance=0.5"}) {
    const CameraFrame frame =
        last_set(rig_of(plain_rig(1, {256, 192}), {grey_world(folder), luminance}), 30).cameras[0];
    const double lines = frame.exposure.time / sheet.mode(Seconds{1.0 / 30}).line_time;
    CHECK_NEAR(lines, std::round(lines), 1e-6);
    const double full_well = 16 * sheet.full_well;
    const double electrons = std::stod(luminance + 16) * frame.exposure.time.count() * sheet.sensitivity * full_well;
    const double codes_per_electron = (4095 - 256) * frame.exposure.analog_gain / full_well;
    const auto [mean, variance] = mean_and_variance(*frame.input);
    CHECK_NEAR((mean - 256) / (electrons * codes_per_electron), 1, 0.01);
    CHECK_NEAR(
        variance / ((electrons + 16 * sheet.read_noise * sheet.read_noise) * codes_per_electron * codes_per_electron),
        1, 0.05);
  }
}

TEST_CASE("a unit's response and vignetting are as its truth says") {
  Folder folder;
  const FrameSet set =
      last_set(rig_of(plain_rig(2, {256, 192}), {grey_world(folder), "group.mode=shared",
                                                 "camera.c1.source.truth={response=[1.2, 1, 0.7], vignetting=0.4}"}),
               10);
  const auto ratio = [&](int x, int y) {
    const std::size_t zone = set.cameras[0].statistics->grid.index(x, y);
    return set.cameras[1].statistics->zones[zone].mean / set.cameras[0].statistics->zones[zone].mean;
  };
  CHECK_NEAR(ratio(32, 24).r, 1.2, 0.03);
  CHECK_NEAR(ratio(32, 24).b, 0.7, 0.03);
  CHECK_NEAR(ratio(0, 0).g, 0.61, 0.02);
  CHECK_NEAR(ratio(16, 12).g, 0.9, 0.02);
}

TEST_CASE("so are its colour shading, its veiling glare and its dyes") {
  Folder folder;
  const std::string scene = panorama(folder, [](float u, float /*v*/) { return Rgb::all(u < 0.5F ? 1 : 0.1F); });
  const auto ratio = [&](const std::string& truth, int x, int y) {
    const FrameSet set =
        last_set(rig_of(plain_rig(2, {256, 192}), {scene, "group.mode=shared", "camera.c1.source.truth." + truth}), 20);
    const std::size_t zone = set.cameras[0].statistics->grid.index(x, y);
    return set.cameras[1].statistics->zones[zone].mean / set.cameras[0].statistics->zones[zone].mean;
  };
  const Rgb corner = ratio("colour_shading=[0.2, -0.1]", 0, 0);
  CHECK_NEAR(corner.r, 0.8, 0.02);
  CHECK_NEAR(corner.g, 1, 0.02);
  CHECK_NEAR(corner.b, 1.1, 0.02);
  // The dark half keeps nine tenths of its 0.1, and gets a tenth of the mean of 0.55.
  CHECK_NEAR(ratio("veiling_glare=0.1", 56, 10).g, 1.45, 0.06);
  // Filters that lie further towards red gain more under a warm light than under a cold one.
  const auto green_gain = [](double kelvin) {
    const Matrix3 response = shipped_sensor("imx477").response();
    const auto green = [&](double shift_nm) {
      return transform(multiply(response, relighting({{kelvin}}, shift_nm)), Rgb::all(1)).g;
    };
    return green(10) / green(0);
  };
  CHECK_GT(green_gain(2800), 1.05 * green_gain(6500));
  CHECK_NEAR(ratio("dye_shift_nm=10", 8, 10).g, green_gain(6500), 0.01);
}

TEST_CASE(
    "a simulated sensor's white curve is about as long as real ones are, and is not the one that the controller "
    "assumes") {
  const SensorDescription sheet = shipped_sensor("imx290");
  const auto grey_under = [&](const Illuminant& light) {
    return Chroma::of(transform(multiply(sheet.response(), relighting(light)), Rgb::all(1)));
  };
  const auto distance = [](Chroma a, Chroma b) { return std::sqrt(dot(a - b, a - b)); };
  // In Raspberry Pi's calibrations of five sensors, R/B falls by 1.37 to 2 EV from 2900 to 6500 K.
  const Chroma span = grey_under({{2900}}) - grey_under({{6500}});
  CHECK_NEAR(span.red - span.blue, 1.7, 0.35);
  const ColourModel assumed = default_tuning(&sheet).colour;
  CHECK_LT(distance(grey_under({{6500}}), assumed.grey(Kelvin{6500})), 0.001);
  CHECK_GT(distance(grey_under({{2900}}), assumed.grey(Kelvin{2900})), 0.03);
  for (const auto spectrum : {Illuminant::Spectrum::led, Illuminant::Spectrum::fluorescent}) {
    CHECK_NEAR(distance(grey_under({{4000}, spectrum}), grey_under({{4000}})), 0.2, 0.15);
  }
}

TEST_CASE("a panorama has its middle ahead, its left to the left, and its ground where it was shot") {
  Folder folder;
  // Red to the left of ahead. Blue within 45 degrees of straight down, which is 2 m around where it was shot.
  const std::string scene = panorama(folder, [](float u, float v) {
    return Rgb{u < 0.5F ? 1.F : 0.3F, 0.5F, v > 0.75F ? 1.F : 0.3F};
  });
  const auto zones = [&](const char* pose) {
    return last_set(rig_of(plain_rig(1), {scene, pose}), 8).cameras[0].statistics->zones;
  };
  const auto ahead = zones("defaults.pose={position=[0, 0, 1], ypr_deg=[0, 0, 0]}");
  CHECK_GT(ahead[2].mean.r, 1.5 * ahead[13].mean.r);
  const auto down = zones("defaults.pose={position=[2, 0, 0.5], ypr_deg=[0, 90, 0]}");
  CHECK_GT(down[11 * 16 + 8].mean.b, 1.5 * down[8].mean.b);
}

TEST_CASE("the seed decides the noise") {
  const auto frame = [](const char* seed) { return *last_set(rig_of(plain_rig(1), {seed}), 2).cameras[0].input; };
  CHECK(frame("scene.seed=5") == frame("scene.seed=5"));
  CHECK_FALSE(frame("scene.seed=5") == frame("scene.seed=6"));
}

}  // namespace
}  // namespace chorus::test
