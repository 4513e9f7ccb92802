// A sensor whose delays are not those of its description.

#include <fmt/format.h>

#include "chorus/group/stepper.hpp"
#include "core/internal/sensor/description.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/film.hpp"

namespace chorus::test {
namespace {

/// The light changes evenly by `ev` from frame 30 on, within `frames`.
std::string light_change(double ev, int frames) {
  std::string events = "event=[";
  for (int frame = 0; frame < frames; ++frame) {
    events += fmt::format("{{at={}, light_ev={}}},", (30 + frame) / 30.0, ev * (frame + 1) / frames);
  }
  return events + "]";
}

/// From one picture to the next, in EV.
double largest_jump(const Film& shots, std::size_t first) {
  double largest = 0;
  for (std::size_t frame = first; frame < shots.size(); ++frame) {
    if (!shots[frame].loss && !shots[frame - 1].loss) {
      largest = std::max(largest, std::abs(shots[frame].ev() - shots[frame - 1].ev()));
    }
  }
  return largest;
}

std::string true_delays(const ControlDelays& delays) {
  return fmt::format("source.truth.delays={{exposure={}, gain={}}}", delays.exposure, delays.gain);
}

std::ptrdiff_t frame_of_notice(const Film& shots, const std::string& text) {
  return std::ranges::find_if(shots, [&](const Shot& shot) { return shot.notices.find(text) != std::string::npos; }) -
         shots.begin();
}

struct DelayOutcome {
  double excess_jump_ev = 0;
  std::ptrdiff_t noticed_in = 0;
};

// Films one case with the right description, and with each delay a frame off.
DelayOutcome try_wrong_delays(const std::string& sensor, Changes changes, int frames, std::size_t first_judged,
                              double most_excess_ev = 0.15) {
  const ControlDelays described = shipped_sensor(sensor).delays;
  changes.insert(changes.end(), {"sensor=" + sensor, "source.size=[64, 48]"});
  const Film right = film(grey_tiles, changes, frames);
  CHECK_EQ(frame_of_notice(right, "delays"), frames);
  DelayOutcome worst;
  for (const auto& [time, gain] : {std::pair{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, -1}, {1, -1}}) {
    const ControlDelays real{described.exposure + time, described.gain + gain, described.frame_length};
    if (real.gain > 0) {
      changes.push_back(true_delays(real));
      const std::string where = fmt::format("{:.120}", fmt::join(changes, " "));
      INFO(where);
      const Film wrong = film(grey_tiles, changes, frames);
      const DelayOutcome outcome{largest_jump(wrong, first_judged) - largest_jump(right, first_judged),
                                 frame_of_notice(wrong, delays_line(real, 0))};
      CHECK_LE(outcome.excess_jump_ev, most_excess_ev);
      // Two seconds from the start, which is the first change of all.
      CHECK_LT(outcome.noticed_in, 60);
      worst = {std::max(worst.excess_jump_ev, outcome.excess_jump_ev), std::max(worst.noticed_in, outcome.noticed_in)};
      changes.pop_back();
    }
  }
  return worst;
}

TEST_CASE("a delay that is a frame off causes no flash, and the right line is reported") {
  static_cast<void>(try_wrong_delays("imx290", {"scene.luminance=20", light_change(-2, 1)}, 62, 1));
}

TEST_CASE("that holds on steps and ramps, with and without anti-flicker, whichever set is rendered from" *
          doctest::test_suite("sweep")) {
  const Changes flicker{"scene.mains_hz=50", "ae.anti_flicker=auto"};
  for (const bool own_set : {true, false}) {
    DelayOutcome worst;
    double worst_calm_ev = 0;
    for (const char* sensor : {"imx290", "imx219"}) {
      for (const int luminance : {3, 20, 600}) {
        for (const auto& [ev, frames] : {std::pair{-2, 1}, {2, 1}, {-2, 60}, {2, 60}}) {
          for (Changes changes : {Changes{}, flicker}) {
            changes.insert(changes.end(), {fmt::format("scene.luminance={}", luminance), light_change(ev, frames),
                                           own_set ? "group.render_from=own_set" : "group.render_from=previous_set"});
            // A frame that is rendered before it is measured cannot be saved while the delays are being found.
            const std::size_t first_judged = own_set ? 1 : 20;
            // Light too bright for anti-flicker shakes the picture, and hides the delays for the first ten frames. That
            // misses the aim of 0.15 EV: see docs/figures.md.
            const bool shaken = own_set && luminance == 600 && changes.front() == flicker.front();
            const DelayOutcome outcome =
                try_wrong_delays(sensor, changes, 62 + frames / 2, first_judged, shaken ? 0.18 : 0.15);
            worst_calm_ev = std::max(worst_calm_ev, shaken ? 0 : outcome.excess_jump_ev);
            worst = {std::max(worst.excess_jump_ev, outcome.excess_jump_ev),
                     std::max(worst.noticed_in, outcome.noticed_in)};
          }
        }
      }
    }
    MESSAGE(fmt::format("from its {} set: jumps grow by {:.3f} EV, {:.3f} in shaking light; notices by frame {}",
                        own_set ? "own" : "previous", worst_calm_ev, worst.excess_jump_ev, worst.noticed_in));
  }
}

TEST_CASE("a group with one such camera opens no seam when the light steps") {
  const Changes step{"event=[{at=0.7, light_ev=-2}]"};
  const auto right = run(rig_of(car_rig({160, 120}), step), 32);
  const auto wrong = run(rig_of(car_rig({160, 120}), {step[0], "camera.left." + true_delays({3, 3})}), 32);
  const auto worst_of = [](const std::vector<Trace>& sets) {
    double worst = 0;
    for (const Trace& set : sets) {
      worst = std::max(worst, set.seam.value_or(Seam{}).median);
    }
    return worst;
  };
  CHECK_LE(worst_of(wrong), 1.2 * worst_of(right));
  // All cameras wait for the slowest one, so the new exposure reaches them in one set.
  const auto set_of_change = [&](std::size_t camera) {
    return std::ranges::find_if(wrong.begin() + 21, wrong.end(),
                                [&](const Trace& set) {
                                  return set.cameras[camera].exposure.total() >
                                         2 * wrong[20].cameras[camera].exposure.total();
                                }) -
           wrong.begin();
  };
  CHECK_EQ(set_of_change(0), 25);
  CHECK_EQ(set_of_change(3), 25);
}

TEST_CASE("restless light and a moving scene do not discredit right delays") {
  std::string waves = "event=[";
  for (int frame = 0; frame < 150; ++frame) {
    waves += fmt::format("{{at={}, light_ev={}}},", frame / 30.0, std::sin(frame * (0.1 + frame * 0.005)));
  }
  for (const Changes& changes :
       {Changes{waves + "]"}, Changes{"scene.drive=true", "group.render_from=previous_set"},
        Changes{"defaults.sensor=imx296", "scene.mains_hz=50", "scene.flicker_depth=1", "group.fps=28"}}) {
    for (const Trace& set : run(rig_of(plain_rig(1), changes), 150)) {
      for (const Notice& notice : set.notices) {
        FAIL_CHECK(changes.back().substr(0, 40), ": ", notice.text);
      }
    }
  }
}

TEST_CASE("the probe is too small to see, soon over, and leaves alone what the settings fix") {
  const auto exposures_of = [](const Changes& changes) {
    const Film shots = film(plain_grey, changes, 40);
    CHECK_LE(swing(shots, 5), 0.02);
    std::vector<Exposure> exposures;
    std::ranges::transform(std::span(shots).subspan(5), std::back_inserter(exposures), &Shot::exposure);
    return exposures;
  };
  const auto changed_frames = [](const std::vector<Exposure>& exposures) {
    return std::ranges::count_if(
        exposures, [&](const Exposure& exposure) { return exposure.analog_gain != exposures.back().analog_gain; });
  };
  CHECK_EQ(changed_frames(exposures_of({})), 3);
  CHECK_EQ(changed_frames(exposures_of({"ae.analog_gain=1"})), 0);
  CHECK_EQ(changed_frames(exposures_of({"ae.analog_gain_range=[1, 1]"})), 0);
  CHECK_EQ(changed_frames(exposures_of({"ae={mode='manual', exposure_us=3000, analog_gain=2}"})), 0);
}

TEST_CASE("a single write that misses its frame causes no flash, and changes no delay") {
  const Rig rig = rig_of(plain_rig(1), {"defaults.sensor=imx290"});
  const SensorMode mode = shipped_sensor("imx290").mode(Seconds{1.0 / 30});
  Stepper stepper(rig);
  std::vector<Registers> writes(3, stepper.controls()[0].registers);
  std::vector<double> levels_ev;
  for (int frame = 0; frame < 60; ++frame) {
    // The light falls at frame 40. The answer to that is due in frame 43.
    const double exposure = mode.exposure(writes[writes.size() - (frame == 43 ? 3 : 2)]).total().count();
    const auto signal = static_cast<float>(exposure * (frame < 40 ? 80 : 20));
    const Statistics statistics{{15, 15}, std::vector(225, Zone{Rgb{0.5F, 1, 0.6F} * signal})};
    const CameraControls& controls =
        stepper.advance(std::array{CameraInput{.statistics = &statistics, .awaits_rendering = true}})[0];
    writes.push_back(controls.registers);
    levels_ev.push_back(std::log2(signal * controls.this_frame.value().digital_gain));
    CHECK(controls.notices.empty());
  }
  REQUIRE_GT(writes[3 + 41].exposure_lines, 3 * writes[3 + 40].exposure_lines);
  const auto [least, most] = std::ranges::minmax(std::span(levels_ev).subspan(20));
  CHECK_LE(most - least, 0.05);
}

TEST_CASE("statistics that never answer the writes prove no delay") {
  Stepper stepper(rig_of(plain_rig(1)));
  const Statistics frozen{{15, 15}, std::vector(225, Zone{Rgb::all(0.05F)})};
  for (int step = 0; step < 100; ++step) {
    CHECK(stepper.step(std::array{&frozen})[0].notices.empty());
  }
}

}  // namespace
}  // namespace chorus::test
