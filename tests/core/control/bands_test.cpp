// Light that pulses at any frequency, and the bands that it leaves.

#include <numbers>

#include <fmt/format.h>

#include "core/src/exposure/flicker_control.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/film.hpp"

namespace chorus::test {
namespace {

std::string pulsing_at(double hz) { return fmt::format("scene.mains_hz={}", hz / 2); }

/// From the darkest to the brightest row of zones in a frame of a plain scene, in EV.
double band_depth(const Statistics& statistics) {
  std::vector<double> rows(statistics.grid.height);
  for (std::size_t zone = 0; zone < statistics.zones.size(); ++zone) {
    rows[zone / statistics.grid.width] += statistics.zones[zone].mean.g;
  }
  return std::log2(std::ranges::max(rows) / std::ranges::min(rows));
}

/// Of each frame, or 0 where it was lost.
std::vector<double> band_depths(Changes changes, const std::string& anti_flicker, int frames) {
  changes.push_back("ae.anti_flicker=" + anti_flicker);
  std::vector<double> depths;
  run(one_camera(plain_grey, changes), frames, [&](const FrameSet& set) {
    depths.push_back(set.cameras[0].statistics ? band_depth(*set.cameras[0].statistics) : 0);
  });
  return depths;
}

Shot under_pulses(double hz, Changes changes, int frames = 30) {
  changes.insert(changes.begin(), {pulsing_at(hz), "sensor=imx290", "scene.luminance=20", "ae.anti_flicker=auto"});
  return film(plain_grey, changes, frames).back();
}

TEST_CASE("the light's real frequency is found and kept to, also where its bands stand still") {
  for (const double hz : {100.0, 120.0, 150.0, 200.0, 233.0, 470.0}) {
    for (const char* shape : {"scene.flicker_depth=1", "scene.flicker_duty=0.3", "isp.isp0.zones=[15, 15]"}) {
      INFO(hz, " Hz, ", std::string(shape));
      const Shot shot = under_pulses(hz, {shape});
      CHECK_NEAR(shot.status().flicker_hz, hz, 0.005 * hz);
      CHECK_EQ(shot.status().mains_hz, hz <= 120 ? static_cast<int>(hz / 2) : 0);
      CHECK_NEAR(std::remainder(shot.exposure.time.count() * hz, 1), 0, 0.02);
      CHECK_EQ(shot.notices, "");
    }
  }
}

TEST_CASE("in no frame are bands deeper with anti-flicker than without" * doctest::test_suite("sweep")) {
  // What the noise of a row and a rounding to lines leave.
  constexpr double floor_ev = 0.03;
  double deepest_left = 0;
  for (const int hz : {100, 120, 150, 200}) {
    for (const int fps : {25, 30, 60}) {
      for (const char* sensor : {"sensor=imx290", "sensor=imx219"}) {
        for (const int luminance : {5, 14, 20, 30, 45, 70, 300}) {
          const Changes changes{pulsing_at(hz), fmt::format("fps={}", fps), sensor, "scene.flicker_depth=1",
                                fmt::format("scene.luminance={}", luminance)};
          const std::string where = fmt::format("{}", fmt::join(changes, " "));
          INFO(where);
          const std::vector<double> off = band_depths(changes, "off", fps);
          const std::vector<double> on = band_depths(changes, "auto", fps);
          for (std::size_t frame = 0; frame < on.size(); ++frame) {
            CHECK_LE(on[frame], std::max(off[frame], floor_ev) * 1.02);
          }
          deepest_left = std::max(deepest_left, luminance <= 20 ? on.back() : 0);
        }
      }
    }
  }
  MESSAGE(fmt::format("where the light allows a whole period, bands are at most {:.3f} EV deep", deepest_left));
}

TEST_CASE("a notice names only a frequency that was seen or given") {
  const Changes bright{"scene.luminance=1000"};
  const std::string too_bright = "has too much light for a shutter time that avoids {}, so it may show bands; ";
  const auto notice = [&](const char* name) { return fmt::format(fmt::runtime(too_bright), name); };
  CHECK_EQ(under_pulses(100, bright).notices, notice("50 Hz flicker"));
  CHECK_EQ(under_pulses(200, bright).notices, notice("the flicker of light that pulses at 200 Hz"));
  CHECK_EQ(under_pulses(0, bright).notices, notice("flicker"));
}

TEST_CASE("bands that the settings cause are reported") {
  CHECK_HAS(under_pulses(150, {"ae.mains_hz=50"}).notices, "150 Hz, which ae.mains_hz = 50 does not avoid");
  CHECK_EQ(under_pulses(200, {"ae.mains_hz=50"}).notices, "");
  for (const char* limit : {"ae.exposure_us=14000", "ae.exposure_range_us=[100, 5000]"}) {
    CHECK_HAS(under_pulses(100, {limit}).notices, "is not allowed a shutter time that avoids 50 Hz flicker");
  }
}

TEST_CASE("a camera that cannot see the bands takes the frequency from its group, in every mode") {
  for (const std::string mode : {"independent", "shared", "follow"}) {
    Folder folder;
    // To a global shutter at 30 fps, light at 150 Hz is steady.
    const Changes changes{grey_world(folder),        pulsing_at(150),
                          "scene.luminance=20",      "defaults.ae.anti_flicker=auto",
                          "camera.c0.sensor=imx296", "group.mode=" + mode};
    const CameraFrame blind = last_set(rig_of(plain_rig(2), changes), 30).cameras[0];
    CHECK_NEAR(blind.control.value_or(ControlStatus{}).flicker_hz, 150, 0.75);
    CHECK_NEAR(std::remainder(blind.exposure.time.count() * 150, 1), 0, 0.02);
  }
}

TEST_CASE("a drive in steady light shows no flicker") {
  for (const Trace& set :
       run(rig_of(plain_rig(1, {128, 96}), {"scene.drive=true", "defaults.ae.anti_flicker=auto"}), 120)) {
    const double hz = set.cameras[0].control.value_or(ControlStatus{}).flicker_hz;
    CHECK((hz == 0 || hz == 120));
  }
}

/// Shows a `FlickerControl` frames under sine waves of light, with a shutter time that it has no say in.
class PulsingLamps {
 public:
  explicit PulsingLamps(int fps) : period_(1.0 / fps) { settings_.anti_flicker = AeSettings::AntiFlicker::automatic; }

  /// Returns the frequency that it keeps to after the frame.
  double show(double hz) {
    constexpr Seconds readout{0.008};
    time_ += period_;
    Statistics statistics{{16, 16}};
    for (int row = 0; row < 16; ++row) {
      const Seconds middle = time_ + readout * (row + 0.5) / 16 - shutter / 2;
      const double light = 1 + 0.2 * std::cos(2 * std::numbers::pi * hz * middle.count());
      statistics.zones.insert(statistics.zones.end(), 16, Zone{Rgb::all(static_cast<float>(0.2 * light))});
    }
    control_.observe(statistics, {shutter}, Time{to_duration(time_)}, readout, period_);
    return control_.hz(settings_);
  }

  [[nodiscard]] double seen_hz() const { return control_.sighting().hz; }
  [[nodiscard]] double seconds() const { return time_.count(); }
  [[nodiscard]] std::string notice() { return control_.take_notice(settings_, shutter, 1).value_or(""); }

 private:
  static constexpr Seconds shutter{0.002};

  Seconds period_;
  Seconds time_{};
  AeSettings settings_;
  FlickerControl control_{period_};
};

TEST_CASE("the mains frequency is found in a quarter of a second, or in four frames where that is longer") {
  // At these rates the bands of both frequencies move.
  for (const int fps : {7, 14, 28, 90}) {
    for (const double hz : {100, 120}) {
      PulsingLamps lamps(fps);
      while (lamps.seen_hz() != hz && lamps.seconds() < 5) {
        lamps.show(hz);
      }
      CHECK_NEAR(lamps.seconds(), std::max(0.267, 4.0 / fps), 0.6 / fps);
    }
  }
}

TEST_CASE("under two lights of different frequencies it settles on one, and says so") {
  PulsingLamps lamps(28);
  double kept_hz = 0;
  int changes = 0;
  while (lamps.seconds() < 10) {
    // Keeping to one leaves the bands of the other.
    const double before = std::exchange(kept_hz, lamps.show(kept_hz == 100 ? 160 : 100));
    changes += is_same_flicker(kept_hz, before) ? 0 : 1;
  }
  CHECK_EQ(changes, 3);
  CHECK_HAS(lamps.notice(), "160 Hz");
}

}  // namespace
}  // namespace chorus::test
